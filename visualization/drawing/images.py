"""The library's figures, as images for a page."""

import io
import threading
from collections.abc import Mapping, Sequence
from functools import cache, partial

from matplotlib.figure import Figure

from analysis.figures.pq_map import plot_pq_map
from analysis.figures.style import RED, styled
from analysis.literature import literature_points
from analysis.study.envelope import Envelope, sweep_envelopes
from batch import run_sweep
from model import PARAMETERS
from visualization.drawing.charts import PIN_COLOURS
from visualization.drawing.picture import png_url
from visualization.state.apart import run_apart
from visualization.state.run import Record

ENVELOPE_REPLICATES = 3
_sweeping = threading.Lock()

Point = tuple[float, float]


def image_url(figure: Figure) -> str:
    """A figure in the form that an <img> takes."""
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=160)
    return png_url(file.getvalue())


def envelopes() -> list[Envelope]:
    """The envelopes of the paper's Fig. 3, from our own sweep. It runs once for all visitors."""
    with _sweeping:
        return _swept_envelopes()


@cache
def _swept_envelopes() -> list[Envelope]:
    fixed = {name: PARAMETERS[name].default for name in ("placement", "delta_u")}
    sweep = partial(run_sweep, replicates=ENVELOPE_REPLICATES, workers=1, progress=False, **fixed)
    return run_apart(lambda _: sweep_envelopes(sweep()))


def fit_map_url(stars: Mapping[str, Point]) -> str:
    """The p–q map with a star for each named point."""
    return image_url(
        plot_pq_map(envelopes(), literature_points(), highlights=stars, numbered=False)
    )


def run_map_url(trail: Sequence[Record], pinned: Sequence[Record]) -> str:
    """The p–q map with the last run of `trail` as a star, a line through all, and the pins."""
    star = {} if trail[-1].fit.reason else {"This run": _point(trail[-1])}
    figure = plot_pq_map(envelopes(), literature_points(), highlights=star)
    figure.set_size_inches(6.4, 5.6)
    axes = figure.axes[0]
    with styled():
        axes.plot(*zip(*map(_point, trail), strict=True), "o:", color=RED, alpha=0.55, zorder=4)
        for record, colour in zip(pinned, PIN_COLOURS, strict=False):
            axes.plot(*_point(record), "o", color=colour, ms=9, mec="black", mew=0.6, zorder=4)
    # The map sets its limits without knowing of these points.
    right, top = axes.dataLim.max
    axes.set_xlim(right=max(axes.get_xlim()[1], 1.2 * right))
    axes.set_ylim(top=max(axes.get_ylim()[1], 1.04 * top))
    return image_url(figure)


def _point(record: Record) -> Point:
    return record.fit.p, record.fit.q
