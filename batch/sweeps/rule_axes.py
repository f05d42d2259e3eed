"""The rules of a sweep, and their own parameters as axes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from analysis.study.stored_sweep import RESULT_COLUMNS
from batch.sweeps.inputs import Input
from model.agents import Imitator
from model.market.parameters import RULE_PREFIX, Parameters, rule_class, rule_parameters
from model.spec import Spec, is_collection

# A rule's parameter with one of these names is called rule_NAME in a sweep.
TAKEN = {"run", *RESULT_COLUMNS, "out", "replicates", "engine", "workers", "scheduler", "report"}
TAKEN |= {"progress", "vary", "samples", "design"}


@dataclass(frozen=True)
class RuleAxes:
    """What the rules on the axis `axis` add to a design."""

    axis: str
    classes: dict[str, type[Imitator]]
    """By the rule's name on its axis."""
    own: dict[str, dict[str, Spec]]
    """Each rule's parameters, by column."""
    unset: list[str]
    """The columns that were given no value, and so hold each rule's own default."""

    @classmethod
    def build(cls, inputs: dict[str, dict[str, Input]], names: Any, given: Iterable[str]) -> Self:
        """From the rules among the `inputs`, or else from the built-in `names`."""
        axis = "imitator_class" if "imitator_class" in inputs else "rule"
        rules = {name: item.value for name, item in inputs.get(axis, {}).items()}
        rules = rules or {name: name for name in (names if is_collection(names) else [names])}
        classes = {n: r if isinstance(r, type) else rule_class(r) for n, r in rules.items()}
        own = {
            name: {_column(key): spec for key, spec in rule_parameters(rule).items()}
            for name, rule in classes.items()
        }
        named = {_column(name.removeprefix(RULE_PREFIX)) for name in given} | set(given)
        columns = dict.fromkeys(column for specs in own.values() for column in specs)
        return cls(axis, classes, own, [column for column in columns if column not in named])

    @property
    def specs(self) -> dict[str, Spec]:
        """Every rule's parameters. Where two share a name, the first rule's spec stands."""
        found: dict[str, Spec] = {}
        for specs in self.own.values():
            found |= {column: spec for column, spec in specs.items() if column not in found}
        return found

    def renamed(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """`values`, with a rule's parameters under their columns' names."""
        specs = self.specs
        columns = {name: _column(str(name).removeprefix(RULE_PREFIX)) for name in values}
        return {columns[n] if columns[n] in specs else n: value for n, value in values.items()}

    def ignore(self, name: str) -> bool:
        """Whether `name` is Δu and no named rule reads it, so that the paper's values are idle."""
        if name != "delta_u" or self.axis != "rule":  # stored sweeps of an imitator_class have both
            return False
        return all(name in Parameters(imitator_class=r).unread() for r in self.classes.values())

    def complete(self, cell: dict[str, Any]) -> dict[str, Any]:
        """A cell in which the parameters that its rule lacks, or was not given, are defaults."""
        own = self.own[cell[self.axis]]
        return cell | {
            column: own.get(column, spec).default
            for column, spec in self.specs.items()
            if column not in own or column in self.unset
        }

    def for_model(self, cell: dict[str, Any]) -> dict[str, Any]:
        """A cell less the columns that its model is not to be given."""
        idle = self.specs.keys() - self.own[cell[self.axis]].keys() | set(self.unset)
        return {name: value for name, value in cell.items() if name not in idle}


def _column(name: str) -> str:
    return RULE_PREFIX + name if name in TAKEN else name
