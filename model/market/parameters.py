"""Every model parameter: its name, default, range and help text, and its checks."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Self

import mesa
import networkx as nx
import numpy as np

from model.agents import Imitator, Innovator
from model.market.networks.network import MAX_LINKS, Network
from model.rules import RULES, Utility
from model.spec import NUMBER, Spec, check_names, is_collection, is_number
from model.states import States, states_of
from model.watch.dependence import Dependence, dependence_of

MAX_SIDE = 2000
MAX_FULLY_MIXED_SIDE = 50  # 2,500 agents already have three million links
MIN_TIE_PROBABILITY = 0.001  # a tied agent waits about 1 / tie_probability ticks
TICKS_WITH_LEAVING = 200  # a market that people can leave may never come to rest
CHANGEABLE = ("gamma", "delta_u", "alpha")
PAPER_RULE = ("alpha", "alpha_sd", "delta_u", "delta_u_sd", "tie_probability")
RULE_PREFIX = "rule_"  # another name for a rule's parameter, for where its own is taken

PerAgent = Sequence[float] | Mapping[Hashable, float] | np.ndarray


def _parameter(default: Any, label: str, help: str, **limits: Any) -> Any:
    return field(default=default, metadata={"spec": Spec(default, label, help, **limits)})


@dataclass(frozen=True, kw_only=True, eq=False)
class Parameters:
    """Checked settings of a model. Both models take these as keyword arguments.

    `alpha`, `delta_u` and a rule's own parameters also take a value for each agent: a sequence
    in node order, or a mapping from node label to value.
    """

    # The network's parameters come first: a sweep relies on that to share networks.
    topology: str = _parameter(
        "lattice",
        "Network",
        "shape of the social network",
        choices=("lattice", "random", "scale_free", "fully_mixed"),
    )
    side: int = _parameter(
        200, "Lattice side", "the market has side × side agents", low=2, high=MAX_SIDE
    )
    k: float = _parameter(
        8,
        "Contacts",
        "contacts per agent: 4 or 8 on the lattice, any mean off it",
        symbol="k",
        low=0,
        choices=(4, 8),
        any_number=True,
    )
    rewiring: str = _parameter(
        "per_end",
        "Rewiring convention",
        "whether a link has its chance to move once from each end, as in the paper, or once",
        choices=("per_end", "per_link"),
    )
    p_rewire: float = _parameter(
        0.0,
        "Rewiring",
        "chance that a lattice link moves to a random stranger",
        symbol="Pr",
        low=0,
        high=1,
    )
    innovator_share: float = _parameter(
        0.025, "Share of innovators", "share of agents who adopt on their own", low=0, high=1
    )
    placement: str = _parameter(
        "uniform",
        "Innovators' placement",
        "where the innovators are",
        symbol="σ",
        choices=("uniform", "intermediate", "compact", "best_connected", "least_connected"),
    )
    alpha: float | PerAgent = _parameter(
        0.5, "Social weight", "weight of contacts against own preference", symbol="α", low=0, high=1
    )
    alpha_sd: float = _parameter(
        0.0, "Spread of α", "standard deviation of alpha between agents", low=0, high=0.5
    )
    delta_u: float | PerAgent = _parameter(
        0.6, "Product's advantage", "utility of adopting less that of not adopting", symbol="Δu"
    )
    delta_u_sd: float = _parameter(
        0.0, "Spread of Δu", "standard deviation of delta_u between agents", low=0
    )
    tie_probability: float = _parameter(
        0.0, "Adoption on a tie", "chance per tick that an undecided agent adopts", low=0, high=1
    )
    gamma: int = _parameter(
        250, "Innovators per tick", "innovators who adopt in each tick", symbol="γ", low=1
    )
    rule: str = _parameter("utility", "Rule", "how imitators decide", choices=tuple(RULES))
    weighted: bool = _parameter(False, "Weighted links", "count each contact by its link's weight")
    max_ticks: int = _parameter(10_000_000, "Last tick", "end the run at this tick", low=1)
    activation: str = _parameter(
        "synchronous",
        "Order of activation",
        "whether everyone decides at once, or one at a time in a new order each tick",
        choices=("synchronous", "random"),
    )
    graph: nx.Graph | Network | None = None
    """A network of your own, in place of a built-in one. An arc u → v means u influences v."""
    innovators: Iterable[Hashable] | None = None
    """The innovators' node labels, in place of `placement` and `innovator_share`."""
    imitator_class: type[Imitator] | None = None
    """A rule of your own, in place of `rule`."""
    innovator_class: type[Innovator] | None = None
    """Innovators of your own."""
    model_class: type[mesa.Model] | None = None
    """A subclass of DiffusionModel to run in its place."""
    changes: Mapping[int, Mapping[str, Any]] = field(default_factory=dict)
    """By tick, the values that hold from that tick on."""
    rule_values: Mapping[str, Any] = field(default_factory=dict)
    """The own parameters of the rule and of those classes. A model takes each as a keyword."""

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> Self:
        """Check a model's keywords. A misspelt name is a ValueError that offers the right one."""
        given = {n: v for n, v in keywords.items() if v is not None or n not in OPTIONAL}
        if isinstance(given.get("rule"), type):
            given["imitator_class"] = given.pop("rule")
        rule = rule_class(given.get("rule", "utility"), given.get("imitator_class"))
        own = own_parameters(rule, given.get("innovator_class"), given.get("model_class"))
        given.setdefault("max_ticks", usual_max_ticks(rule))
        given = {RULE_PREFIX + n if n in own else n: value for n, value in given.items()}
        values = {
            name: given.pop(RULE_PREFIX + name) for name in own if RULE_PREFIX + name in given
        }
        if isinstance(graph := given.get("graph"), Network) and graph.columns:
            personal = own_parameters(rule, given.get("innovator_class"), None)
            values |= graph.values_for(personal.keys() - values.keys())
        check_rule_names(given, [*KEYWORDS, *own], hints=("rng", "seed"))
        return cls(**given, rule_values=values)

    def __post_init__(self) -> None:
        for name, spec in PARAMETERS.items():
            value = getattr(self, name)
            if name not in ("alpha", "delta_u") or not is_collection(value):
                object.__setattr__(self, name, spec.check(name, value))
            elif getattr(self, f"{name}_sd"):
                raise ValueError(f"Give either {name} for each agent or {name}_sd, not both.")
        if self.graph is not None and not isinstance(self.graph, nx.Graph | Network):
            raise ValueError(
                f"graph must be a NetworkX graph, not a {type(self.graph).__name__}. "
                "batch.read_graph reads one from a file."
            )
        if self.innovators is not None:
            if not is_collection(self.innovators):
                raise ValueError("innovators must be a list of node labels.")
            object.__setattr__(self, "innovators", tuple(self.innovators))
        own = self.own_specs
        check_names(self.rule_values, list(own))
        values = dict(self.rule_values)
        for name, value in values.items():
            if not (is_collection(value) and name in self._agent_specs):
                values[name] = own[name].check(name, value)
        object.__setattr__(self, "rule_values", values)
        changeable = {name: PARAMETERS[name] for name in CHANGEABLE} | own
        object.__setattr__(self, "changes", check_changes(self.changes, changeable))
        self._check_combinations()

    def _check_combinations(self) -> None:
        self.states  # noqa: B018 - reading them checks them
        if isinstance(self.alpha, float) and self.alpha_sd:
            limit = math.sqrt(self.alpha * (1 - self.alpha))
            if self.alpha_sd >= limit * (1 - 1e-9):
                raise ValueError(
                    f"alpha_sd must be below {limit:.4g} when alpha is {self.alpha}: "
                    "values between 0 and 1 with that mean cannot spread further."
                )
        if 0 < self.tie_probability < MIN_TIE_PROBABILITY:
            raise ValueError(
                f"tie_probability must be 0 or at least {MIN_TIE_PROBABILITY}: "
                "a smaller one makes a run all but endless."
            )
        topology = self.topology if self.graph is None else None
        if topology == "lattice" and self.k not in PARAMETERS["k"].choices:
            raise ValueError(
                f"k must be one of 4, 8, not {self.k}, on the lattice. "
                "The topologies random and scale_free take any mean."
            )
        if topology in ("random", "scale_free") and self.side**2 * self.k / 2 > MAX_LINKS:
            raise ValueError(f"A network has at most {MAX_LINKS:,} links. Lower k or side.")
        if topology == "fully_mixed" and self.side > MAX_FULLY_MIXED_SIDE:
            raise ValueError(
                f"A fully mixed market links everyone to everyone, so side must be at most "
                f"{MAX_FULLY_MIXED_SIDE}, not {self.side}."
            )
        if topology in ("random", "scale_free") and self.side**2 <= 2 * self.k:
            raise ValueError(
                f"A {topology} network with k = {self.k} needs more than {2 * self.k} agents. "
                "Raise side."
            )

    @property
    def agent_count(self) -> int:
        """The size of the market."""
        return self.side**2 if self.graph is None else len(self.graph)

    @property
    def named_values(self) -> set[str]:
        """The names that are given a value in `rule_values` or in `changes`."""
        return set(self.rule_values).union(*self.changes.values())

    @cached_property
    def rule_class(self) -> type[Imitator]:
        """The class of the imitators."""
        chosen = rule_class(self.rule, self.imitator_class)
        if chosen is Utility and self.imitator_class is None:
            stages = (self.rule_values, *self.changes.values())
            given = [values.get("temperature", Utility.temperature) for values in stages]
            if not any(is_collection(value) or value for value in given):
                return Imitator
        return chosen

    @cached_property
    def own_specs(self) -> dict[str, Spec]:
        """The own parameters of the rule, of `innovator_class` and of `model_class`."""
        rule = rule_class(self.rule, self.imitator_class)
        return own_parameters(rule, self.innovator_class, self.model_class)

    @cached_property
    def _agent_specs(self) -> dict[str, Spec]:
        rule = rule_class(self.rule, self.imitator_class)
        return own_parameters(rule, self.innovator_class, None)

    @cached_property
    def states(self) -> States:
        """The states that people can be in."""
        return states_of(self.rule_class)

    @cached_property
    def dependence(self) -> Dependence:
        """What the rule was seen to read, when it was asked in a range of situations."""
        return dependence_of(self)

    def notes(self) -> list[str]:
        """A sentence for each value that was set and has no effect."""
        reasons = self.unused()
        if self.rule_class is not Imitator and any(map(self._is_set, PAPER_RULE)):
            reasons |= dict.fromkeys(self.unread(), "with this rule")
        return [f"{n} has no effect {reason}." for n, reason in reasons.items() if self._is_set(n)]

    def _is_set(self, name: str) -> bool:
        value = getattr(self, name)
        is_usual = isinstance(value, int | float | str) and value == PARAMETERS[name].default
        return name in self.named_values or not is_usual

    def unread(self) -> list[str]:
        """The parameters of the paper's rule that this rule was not seen to read."""
        if self.dependence.obstacle or self.innovator_class or self.model_class:
            return []
        reads = {name.removeprefix("parameters.") for name in self.dependence.reads}
        return [n for n in PAPER_RULE if n not in reads and n.removesuffix("_sd") not in reads]

    def unused(self) -> dict[str, str]:
        """The parameters that have no effect beside the others, each with the reason."""
        unused: dict[str, str] = {}
        if self.graph is not None:
            names = ["topology", "side", "k", "rewiring", "p_rewire"]
            unused = dict.fromkeys(names, "with a graph of your own")
        elif self.topology != "lattice":
            names = ["rewiring", "p_rewire"] + ["k"] * (self.topology == "fully_mixed")
            unused = dict.fromkeys(names, f"on a {self.topology} network")
        if self.innovators is not None:
            unused |= dict.fromkeys(["placement", "innovator_share"], "with a list of innovators")
        return unused


PARAMETERS: Mapping[str, Spec] = {
    item.name: item.metadata["spec"] for item in fields(Parameters) if item.metadata
}
SEED = Spec(0, "Seed", "the seed that decides every random choice", low=0)
TICK = Spec(0, "Tick", "when a change takes effect", low=0, high=100_000)
KEYWORDS = [item.name for item in fields(Parameters) if item.name != "rule_values"]
OPTIONAL = ("changes", "max_ticks", "rule")
OUR_BASES = {*Imitator.__mro__[1:], *mesa.Model.__mro__}
# A rule's attribute of one of these names is not one of its parameters.
RESERVED = {*KEYWORDS, "quiet_ticks", "rng", "seed", "model_reporters", "agent_reporters"}
RESERVED -= {"activation"}  # a rule's number of this name is its own


def rule_class(rule: Any, imitator_class: Any = None) -> type[Imitator]:
    """The class that `rule=` or `imitator_class=` names."""
    if imitator_class is None:
        return RULES[PARAMETERS["rule"].check("rule", rule)]
    if not (isinstance(imitator_class, type) and issubclass(imitator_class, Imitator)):
        raise ValueError("imitator_class must be a subclass of model.Imitator.")
    if rule != PARAMETERS["rule"].default:
        raise ValueError("Give either rule or imitator_class, not both.")
    return imitator_class


def can_leave(rule: type[Imitator]) -> bool:
    """Whether adoption need not be the end of a person's moves."""
    return states_of(rule).declared or bool(rule.adopters_act)


def usual_max_ticks(rule: type[Imitator]) -> int:
    """The last tick of a run for which none is given."""
    return TICKS_WITH_LEAVING if can_leave(rule) else PARAMETERS["max_ticks"].default


def own_parameters(rule: type[Imitator], innovator: Any, model: Any) -> dict[str, Spec]:
    """The parameters of a rule, then those of any innovator class and model class."""
    specs = rule_parameters(rule)
    for name, kind, base in [("innovator", innovator, Innovator), ("model", model, mesa.Model)]:
        if kind is not None:
            if not (isinstance(kind, type) and issubclass(kind, base)):
                parent = "Innovator" if base is Innovator else "DiffusionModel"
                raise ValueError(f"{name}_class must be a subclass of model.{parent}.")
            specs |= {n: spec for n, spec in rule_parameters(kind).items() if n not in specs}
    return specs


def rule_parameters(rule: type) -> dict[str, Spec]:
    """A class's own parameters: its public attributes that are numbers.

    >>> list(rule_parameters(RULES["bass"]))
    ['spontaneous', 'influence']
    """
    specs: dict[str, Spec] = {}
    for owner in reversed(rule.__mro__):
        for name, value in vars(owner).items() if owner not in OUR_BASES else ():
            if name in RESERVED and hasattr(value, "spec") and is_number(value):
                raise ValueError(
                    f"{name} is a name of the model's own, so {rule.__name__} cannot have a "
                    "parameter of that name. Rename it."
                )
            if name[0] == "_" or name in RESERVED:
                continue
            inherited = specs.pop(name, None)
            if not callable(value) and is_number(value):
                specs[name] = Spec.of_attribute(name, value, inherited)
    return specs


def check_rule_names(names: Iterable[str], valid: Sequence[str], hints: Sequence[str] = ()) -> None:
    """`check_names`, which also says when a name belongs to another of the built-in rules."""
    for name in set(names) - set(valid):
        if owners := [key for key, rule in RULES.items() if name in rule_parameters(rule)]:
            raise ValueError(
                f"Unknown name {name!r}: it is a parameter of the rule {' or '.join(owners)}. "
                "Choose that rule, or leave it out."
            )
    check_names(names, valid, hints)


def check_changes(changes: Any, specs: Mapping[str, Spec] | None) -> dict[int, dict[str, Any]]:
    """Checked changes, in order of tick. A tick may be digits, as JSON and TOML write it.

    With no `specs`, any name and any number will do.
    """
    if not isinstance(changes, Mapping) or not all(
        isinstance(values, Mapping) for values in changes.values()
    ):
        raise ValueError(
            'changes must give values by tick, such as {10: {"delta_u": 0.8}}. '
            "For mesa.batch_run, put it in a list."
        )
    if specs is None:
        specs = {name: NUMBER for values in changes.values() for name in values}
    checked: dict[int, dict[str, Any]] = {}
    for key, values in changes.items():
        tick = (TICK.parse if isinstance(key, str) else TICK.check)("A change's tick", key)
        if fixed := [name for name in values if name in KEYWORDS and name not in specs]:
            raise ValueError(f"{fixed[0]} cannot change in a run. These can: {', '.join(specs)}.")
        check_rule_names(values, list(specs))
        for name, value in values.items():
            checked.setdefault(tick, {})[name] = specs[name].check(f"{name} at tick {tick}", value)
    return dict(sorted(checked.items()))
