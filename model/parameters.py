"""Every model parameter: its name, default, range and help text, and its checks."""

import difflib
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any, Self

import networkx as nx
import numpy as np

from model.networks.network import Network

MAX_SIDE = 2000
MAX_FULLY_MIXED_SIDE = 50  # 2,500 agents already have three million links
MIN_TIE_PROBABILITY = 0.001  # a tied agent waits about 1 / tie_probability ticks

PerAgent = Sequence[float] | Mapping[Hashable, float] | np.ndarray


@dataclass(frozen=True)
class Spec:
    """What a parameter means and which values it takes."""

    default: Any
    label: str
    help: str
    symbol: str = ""
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[Any, ...] = ()

    @property
    def kind(self) -> type:
        """int, float or str."""
        return type(self.default)

    @property
    def allowed(self) -> str:
        """The allowed values, in words."""
        if self.choices:
            return "one of " + ", ".join(map(str, self.choices))
        noun = "a whole number" if self.kind is int else "a finite number"
        if self.high < math.inf:
            return f"{noun} from {self.low:,} to {self.high:,}"
        return f"{noun} of at least {self.low}" if self.low > -math.inf else noun

    def check(self, name: str, value: Any) -> Any:
        """Return `value` as a plain int, float or str, or raise ValueError."""
        if self.kind is str:
            valid = isinstance(value, str)
        else:
            valid = _is_number(value) and self.low <= value <= self.high
            valid = valid and (self.kind is float or value == int(value))
        if not valid or (self.choices and value not in self.choices):
            shown = value if _is_number(value) else repr(value)
            raise ValueError(f"{name} must be {self.allowed}, not {str(shown)[:60]}.")
        return self.kind(value)

    def parse(self, name: str, text: str) -> Any:
        """Like `check`, for a value that someone typed."""
        value: Any = text
        for kind in () if self.kind is str else (float, int):  # int last: it loses no digits
            with suppress(ValueError):
                value = kind(text.replace("−", "-"))
        if isinstance(value, str) and self.kind is not str and "," in text:
            raise ValueError(f"{name} takes no comma: write 30000 or 0.6, not {text!r}.")
        return self.check(name, value)


def _is_number(value: Any) -> bool:
    try:
        return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    except OverflowError:
        return False


def _parameter(default: Any, label: str, help: str, **limits: Any) -> Any:
    return field(default=default, metadata={"spec": Spec(default, label, help, **limits)})


@dataclass(frozen=True, kw_only=True, eq=False)
class Parameters:
    """Checked settings of a model. Both models take these as keyword arguments.

    `alpha` and `delta_u` also take a value for each agent: a sequence in node order,
    or a mapping from node label to value.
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
    k: int = _parameter(
        8,
        "Contacts",
        "contacts per agent (on average, off the lattice)",
        symbol="k",
        choices=(4, 8),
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
    graph: nx.Graph | Network | None = None
    """A network of your own, in place of a built-in one. An arc u → v means u influences v."""
    innovators: Iterable[Hashable] | None = None
    """The innovators' node labels, in place of `placement` and `innovator_share`."""

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> Self:
        """Like the constructor, but a misspelt name is a ValueError that offers the right one."""
        check_names(keywords, [item.name for item in fields(cls)], hints=("rng",))
        return cls(**keywords)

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
        self._check_combinations()

    def _check_combinations(self) -> None:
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


def is_collection(value: Any) -> bool:
    """Whether `value` is several values, not one."""
    return np.iterable(value) and not isinstance(value, str | bytes)


def check_names(names: Iterable[str], valid: Sequence[str], hints: Sequence[str] = ()) -> None:
    """Refuse an unknown name, and offer the nearest of `valid` and `hints`."""
    known = [*valid, *hints]
    for name in names:
        if name not in valid:
            nearest = difflib.get_close_matches(name, known, n=1, cutoff=0.5)
            offer = f" Did you mean {nearest[0]!r}?" if nearest else ""
            raise ValueError(f"Unknown name {name!r}.{offer} Valid names: {', '.join(known)}.")
