"""Naming a sweep's settings, and picking one, so that unlike runs are never mixed unawares."""

import textwrap
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from analysis.study.published import READINGS, RULE, SETTING
from analysis.study.stored_sweep import LATER_PARAMETERS, RESULT_COLUMNS

VARIED_IN_PAPER = ("k", "delta_u", "gamma", "p_rewire", "placement")
# The setting that the paper describes most. Figures keep as near to it as a sweep allows.
REFERENCE: dict[str, Any] = {
    "k": 8,
    "delta_u": 0.6,
    "gamma": 250,
    "p_rewire": 0.0,
    "placement": "uniform",
    **SETTING,
    **READINGS,
    **LATER_PARAMETERS,
    **RULE,
}
RULES_WITHOUT_UTILITY = ("bass", "cascade", "linear_threshold", "churn", "rivals")
SYMBOLS = {"delta_u": "Δu", "gamma": "γ", "p_rewire": "Pr", "alpha": "α"}
AXIS_LABELS = {
    "p": "Innovation, p (per tick)",
    "q": "Imitation, q (per tick)",
    "takeoff": "Takeoff time (ticks)",
    "final_fraction": "Final fraction",
    "gamma": "Innovators per tick, γ",
    "p_rewire": "Rewiring probability, Pr",
    "k": "Contacts, k",
}


class Unsupported(ValueError):
    """The sweep lacks the runs that a figure or a test needs. The message says which."""


def symbol(name: str) -> str:
    """The paper's symbol for a parameter, or else its own name."""
    return SYMBOLS.get(name, name)


def axis_label(name: str) -> str:
    return AXIS_LABELS.get(name, symbol(name))


def show(value: Any) -> str:
    """A parameter's value as text."""
    return str(value) if isinstance(value, str | bool | np.bool_) else f"{value:.10g}"


def listed(parts: Sequence[str], word: str = "and") -> str:
    """As a sentence lists them: "a, b and c"."""
    return f" {word} ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def shorten(text: str, width: int) -> str:
    """Users' text on one line of a figure. The middle goes, as names often differ at the end."""
    text = " ".join(text.split())
    half = (width - 1) // 2
    return text if len(text) <= width else f"{text[:half]}…{text[-half:]}"


def describe(setting: Mapping[str, Any], width: int = 10_000) -> str:
    """A setting in words, in lines of at most `width` characters.

    >>> describe({"k": 8, "delta_u": 0.6})
    'k = 8, Δu = 0.6'
    """
    parts = [f"{symbol(name)} = {shorten(show(value), 41)}" for name, value in setting.items()]
    unbreakable = ", ".join(part.replace(" ", "\0") for part in parts)
    return textwrap.fill(unbreakable, width, break_on_hyphens=False).replace("\0", " ")


def hold_others(runs: pd.DataFrame, axes: Sequence[str], free: Collection[str]) -> pd.DataFrame:
    """The runs at one value of each of the `axes` that is not `free`.

    Of the settings with a fitted run, it takes the one with the most cells (a design can be
    unbalanced), and of those the one nearest `REFERENCE`.
    """
    if runs.empty:
        raise Unsupported("It needs runs, and there are none.")
    held = [name for name in axes if name not in free]
    if not held:
        return runs
    cells = runs.groupby(list(axes), sort=False)["p"].count()
    settings = cells.groupby(held, sort=False).agg(["size", "any"]).reset_index()
    settings["nearness"] = -sum(_distance(settings[name], REFERENCE.get(name)) for name in held)
    ranked = settings.sort_values(["any", "size", "nearness"], ascending=False, kind="stable")
    return select(runs, ranked[held].head(1).to_dict("records")[0])


def common_setting(runs: pd.DataFrame, axes: Sequence[str]) -> dict[str, Any]:
    """What the runs share that is worth saying: swept values, and any that are not the paper's."""
    skip = {"run", *RESULT_COLUMNS, *without_effect(runs)}
    skip |= {name for name in runs if name.startswith("final_") and name not in axes}
    names = [name for name in dict.fromkeys([*VARIED_IN_PAPER, *runs]) if name not in skip]
    shared = {name: runs[name].head(1).item() for name in names if runs[name].nunique() == 1}
    return {
        name: value
        for name, value in shared.items()
        if name in VARIED_IN_PAPER or name in axes or value != REFERENCE.get(name)
    }


def without_effect(runs: pd.DataFrame) -> set[str]:
    """The parameters that act on none of these runs. Their columns hold only a default."""
    idle = {"placement", "innovator_share"} if "innovators" in runs else set()
    idle |= {"rule"} if "imitator_class" in runs else set()
    if "rule" in runs and len(runs) and runs["rule"].isin(RULES_WITHOUT_UTILITY).all():
        idle |= {"alpha", "alpha_sd", "delta_u", "delta_u_sd", "tie_probability"}
    topologies = set(runs["topology"].unique())
    if "graph" in runs:
        return idle | {"topology", "side", "k", "rewiring", "p_rewire"}
    if topologies and "lattice" not in topologies:
        idle |= {"rewiring", "p_rewire"}
    return idle | {"k"} if topologies == {"fully_mixed"} else idle


def ends(values: pd.Series, preferred: Collection[Any] = ()) -> list[Any]:
    """The `preferred` values if all occur, or else the lowest and the highest (if they differ)."""
    found = levels(values)
    if preferred and set(preferred) <= set(found):
        return list(preferred)
    return found[:1] + found[1:][-1:]


def levels(values: pd.Series) -> list[Any]:
    """A parameter's values: numbers in order of size, names in the design's order."""
    found = values.unique().tolist()
    return sorted(found) if pd.api.types.is_numeric_dtype(values) else found


def select(runs: pd.DataFrame, setting: Mapping[str, Any]) -> pd.DataFrame:
    """The runs that have every value in `setting`."""
    keep = np.ones(len(runs), bool)
    for name, value in setting.items():
        keep &= (runs[name] == value).to_numpy()
    return runs[keep]


def _distance(values: pd.Series, reference: Any) -> pd.Series:
    if isinstance(reference, int | float) and values.dtype.kind in "iuf":
        return (values - reference).abs().rank(method="dense")
    return (values != reference).astype(float)
