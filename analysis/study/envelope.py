"""The region of the p–q plane that a grid of γ and Pr spans."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from analysis.study.census import is_stalled
from analysis.study.published import READINGS, published_table
from analysis.study.selection import (
    REFERENCE,
    Unsupported,
    common_setting,
    describe,
    hold_others,
    levels,
    select,
)
from analysis.study.stored_sweep import SweepResult

GRID = ["p_rewire", "gamma"]


@dataclass(frozen=True, eq=False)
class Envelope:
    """The mean p and q at each point of a γ × Pr grid, and the outline that its edges draw."""

    grid: pd.DataFrame
    """`p_rewire`, `gamma`, `p`, `q`, `p_sd` and `q_sd` between replicates, and `stalled` runs."""
    outline: pd.DataFrame
    """The rows on the grid's edges, in order: γ up, Pr up, γ down, Pr down."""
    setting: dict[str, Any]
    """What the runs have in common, such as k."""
    published: bool = False
    stalled: int = 0
    """How many of the runs stalled. Their fits are in the means."""

    def contains(self, p: ArrayLike, q: ArrayLike) -> NDArray[np.bool_]:
        """Whether each (p, q) is inside the outline or on it.

        >>> published_envelopes()[0].contains([0.01, 0.1], [0.4, 0.4]).tolist()
        [True, False]
        """
        start = self.outline["p"].to_numpy() + 1j * self.outline["q"].to_numpy()
        point = (np.asarray(p, float) + 1j * np.asarray(q, float))[..., None]
        # Seen from inside, the edges' angles add up to a full turn; from outside, to nothing.
        turns = (np.roll(start, -1) - point) * np.conj(start - point)
        on_edge = (np.abs(turns.imag) < 1e-15) & (turns.real <= 0)
        return on_edge.any(axis=-1) | (np.abs(np.angle(turns).sum(axis=-1)) > np.pi)


def trace_envelope(
    runs: pd.DataFrame, setting: dict[str, Any] | None = None, *, published: bool = False
) -> Envelope:
    """Trace the envelope of runs that differ only in `gamma`, `p_rewire` and seed.

    `setting` names what they share. The outline follows the edges of the grid, so it can be
    concave: a convex hull would claim values that no run reaches.

    Raises:
        ValueError: if the runs differ in another parameter, or the grid's edges have gaps.
    """
    mixed = [n for n in REFERENCE if n in runs and n not in GRID and runs[n].nunique() > 1]
    if mixed:
        raise ValueError(f"These runs differ in {mixed[0]}. Select one value of it first.")
    rewirings, gammas = (sorted(runs[name].unique()) for name in GRID)
    if len(rewirings) < 2 or len(gammas) < 2:
        raise Unsupported("An envelope needs at least two values each of gamma and p_rewire.")
    cells = runs.groupby(GRID)[["p", "q"]]
    grid = cells.mean().join(cells.std().add_suffix("_sd"))
    stalled = is_stalled(runs) if "final_fraction" in runs else pd.Series(False, runs.index)
    grid["stalled"] = stalled.groupby([runs[name] for name in GRID]).sum()
    outline = grid.reindex(
        [(rewirings[0], gamma) for gamma in gammas[:-1]]
        + [(rewiring, gammas[-1]) for rewiring in rewirings[:-1]]
        + [(rewirings[-1], gamma) for gamma in gammas[:0:-1]]
        + [(rewiring, gammas[0]) for rewiring in rewirings[:0:-1]]
    )
    if gaps := outline.index[outline["p"].isna()].tolist():
        cell = describe((setting or {}) | dict(zip(GRID, gaps[0], strict=True)))
        raise Unsupported(f"An envelope needs a fit all along its edges, and {cell} has none.")
    count = int(stalled.sum())
    return Envelope(grid.reset_index(), outline.reset_index(), setting or {}, published, count)


def sweep_envelopes(result: SweepResult) -> list[Envelope]:
    """A sweep's envelope for each k that has one, largest k first.

    Other swept parameters are held as near as possible to the paper's Fig. 3.

    Raises:
        ValueError: if there is none.
    """
    if result.sampling:
        raise Unsupported("An envelope needs a grid of gamma and p_rewire, not a sampled design.")
    runs = hold_others(result.runs, result.axes, ["k", *GRID])
    envelopes, lacks = [], []
    for k in reversed(levels(runs["k"])):
        own = select(runs, {"k": k})
        try:
            envelopes.append(trace_envelope(own, common_setting(own, result.axes)))
        except Unsupported as error:
            lacks.append(error)
    if not envelopes:
        raise lacks[0]
    return envelopes


def published_envelopes(delta_u: float = 0.6) -> list[Envelope]:
    """The envelopes of the paper's table for k = 8 and k = 4, with `delta_u` 0.6 or 0.8."""
    table = select(published_table(), {"placement": "uniform", "delta_u": delta_u})
    if table.empty:
        raise ValueError(f"The published table has delta_u 0.6 and 0.8, not {delta_u}.")
    return [
        trace_envelope(select(table, {"k": k}), {"k": k, "delta_u": delta_u}, published=True)
        for k in (8, 4)
    ]


def published_counterpart(envelope: Envelope) -> Envelope | None:
    """The published envelope with the same setting, if the paper has one."""
    usual = {name: value for name, value in REFERENCE.items() if name not in [*GRID, *READINGS]}
    ours = usual | {name: v for name, v in envelope.setting.items() if name not in READINGS}
    theirs = published_envelopes(0.6) + published_envelopes(0.8)
    return next((other for other in theirs if usual | other.setting == ours), None)


def inside_any(envelopes: Sequence[Envelope], points: pd.DataFrame) -> NDArray[np.bool_]:
    """For each row of `points`, whether its p and q are in at least one envelope."""
    inside = np.zeros(len(points), bool)
    for envelope in envelopes:
        inside |= envelope.contains(points["p"], points["q"])
    return inside
