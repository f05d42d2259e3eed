"""Which figures a sweep gets, and saving them."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from analysis.figures.comparison import plot_comparison
from analysis.figures.effects import plot_effects
from analysis.figures.envelope import plot_envelope
from analysis.figures.fits import plot_fits
from analysis.figures.placement import plot_placement
from analysis.figures.pq_map import plot_pq_map
from analysis.figures.style import styled
from analysis.figures.takeoff import plot_takeoff
from analysis.files import replacing
from analysis.literature import literature_points
from analysis.memory import collector_paused
from analysis.sweeps.envelope import GRID, Envelope, published_counterpart
from analysis.sweeps.published import Comparison, published_table
from analysis.sweeps.settings import PAPER_AXES, Unsupported
from analysis.sweeps.stored_sweep import SweepResult

DPI = 200
FIGURES = ("fits", "envelope", "pq_map", "takeoff", "comparison", "placement", "effects")


@dataclass(frozen=True)
class Plate:
    """A saved figure's PNG, or the reason why there is no such figure."""

    png: bytes = b""
    lack: str = ""


def figure_path(folder: Path, name: str, kind: str) -> Path:
    return folder / "figures" / f"{FIGURES.index(name) + 1}_{name}.{kind}"


@styled()
@collector_paused()
def save_figures(
    result: SweepResult,
    folder: Path,
    envelopes: list[Envelope] | Unsupported,
    comparison: Comparison | None,
    points: pd.DataFrame | None,
) -> dict[str, Plate]:
    """Save each figure that the sweep supports, and remove an earlier copy of any other."""

    def envelope() -> Figure:
        if isinstance(envelopes, Unsupported):
            raise envelopes
        return plot_envelope(envelopes[0], published_counterpart(envelopes[0]))

    def pq_map() -> Figure:
        if not isinstance(envelopes, Unsupported):
            return plot_pq_map(envelopes, literature_points(), points=points)
        return plot_pq_map([], literature_points(), points=points, runs=result.runs)

    def against_table() -> Figure:
        if comparison is None:
            raise Unsupported("It needs runs with uniform placement and the paper's settings.")
        return plot_comparison(comparison)

    def effects() -> Figure:
        if _keeps_to_paper(result):
            raise Unsupported("This sweep varies only what the figures above show.")
        return plot_effects(result)

    drawings: list[Callable[[], Figure]] = [
        lambda: plot_fits(result),
        envelope,
        pq_map,
        lambda: plot_takeoff(result),
        against_table,
        lambda: plot_placement(result),
        effects,
    ]
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    plates = {}
    for name, draw in zip(FIGURES, drawings, strict=True):
        png, pdf = (figure_path(folder, name, kind) for kind in ("png", "pdf"))
        try:
            plates[name] = Plate(_save(draw(), png, pdf))
        except Unsupported as lack:
            plates[name] = Plate(lack=str(lack))
            png.unlink(missing_ok=True)
            pdf.unlink(missing_ok=True)
    return plates


def _keeps_to_paper(result: SweepResult) -> bool:
    """Whether the sweep is a γ × Pr grid that varies only among the paper's values."""
    axes, table = result.axes, published_table()
    return set(GRID) <= set(axes) <= set(PAPER_AXES) and all(
        set(result.runs[name].unique()) <= set(table[name]) for name in axes
    )


def _save(figure: Figure, png: Path, pdf: Path) -> bytes:
    # A ligature such as "fi" makes a PDF embed the font twice, and embedding is its slowest step.
    if hasattr(Text, "set_fontfeatures"):  # older Matplotlib draws no ligatures
        for text in figure.findobj(Text):
            text.set_fontfeatures(["-liga"])
    # Left to itself, savefig would lay the figure out and draw it twice for each format.
    figure.set_dpi(DPI)
    FigureCanvasAgg(figure)  # so that the layout and the PNG share their measurements of text
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=DPI, pil_kwargs={"compress_level": 1})
    with replacing(png) as file:
        file.write(image.getvalue())
    with replacing(pdf) as file:
        figure.savefig(file, format="pdf", dpi=DPI, metadata={"CreationDate": None})
    return image.getvalue()
