"""Runs as the plain data that the player takes."""

import base64
import math
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from model import Network, adopters_needed
from model.run.base import NOT_YET
from model.run.ending import ALL_ADOPTED, GAVE_UP, MAX_TICKS
from model.utility import TIE_OR_BETTER
from visualization.state.entries import written
from visualization.state.run import Run
from visualization.state.settings import phrase, tell_apart

FIT_POINTS = 120
VARIETY = {"topology", "p_rewire", "alpha_sd", "delta_u_sd"}  # these make people's needs differ
ENDINGS = {ALL_ADOPTED: "Finished", GAVE_UP: "Cut short", MAX_TICKS: "Cut short"}


def film_of(run: Run, name: str, look: int = 0) -> dict[str, Any]:
    """All that it takes to play a run. `look` chooses the colour and dashes of its line."""
    engine = "Run on the array model, which gives the same ticks as the agents."
    if run.why_agents:
        engine = f"Run on the real agents, because {run.why_agents}."
    return row_of(run, name, look) | {
        "ticks": pack(run.adoption_tick),
        "innovators": pack(np.flatnonzero(run.is_innovator)),
        "drawing": run.drawing,
        "ending": _ending(run),
        "stall": run.stall,
        "engine": engine,
        "needs": "" if "changes" in run.settings.entries else "".join(needs(run)),
        "changes": [
            {"tick": tick, "label": ", ".join(_phrases(run, values))}
            for tick, values in run.settings.value("changes").items()
        ],
    }


def row_of(run: Run, name: str, look: int) -> dict[str, Any]:
    """A run's line in the charts and its row in the table of fits."""
    return {
        "name": name,
        "look": f"run{look}",
        "size": len(run.adoption_tick),
        "last": len(run.curve) - 1,
        "counts": pack(run.curve["new_adopters"]),
        "fit": _fit(run),
    }


def names_of(run: Run | None, pinned: Sequence[Run]) -> tuple[str, list[str]]:
    """What to call the run and each pinned one: by the settings in which they differ."""
    names = tell_apart([each.settings for each in [*pinned, run] if each])
    own = names.pop() if run else ""
    return f"This run: {own}" if own else "This run", [name or "Pinned" for name in names]


def needs(run: Run, advantages: ArrayLike | None = None) -> list[str]:
    """How many contacts must adopt first, such as "needs 3 of 8", at the run's Δu or at others.

    The list is empty where no such number decides.
    """
    settings, among = run.settings, run.contacts
    if not (among and run.follows_paper):
        return []
    alpha = settings.value("alpha")
    delta_u = [settings.value("delta_u")] if advantages is None else advantages
    sure = adopters_needed(among, alpha, delta_u).tolist()
    tied = adopters_needed(among, alpha, delta_u, margin=TIE_OR_BETTER).tolist()
    alike = not (settings.own or VARIETY & set(settings.changed))
    return [
        "typically " * (not alike)
        + (f"needs {need} of {among}" if need <= among else f"needs more than all {among}")
        + f", as {tie} is a tie" * (tie < need)
        for need, tie in zip(sure, tied, strict=True)
    ]


def pack(numbers: ArrayLike) -> dict[str, Any]:
    """Whole numbers of −1 or more, in as few bytes each as hold them."""
    array = np.asarray(numbers)
    width = np.min_scalar_type(-1 - int(array.max(initial=0))).itemsize
    return {"width": width, "data": base64.b64encode(array.astype(f"<i{width}").tobytes()).decode()}


def pack_links(network: Network) -> str:
    """The steps from tail to tail, then from each tail to its head: on a lattice, all alike."""
    tails, heads = network.links()
    return deflate(np.concatenate([np.diff(tails, prepend=0), heads - tails]).astype("<i4"))


def deflate(numbers: np.ndarray) -> str:
    return base64.b64encode(zlib.compress(numbers.tobytes())).decode()


def cells_of(m: float, p: float = math.nan, q: float = math.nan) -> list[str]:
    """A fit's numbers as the table shows them. Without a p there is only m."""
    share = f"{m:.1%}" if m < 0.999 else f"{math.floor(10_000 * m) / 100:g}%"
    if math.isnan(p):
        return [share]
    return [share, f"{p:.4f}" if p >= 0.0001 else f"{p:.0e}", f"{q:.3f}"]


def _ending(run: Run) -> str:
    """How the run ended. "Stalled" is kept for a product that failed."""
    left = int((run.adoption_tick == NOT_YET).sum())
    stopped = f"Won all but {left:,}" if run.is_comparable else "Stalled"
    return ENDINGS.get(run.end_reason or "", stopped)


def _phrases(run: Run, values: dict[str, Any]) -> list[str]:
    return [phrase(run.settings.specs[name], written(value)) for name, value in values.items()]


def _fit(run: Run) -> dict[str, Any]:
    fit = run.fit
    cells = cells_of(fit.m, fit.p, fit.q)
    if fit.reason:
        return {"cells": cells, "note": fit.reason.partition(":")[0].capitalize()}
    takeoff = None if math.isnan(fit.takeoff) else fit.takeoff
    t = np.linspace(0, run.last_adoption, FIT_POINTS)
    caution = f"Not comparable: p and q describe only the {cells[0]} who adopted."
    return {
        "cells": [*cells, f"{fit.r2:.4f}", f"{takeoff:.1f}" if takeoff else "none"],
        "caution": "" if run.is_comparable else caution,
        "takeoff": takeoff if run.is_comparable else None,
        "line": np.column_stack([t, 100 * fit.curve(t)]).round(3).tolist(),
    }
