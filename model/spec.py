"""What a parameter may be, and the checks and messages that all parameters share."""

import difflib
import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

import numpy as np

# What Mesa and its examples call the things that we have too.
OUR_WORDS = {
    "iterations": "replicates",
    "number_processes": "workers",
    "display_progress": "progress",
    "max_steps": "max_ticks",
    "steps": "max_ticks",
    "avg_node_degree": "k",
    **dict.fromkeys(["rng", "random_seed", "random_state"], "seed"),
    **dict.fromkeys(["n", "N", "num_agents", "num_nodes", "width", "height"], "side"),
}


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
    any_number: bool = False
    """Whether `choices` are only the usual values, and any other in the range will do."""

    @classmethod
    def of_attribute(cls, name: str, value: Any, inherited: "Spec | None") -> "Spec":
        """The spec of a rule's number. A subclass's plain number keeps its parent's range."""
        label = name.replace("_", " ").capitalize()
        if declared := getattr(value, "spec", None):
            return replace(declared, label=label)
        if inherited:
            whole = inherited.kind is int and isinstance(value, Integral)
            return replace(inherited, default=int(value) if whole else float(value))
        default = int(value) if isinstance(value, Integral) else float(value)
        return cls(default, label, "a parameter of the rule")

    @property
    def kind(self) -> type:
        """int, float, bool or str."""
        return type(self.default)

    @property
    def is_whole(self) -> bool:
        """Whether it takes whole numbers only."""
        return self.kind is int and not self.any_number

    @property
    def allowed(self) -> str:
        """The allowed values, in words."""
        if self.kind is bool:
            return "true or false"
        if self.choices and not self.any_number:
            return "one of " + ", ".join(map(str, self.choices))
        noun = "a whole number" if self.is_whole else "a finite number"
        if self.low > -math.inf and self.high < math.inf:
            return f"{noun} from {self.low:,} to {self.high:,}"
        if self.high < math.inf:
            return f"{noun} of at most {self.high:,}"
        return f"{noun} of at least {self.low}" if self.low > -math.inf else noun

    def check(self, name: str, value: Any) -> Any:
        """Return `value` as a plain int, float, bool or str, or raise ValueError."""
        if self.kind in (str, bool):
            valid = isinstance(value, str if self.kind is str else bool | np.bool_)
        else:
            valid = is_number(value) and self.low <= value <= self.high
            valid = valid and (not self.is_whole or value == int(value))
        if not valid or (self.choices and not self.any_number and value not in self.choices):
            shown = value if is_number(value) else repr(value)
            raise ValueError(f"{name} must be {self.allowed}, not {str(shown)[:60]}.")
        return float(value) if self.any_number and value % 1 else self.kind(value)

    def parse(self, name: str, text: str) -> Any:
        """Like `check`, for a value that someone typed."""
        value: Any = text
        if self.kind is bool:
            value = {"true": True, "1": True, "false": False, "0": False}.get(text.lower(), text)
        elif self.kind is not str:
            for kind in (float, int):  # int last: it loses no digits
                with suppress(ValueError):
                    value = kind(text.replace("−", "-"))
            if isinstance(value, str) and "," in text:
                raise ValueError(f"{name} takes no comma: write 30000 or 0.6, not {text!r}.")
        return self.check(name, value)


NUMBER = Spec(0, "Number", "any finite number", any_number=True)


class _Whole(int):
    spec: Spec


class _Real(float):
    spec: Spec


def parameter(
    default: float, help: str = "", *, low: float = -math.inf, high: float = math.inf
) -> Any:
    """A number for a rule's class attribute, with its help text and range.

    A whole-number default takes whole numbers only, so write 1.0 to allow fractions.

    >>> 2 * parameter(0.3, "chance of buying", low=0, high=1)
    0.6
    """
    if not is_number(default):
        raise ValueError(f"A parameter's default must be a finite number, not {default!r}.")
    whole = isinstance(default, Integral)
    spec = Spec(int(default) if whole else float(default), "", help, low=low, high=high)
    number = (_Whole if whole else _Real)(spec.check("A parameter's default", default))
    number.spec = spec
    return number


def is_number(value: Any) -> bool:
    """Whether `value` is a finite number. True and False are not."""
    try:
        return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    except OverflowError:
        return False


def is_collection(value: Any) -> bool:
    """Whether `value` is several values, not one."""
    return np.iterable(value) and not isinstance(value, str | bytes)


def nearest_name(name: str, known: Sequence[str]) -> str | None:
    """What someone who wrote `name` most likely meant."""
    near = difflib.get_close_matches(str(name), known, n=1, cutoff=0.5)
    return OUR_WORDS.get(name) or next(iter(near), None)


def check_names(names: Iterable[str], valid: Sequence[str], hints: Sequence[str] = ()) -> None:
    """Refuse an unknown name, and offer the nearest of `valid` and `hints`."""
    known = [*valid, *hints]
    for name in names:
        if name not in valid:
            nearest = nearest_name(name, known)
            where = "" if nearest in known else ", of batch.run_sweep"
            offer = f" Did you mean {nearest!r}{where}?" if nearest else ""
            raise ValueError(f"Unknown name {name!r}.{offer} Valid names: {', '.join(known)}.")
