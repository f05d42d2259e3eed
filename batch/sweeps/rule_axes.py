"""The rules of a sweep, and their own parameters as axes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from analysis.study.stored_sweep import RESULT_COLUMNS
from batch.sweeps.inputs import OTHER_CLASSES, Input
from model.agents import Imitator
from model.market.parameters import (
    RULE_PREFIX,
    Parameters,
    can_leave,
    rule_class,
    rule_parameters,
    usual_max_ticks,
)
from model.spec import Spec, is_collection
from model.states import states_of

# A rule's parameter with one of these names is called rule_NAME in a sweep.
TAKEN = {"run", *RESULT_COLUMNS, "out", "replicates", "engine", "workers", "scheduler", "report"}
TAKEN |= {"progress", "vary", "samples", "design"}


@dataclass(frozen=True)
class RuleAxes:
    """What the rules on the axis `axis` add to a design."""

    axis: str
    classes: dict[str, type[Imitator]]
    """By the rule's name on its axis."""
    own: dict[str, dict[str, dict[str, Spec]]]
    """By axis and name, each class's parameters by column. Models and innovators have some too."""
    unset: list[str]
    """The columns that were given no value, and so hold each class's own default."""

    @classmethod
    def build(cls, inputs: dict[str, dict[str, Input]], names: Any, given: Iterable[str]) -> Self:
        """From the rules among the `inputs`, or else from the built-in `names`."""
        axis = "imitator_class" if "imitator_class" in inputs else "rule"
        rules = {name: item.value for name, item in inputs.get(axis, {}).items()}
        rules = rules or {name: name for name in (names if is_collection(names) else [names])}
        classes = {n: r if isinstance(r, type) else rule_class(r) for n, r in rules.items()}
        others = {
            a: {n: i.value for n, i in inputs[a].items()} for a in OTHER_CLASSES if a in inputs
        }
        own = {
            key: {
                name: {_column(key): spec for key, spec in rule_parameters(kind).items()}
                for name, kind in named.items()
            }
            for key, named in ({axis: classes} | others).items()
        }
        named = {_column(name.removeprefix(RULE_PREFIX)) for name in given} | set(given)
        found = cls(axis, classes, own, [])
        columns = [*found.specs, *["max_ticks"] * any(map(can_leave, classes.values()))]
        return replace(found, unset=[column for column in columns if column not in named])

    @property
    def specs(self) -> dict[str, Spec]:
        """Every class's parameters. Where two share a name, the first one's spec stands."""
        return _merged(specs for named in self.own.values() for specs in named.values())

    @property
    def states(self) -> list[str]:
        """The states whose shares are stored: none, if people can only adopt for good."""
        rules = self.classes.values()
        if "model_class" not in self.own and not any(map(can_leave, rules)):
            return []
        return list(dict.fromkeys(name for rule in rules for name in states_of(rule).names))

    def renamed(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """`values`, with a rule's parameters under their columns' names."""
        specs = self.specs
        columns = {name: _column(str(name).removeprefix(RULE_PREFIX)) for name in values}
        return {columns[n] if columns[n] in specs else n: value for n, value in values.items()}

    def ignore(self, name: str) -> bool:
        """Whether `name` is Δu and no named rule reads it, so that the paper's values are idle."""
        if name != "delta_u" or self.axis != "rule":  # stored sweeps of an imitator_class have both
            return False
        if len(self.own) > 1:  # a model or an innovator of the user's own may read it
            return False
        return all(name in Parameters(imitator_class=r).unread() for r in self.classes.values())

    def complete(self, cell: dict[str, Any]) -> dict[str, Any]:
        """A cell in which the parameters that its rule lacks, or was not given, are defaults."""
        own = self._own_of(cell)
        if "max_ticks" in self.unset:
            cell = cell | {"max_ticks": usual_max_ticks(self.classes[cell[self.axis]])}
        return cell | {
            column: own.get(column, spec).default
            for column, spec in self.specs.items()
            if column not in own or column in self.unset
        }

    def for_model(self, cell: dict[str, Any]) -> dict[str, Any]:
        """A cell less the columns that its model is not to be given."""
        idle = self.specs.keys() - self._own_of(cell).keys() | set(self.unset)
        return {name: value for name, value in cell.items() if name not in idle}

    def _own_of(self, cell: dict[str, Any]) -> dict[str, Spec]:
        return _merged(named[cell[axis]] for axis, named in self.own.items())


def _merged(several: Iterable[dict[str, Spec]]) -> dict[str, Spec]:
    found: dict[str, Spec] = {}
    for specs in several:
        found |= {column: spec for column, spec in specs.items() if column not in found}
    return found


def _column(name: str) -> str:
    return RULE_PREFIX + name if name in TAKEN else name
