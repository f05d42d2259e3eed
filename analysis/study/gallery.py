"""Which figures a sweep gets, and saving them."""

import io
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from analysis.figures.comparison import plot_comparison
from analysis.figures.effects import plot_effects
from analysis.figures.envelope import plot_envelope
from analysis.figures.fits import plot_fits
from analysis.figures.indices import plot_sampled_runs, plot_sobol
from analysis.figures.placement import plot_placement
from analysis.figures.pq_map import plot_pq_map
from analysis.figures.states import plot_states
from analysis.figures.style import styled
from analysis.figures.takeoff import plot_takeoff
from analysis.literature import literature_points
from analysis.study.envelope import GRID, published_counterpart
from analysis.study.findings import Findings
from analysis.study.published import published_table
from analysis.study.selection import VARIED_IN_PAPER, Unsupported
from analysis.study.stored_sweep import SweepResult
from diffusion_io.files import replacing

DPI = 200
FIGURES = ["fits", "envelope", "pq_map", "takeoff", "comparison", "placement", "effects", "sobol"]
FIGURES += ["states"]


Mapper = Callable[[Callable[[str], Any], Iterable[str]], Iterable[Any]]


@dataclass(frozen=True)
class Plate:
    """A figure's files, or the reason why there is no such figure."""

    name: str
    png: bytes = b""
    pdf: bytes = b""
    lack: str = ""


def figure_path(folder: Path, name: str, kind: str) -> Path:
    return folder / "figures" / f"{FIGURES.index(name) + 1}_{name}.{kind}"


def save_figures(draw: Callable[[str], Plate], folder: Path, mapper: Mapper) -> dict[str, Plate]:
    """Save each figure that the sweep supports, and remove an earlier copy of any other."""
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    plates = {plate.name: plate for plate in mapper(draw, FIGURES)}
    for name, plate in plates.items():
        for kind, data in [("png", plate.png), ("pdf", plate.pdf)]:
            if plate.lack:
                figure_path(folder, name, kind).unlink(missing_ok=True)
            else:
                with replacing(figure_path(folder, name, kind)) as file:
                    file.write(data)
    return plates


@styled()
def draw_plate(findings: Findings, points: pd.DataFrame | None, name: str) -> Plate:
    """One of `FIGURES`. It writes no file, so it can run in any process."""
    result, envelopes, comparison = findings.result, findings.envelopes, findings.comparison

    def takeoff() -> Figure:
        if result.sampling:
            raise Unsupported("It needs a grid of gamma or of p_rewire.")
        return plot_takeoff(result)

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
        if result.sampling:
            return plot_sampled_runs(result)
        if _keeps_to_paper(result):
            raise Unsupported("This sweep varies only what the figures above show.")
        return plot_effects(result)

    drawings: list[Callable[[], Figure]] = [
        lambda: plot_fits(result),
        envelope,
        pq_map,
        takeoff,
        against_table,
        lambda: plot_placement(result),
        effects,
        lambda: plot_sobol(findings.sobol),
        lambda: plot_states(result),
    ]
    try:
        return Plate(name, *_png_and_pdf(drawings[FIGURES.index(name)]()))
    except Unsupported as lack:
        return Plate(name, lack=str(lack))


def _keeps_to_paper(result: SweepResult) -> bool:
    """Whether the sweep is a γ × Pr grid that varies only among the paper's values."""
    axes, table = result.axes, published_table()
    return set(GRID) <= set(axes) <= set(VARIED_IN_PAPER) and all(
        set(result.runs[name].unique()) <= set(table[name]) for name in axes
    )


def _png_and_pdf(figure: Figure) -> tuple[bytes, bytes]:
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
    png, pdf = io.BytesIO(), io.BytesIO()
    figure.savefig(png, format="png", dpi=DPI, pil_kwargs={"compress_level": 1})
    figure.savefig(pdf, format="pdf", dpi=DPI, metadata={"CreationDate": None})
    return png.getvalue(), pdf.getvalue()
