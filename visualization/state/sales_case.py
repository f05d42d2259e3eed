"""A visitor's sales, read and fitted as a job, and the decision that follows from the fit."""

from typing import Any

from analysis.figures.forecast import plot_forecast
from analysis.sales.estimators import DEFAULT_METHOD
from analysis.sales.examples import load_example
from analysis.sales.series_fit import SeriesFit, fit_series
from batch.decisions.pricing import TERMS
from diffusion_io.series.series import ColumnChoiceError, read_series
from visualization.drawing.images import image_url
from visualization.state.decision_case import DecisionCase
from visualization.state.entries import read_entry
from visualization.state.job import Job, Report
from visualization.state.shown import Shown

READING = ("column", "sheet", "decimal", "encoding")
FITTING = {"values": "per period", "method": DEFAULT_METHOD, "m": ""}


class Study:
    """One sales series and what follows from it. Redoing a step discards the later ones."""

    def __init__(self) -> None:
        self.step = "Fit"
        self.source: str | tuple[str, bytes] | None = None
        """An example's name, or a file's name and contents."""
        self.entries = dict.fromkeys(READING, "") | FITTING
        self.columns: list[str] = []
        """The file's columns of values, if it has several."""
        self.fitting: Job[Shown[SeriesFit]] | None = None
        self.decision = DecisionCase()

    @property
    def fit(self) -> SeriesFit | None:
        """The fit, if there is one that makes a Bass curve."""
        shown = self.fitting.result if self.fitting else None
        return shown.value if shown and shown.value.is_valid else None

    def open(self, source: str | tuple[str, bytes]) -> None:
        """Fit another series, with nothing left over from the last."""
        self.source, self.columns, self.decision.typed_terms = source, [], {}
        self.entries = dict.fromkeys(READING, "") | FITTING
        self._fit()

    def enter(self, name: str, text: str) -> None:
        """Change how the series is read or fitted."""
        self.entries = self.entries | {name: text.strip()}
        if name == "sheet":
            self.entries["column"], self.columns = "", []
        self._fit()

    def show(self, step: str) -> None:
        self.step, fit = step, self.fit
        if step == "Explain" and fit:
            self.decision.draw_map(fit)

    def close(self) -> None:
        """Stop all work and forget its results."""
        if self.fitting:
            self.fitting.cancel()
        self.fitting = None
        self.decision.close()

    def _fit(self) -> None:
        source, entries, columns = self.source, self.entries, self.columns

        def work(_: Report) -> Shown[SeriesFit]:
            assert source is not None
            reading: dict[str, Any] = {name: entries[name] or None for name in READING}
            try:
                if isinstance(source, str):
                    series = load_example(source)
                else:
                    series = read_series(source[1], name=source[0], **reading)
            except ColumnChoiceError as error:
                columns[:] = error.columns
                raise ValueError(f"{source[0]}: choose which column to fit.") from None
            fit = fit_series(
                series,
                method=entries["method"],
                cumulative=entries["values"] == "running totals",
                m=read_entry(TERMS["market_size"], entries["m"]) if entries["m"] else None,
            )
            return Shown(fit, image_url(plot_forecast(fit)) if fit.is_valid else "")

        self.close()
        self.fitting = Job(work) if source else None
