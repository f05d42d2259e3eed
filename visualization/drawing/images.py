"""The library's figures, as images for a page."""

import base64
import io
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from analysis.figures.pq_map import plot_pq_map
from analysis.literature import literature_points
from analysis.study.envelope import Envelope, sweep_envelopes
from batch import run_sweep
from model import PARAMETERS
from visualization.state.apart import once_apart
from visualization.state.run import Run

ENVELOPE_REPLICATES = 3
MAP_INCHES = 6.4, 5.6
MAP_P, MAP_Q = 0.3, 1.5  # the least that the map reaches

Point = tuple[float, float]


def image_url(figure: Figure) -> str:
    """A figure in the form that an <img> takes."""
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=160)
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()


@once_apart
def envelopes() -> list[Envelope]:
    """The envelopes of the paper's Fig. 3, from our own sweep."""
    fixed = {name: PARAMETERS[name].default for name in ("placement", "delta_u")}
    sweep = run_sweep(replicates=ENVELOPE_REPLICATES, workers=1, progress=False, **fixed)
    return sweep_envelopes(sweep)


def fit_map_url(stars: Mapping[str, Point]) -> str:
    """The p–q map with a star for each named point."""
    return image_url(
        plot_pq_map(envelopes(), literature_points(), highlights=stars, numbered=False)
    )


def run_map(runs: Sequence[Run]) -> tuple[str, list[list[float]]]:
    """A p–q map that has room for these runs, and where each lies, in hundredths of an inch.

    The browser draws the runs, so all visitors share a few maps.
    """
    points = np.array([(run.fit.p, run.fit.q) for run in runs]).reshape(-1, 2)
    p, q = 1.05 * points.max(axis=0, initial=0)
    url, transform = _empty_map(_widened(MAP_P, p, 10), _widened(MAP_Q, q, 2))
    places = (transform.transform(points) * [1, -1] + [0, 1]) * MAP_INCHES * 100
    return url, places.round(1).tolist()


def _widened(limit: float, value: float, factor: int) -> float:
    return limit * factor ** math.ceil(math.log(max(value / limit, 1), factor))


@once_apart
def _empty_map(right: float, top: float) -> tuple[str, Any]:
    figure = plot_pq_map(envelopes(), literature_points())
    figure.set_size_inches(MAP_INCHES)
    axes = figure.axes[0]
    axes.set_xlim(right=max(axes.get_xlim()[1], right))
    axes.set_ylim(top=max(axes.get_ylim()[1], top))
    return image_url(figure), (axes.transData - figure.transFigure).frozen()
