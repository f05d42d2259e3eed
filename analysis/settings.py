"""Naming a sweep's settings, and picking one, so that unlike runs are never mixed unawares."""

import textwrap
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import pandas as pd

from analysis.published import READINGS, SETTING

# The setting that the paper describes most. Figures keep as near to it as a sweep allows.
REFERENCE: dict[str, Any] = {
    "k": 8,
    "delta_u": 0.6,
    "gamma": 250,
    "p_rewire": 0.0,
    "placement": "uniform",
    **SETTING,
    **READINGS,
}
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
    return value if isinstance(value, str) else f"{value:.10g}"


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


def hold_others(
    runs: pd.DataFrame, axes: Sequence[str], free: Collection[str]
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The runs at one value of each of the `axes` that is not `free`, and those values.

    Of the settings with a fitted run, it takes the one with the most cells (a design can be
    unbalanced), and of those the one nearest `REFERENCE`.
    """
    held = [name for name in axes if name not in free]
    if not held or runs.empty:
        return runs, {}
    cells = runs.groupby(list(axes), sort=False)["p"].count()
    settings = cells.groupby(held, sort=False).agg(["size", "any"]).reset_index()
    settings["nearness"] = -sum(_distance(settings[name], REFERENCE.get(name)) for name in held)
    ranked = settings.sort_values(["any", "size", "nearness"], ascending=False, kind="stable")
    setting = ranked[held].head(1).to_dict("records")[0]
    return select(runs, setting), setting


def select(runs: pd.DataFrame, setting: Mapping[str, Any]) -> pd.DataFrame:
    """The runs that have every value in `setting`."""
    for name, value in setting.items():
        runs = runs[runs[name] == value]
    return runs


def _distance(values: pd.Series, reference: Any) -> pd.Series:
    if isinstance(reference, int | float) and pd.api.types.is_numeric_dtype(values):
        return (values - reference).abs().rank(method="dense")
    return (values != reference).astype(float)
