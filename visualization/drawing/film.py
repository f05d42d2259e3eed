"""Runs as the plain data that the player takes."""

import base64
import math
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from model import Network, adopters_needed
from model.run.ending import GAVE_UP, MAX_TICKS
from model.run.records import NOT_YET
from model.states import States
from model.utility import TIE_OR_BETTER
from visualization.state.entries import written
from visualization.state.history import History
from visualization.state.run import Run
from visualization.state.settings import phrase, tell_apart

FIT_POINTS = 120
VARIETY = {"topology", "p_rewire", "alpha_sd", "delta_u_sd"}  # these make people's needs differ
ENDINGS = {GAVE_UP: "Cut short", MAX_TICKS: "Cut short"}


def film_of(run: Run, name: str, look: int = 0) -> dict[str, Any]:
    """All that it takes to play a run. `look` chooses the colour and dashes of its line."""
    engine = "Run on the array model, which gives the same ticks as the agents."
    if run.settings.entry("activation") == "random":
        engine = "Run on the real agents, as random order needs them."
    elif run.why_agents:
        engine = f"Run on the real agents, because {run.why_agents}."
    return row_of(run, name, look) | {
        "ticks": pack(run.adoption_tick),
        "innovators": pack(np.flatnonzero(run.is_innovator)),
        "states": run.history and _frames(run.history),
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
        "shares": run.history and _shares(run.history, len(run.adoption_tick)),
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


def colours_of(states: States) -> list[int]:
    """Each state's place in the player's colours, whose first few are the easiest to tell apart."""
    order = list(dict.fromkeys([states.names[0], *states.adopted, *states.names]))
    return [order.index(name) for name in states.names]


def pack(numbers: ArrayLike) -> dict[str, Any]:
    """Whole numbers of −1 or more, in as few bytes each as hold them."""
    array = np.asarray(numbers)
    width = np.min_scalar_type(-1 - int(array.max(initial=0))).itemsize
    return {"width": width, "data": base64.b64encode(array.astype(f"<i{width}").tobytes()).decode()}


def pack_links(network: Network) -> str:
    """The steps from tail to tail, then from each tail to its head: on a lattice, all alike."""
    tails, heads = network.links()
    rows = np.concatenate([np.diff(tails, prepend=0), heads - tails]).astype("<i4")
    return base64.b64encode(zlib.compress(rows.tobytes())).decode()


def cells_of(m: float, p: float = math.nan, q: float = math.nan) -> list[str]:
    """A fit's numbers as the table shows them. Without a p there is only m."""
    share = f"{m:.1%}" if m < 0.999 else f"{math.floor(10_000 * m) / 100:g}%"
    if math.isnan(p):
        return [share]
    return [share, f"{p:.4f}" if p >= 0.0001 else f"{p:.0e}", f"{q:.3f}"]


def _frames(history: History) -> dict[str, Any]:
    frames = base64.b64encode(history.packed).decode()
    return {"names": history.states.names, "colours": colours_of(history.states), "frames": frames}


def _shares(history: History, size: int) -> list[dict[str, Any]]:
    """A line for each state after the first."""
    states, counts = history.states, (history.shares * size).round().astype(int)
    return [
        {
            "name": name,
            "colour": colour,
            "adopted": name in states.adopted,
            "counts": pack(counts[name]),
        }
        for name, colour in zip(states.names[1:], colours_of(states)[1:], strict=True)
    ]


def _ending(run: Run) -> str:
    """How the run ended. "Stalled" is kept for a product that failed."""
    if run.history:
        return "Last tick" if run.end_reason == MAX_TICKS else "At rest"
    left = int((run.adoption_tick == NOT_YET).sum())
    stopped = f"Won all but {left:,}" if run.is_comparable else "Stalled"
    return ENDINGS.get(run.end_reason or "", stopped) if left else "Finished"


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
