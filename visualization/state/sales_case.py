"""A visitor's sales, read and fitted as a job, and the decision that follows from the fit."""

from dataclasses import dataclass
from typing import Any

from analysis.figures.forecast import plot_forecast
from analysis.sales.estimators import DEFAULT_METHOD
from analysis.sales.examples import load_example
from analysis.sales.forecasting import DEFAULT_CURVE
from analysis.sales.series_fit import SeriesFit, fit_series
from batch.campaigns.pricing import TERMS
from diffusion_io.series.series import ColumnChoiceError, read_series
from visualization.drawing.images import image_url
from visualization.state.decision_case import DecisionCase
from visualization.state.entries import read_entry
from visualization.state.flag_wording import without_flags
from visualization.state.job import Job, Report
from visualization.state.shown import Shown

READING = ("column", "sheet", "decimal", "encoding")
AS_IT_IS = "none"
FITTING = {
    "values": "per period",
    "per": AS_IT_IS,
    "launch": "",
    "method": DEFAULT_METHOD,
    "m": "",
    "curve": DEFAULT_CURVE,
}


@dataclass(frozen=True, eq=False)
class ShownFit(Shown[SeriesFit]):
    """With its `to_dict()`, which is as slow to work out as the figure."""

    summary: dict[str, Any]


class Study:
    """One sales series and what follows from it. Redoing a step discards the later ones."""

    def __init__(self) -> None:
        self.step = "Fit"
        self.source: str | tuple[str, bytes] | None = None
        """An example's name, or a file's name and contents."""
        self.entries = dict.fromkeys(READING, "") | FITTING
        self.columns: list[str] = []
        """The names of the file's series, if it has several."""
        self.fitting: Job[ShownFit] | None = None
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

        def work(_: Report) -> ShownFit:
            assert source is not None
            reading: dict[str, Any] = {name: entries[name] or None for name in READING}
            reading["per"] = None if entries["per"] == AS_IT_IS else entries["per"]
            reading["cumulative"] = entries["values"] == "running totals"
            try:
                if isinstance(source, str):
                    series = load_example(source)
                else:
                    series = read_series(source[1], name=source[0], **reading)
            except ColumnChoiceError as error:
                columns[:] = error.columns
                advice = "Under Series, choose which column to fit."  # that menu has the names
                raise ValueError(f"{source[0]}: {error.problem}. {advice}") from None
            except ValueError as error:
                raise ValueError(without_flags(str(error))) from None
            fit = fit_series(
                series,
                method=entries["method"],
                cumulative=reading["cumulative"],
                launch=entries["launch"] or None,
                m=read_entry(TERMS["market_size"], entries["m"]) if entries["m"] else None,
            )
            curve = entries["curve"]
            image = image_url(plot_forecast(fit, curve=curve)) if fit.is_valid else ""
            return ShownFit(fit, image, fit.to_dict(curve=curve))

        self.close()
        self.fitting = Job(work) if source else None
