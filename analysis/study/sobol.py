"""Sobol indices: the share of a measure's variance that each sampled parameter accounts for."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.study.selection import listed, show, symbol
from analysis.study.stored_sweep import SweepResult

MEASURES = {"p": "p", "q": "q", "takeoff": "Takeoff time", "final_fraction": "The final fraction"}
LEVEL, RESAMPLES = 0.95, 1000
MOST_MISSING = 0.05  # beyond this share of the runs, a stand-in value would decide the indices
SLIGHT = 0.05  # a total index below this hardly matters


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """The Sobol indices of one measure."""

    indices: pd.DataFrame = field(default_factory=pd.DataFrame)
    """By parameter: `first` and `total`, each with `_low` and `_high`. Empty if there are none."""
    sentences: tuple[str, ...] = ()
    """What they show, and what was done about runs without a value."""
    of_ranks: bool = False


def sobol_indices(result: SweepResult, *, ranks: bool = False) -> dict[str, Sensitivity]:
    """The indices of p, q, takeoff and final_fraction, from a sweep that was run with `vary`.

    With `ranks`, each value is replaced by its rank, so that no few runs decide the indices.

    Raises:
        ValueError: if the sweep is no Saltelli design.
    """
    if not (names := list(result.sampling.get("vary", ()))):
        raise ValueError("Sobol indices need a sweep that was run with --vary.")
    shape = (result.manifest["replicates"], result.sampling["samples"], len(names) + 2)
    runs = result.runs.set_index("run").reindex(range(np.prod(shape)))  # a failed run has no row
    # As q/p falls to 2 + √3 the takeoff moves to the launch, so 0 continues the measure.
    at_launch = runs["p"].notna() & runs["takeoff"].isna()
    runs["takeoff"] = runs["takeoff"].mask(at_launch, 0.0)
    found = {}
    for measure, label in MEASURES.items():
        values, notes = runs[measure].rank() if ranks else runs[measure], []
        if measure == "takeoff" and at_launch.any():
            notes.append(
                f"In {at_launch.sum():,} runs adoption grows fastest at the launch, which counts "
                "as a takeoff at 0 ticks."
            )
        squares = (values - values.mean()) ** 2
        if values.nunique() > 1 and not ranks:
            share = squares.nlargest(len(values) // 100).sum() / squares.sum()
            if share > 0.5:
                notes.append(
                    f"1% of the runs hold {share:.0%} of its variance, so the indices are mostly "
                    "about those. analysis.report --ranks lets every run count alike."
                )
        if (missing := values.isna()).mean() > MOST_MISSING:
            why = f"{_lack(missing.to_numpy())}. {_how_to_narrow(result, runs, missing)}"
            one = Sensitivity(sentences=(f"{label} has no indices, because {why}",))
        else:
            one = _sensitivity(values.to_numpy().reshape(shape), names, label, notes)
        found[measure] = replace(one, of_ranks=ranks)
    return found


def _lack(missing: NDArray[np.bool_]) -> str:
    return f"{missing.sum():,} of the {missing.size:,} runs failed or have no fit"


def _how_to_narrow(result: SweepResult, runs: pd.DataFrame, missing: pd.Series) -> str:
    """The cut of one range that keeps the most runs, while leaving few without a value."""
    # A failed run has no row in `runs`, but the design has its values.
    cuts = []
    for name, (low, high, *log) in result.sampling["vary"].items():
        values = np.resize(result.manifest["design"][name], len(runs))
        for cut in np.unique([float(f"{value:.2g}") for value in values]):
            for kept, span in [(values >= cut, (cut, high)), (values <= cut, (low, cut))]:
                # Half the limit, because the narrower design draws other samples.
                if low < cut < high and missing[kept].mean() <= MOST_MISSING / 2:
                    text = ":".join([*map(show, span), *log])
                    cuts.append((kept.mean(), name, text))
    share, name, text = max(cuts, default=(0, "", ""))
    if share < 0.1:
        return "No one range is to blame: the report's section on the runs gives the reasons."
    return f"Most of those lie at one end of the range of {name}, so narrow it to {name}={text}."


def estimate_indices(values: NDArray[np.float64], names: Sequence[str]) -> pd.DataFrame:
    """Indices with bootstrap intervals, from a row for each sample: A, each AB in turn, B."""
    rng, count = np.random.default_rng(0), len(values)
    batches = (values[rng.integers(count, size=(50, count))] for _ in range(RESAMPLES // 50))
    resampled = np.concatenate([_estimate(batch) for batch in batches])
    low, high = np.quantile(resampled, [(1 - LEVEL) / 2, (1 + LEVEL) / 2], axis=0)
    parts = {"": _estimate(values[None])[0], "_low": low, "_high": high}
    columns = {
        kind + suffix: part[:, place]
        for place, kind in enumerate(("first", "total"))
        for suffix, part in parts.items()
    }
    return pd.DataFrame(columns, index=list(names))


def _estimate(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """From (set, sample, row of the sample) to (set, parameter, first or total)."""
    from scipy import stats  # too slow an import for every worker to wait for

    sets, count, rows = values.shape
    outputs = np.moveaxis(values, 2, 0).copy()  # SciPy centres them in place
    with np.errstate(all="ignore"):
        found = stats.sobol_indices(
            func={"f_A": outputs[0], "f_B": outputs[-1], "f_AB": outputs[1:-1]}, n=count
        )
    kinds = (found.first_order, found.total_order)
    return np.stack([np.reshape(kind, (sets, rows - 2)) for kind in kinds], axis=2)


def _sensitivity(
    values: NDArray[np.float64], names: list[str], label: str, notes: list[str]
) -> Sensitivity:
    missing = np.isnan(values)
    known = values[~missing]

    def filled(value: float) -> NDArray[np.float64]:
        return np.where(missing, value, values).mean(axis=0)

    usual = filled(float(np.median(known)))
    if np.ptp(usual[:, [0, -1]]) == 0:
        same = "is the same in every run" if np.ptp(known) == 0 else "varies in too few runs"
        return Sensitivity(sentences=(f"{label} has no indices, because it {same}.",))
    table = estimate_indices(usual, names)
    if missing.any():
        notes = [
            *notes,
            f"{_lack(missing)}: they count as the median, and the intervals allow for their "
            "being extreme.",
        ]
        for extreme in np.quantile(known, [0.01, 0.99]):
            other = estimate_indices(filled(extreme), names)
            for column in table.filter(regex="_low|_high"):
                widest = np.minimum if column.endswith("low") else np.maximum
                table[column] = widest(table[column], other[column])
    return Sensitivity(table, (*_in_words(table, label), *notes))


def _in_words(table: pd.DataFrame, label: str) -> list[str]:
    ranked = table.sort_values("total", ascending=False)
    slight = ranked.index[ranked["total_high"] < SLIGHT]
    rest = ranked.drop(slight)
    parts = [f"{symbol(name)} ({total:.2f})" for name, total in rest["total"].items()]
    sentences = [f"{label} depends, by total index, on {listed(parts)}."] * bool(parts)
    close = [
        f"{symbol(above)} against {symbol(below)}"
        for above, below in itertools.pairwise(rest.index)
        if rest.at[above, "total_low"] <= rest.at[below, "total_high"]
    ]
    if close:
        sentences.append(f"The intervals are too wide to rank {listed(close, 'or')}.")
    if len(slight):
        subject = "It" if parts else label
        sentences.append(f"{subject} hardly depends on {listed([*map(symbol, slight)], 'or')}.")
    return sentences
