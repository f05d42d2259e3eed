"""From a visitor's sales to a decision. Each step runs as a job and feeds the next."""

from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from analysis.figures.forecast import plot_forecast
from analysis.sales.estimators import DEFAULT_METHOD
from analysis.sales.examples import load_example
from analysis.sales.series_fit import SeriesFit, fit_series
from batch import Calibration, Campaign, calibrate_market, price_campaign
from batch.decisions.pricing import INVESTMENT, TERMS
from diffusion_io.series.series import ColumnChoiceError, read_series
from visualization.drawing.images import fit_map_url, image_url
from visualization.state.entries import read_entry
from visualization.state.job import Job, Report

Value = TypeVar("Value")

READING = ("column", "sheet", "decimal", "encoding")
FITTING = {"values": "per period", "method": DEFAULT_METHOD, "m": ""}
OPTIONS = range(3)


@dataclass(frozen=True, eq=False)
class Shown(Generic[Value]):
    """A step's result with its figure, which is too slow to draw on the page's own thread."""

    value: Value
    image: str


class Study:
    """One sales series and what follows from it. Redoing a step discards the later ones."""

    def __init__(self) -> None:
        self.step = "Fit"
        self.source: str | tuple[str, bytes] | None = None
        """An example's name, or a file's name and contents."""
        self.entries = dict.fromkeys(READING, "") | FITTING
        self.columns: list[str] = []
        """The file's columns of values, if it has several."""
        self.wide = False
        self.setting = 0
        self.typed_terms: dict[str, str] = {}
        self.fitting: Job[Shown[SeriesFit]] | None = None
        self.mapping: Job[str] | None = None
        self.calibrating: Job[Shown[Calibration]] | None = None
        self.pricing: Job[Shown[Campaign]] | None = None

    @property
    def fit(self) -> SeriesFit | None:
        """The fit, if there is one that makes a Bass curve."""
        shown = self.fitting.result if self.fitting else None
        return shown.value if shown and shown.value.is_valid else None

    @property
    def calibration(self) -> Calibration | None:
        shown = self.calibrating.result if self.calibrating else None
        return shown.value if shown else None

    def open(self, source: str | tuple[str, bytes]) -> None:
        """Fit another series, with nothing left over from the last."""
        self.source, self.columns, self.typed_terms = source, [], {}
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
        if step == "Explain" and fit and not self.mapping:
            self.mapping = Job(lambda _: fit_map_url({"Your fit": (fit.p, fit.q)}))

    def calibrate(self) -> None:
        fit, wide = self.fit, self.wide

        def work(report: Report) -> Shown[Calibration]:
            assert fit is not None
            result = calibrate_market(fit, wide=wide, progress=report)
            stars = {"Your fit": (fit.p, fit.q)}
            if not result.reached:
                stars["Nearest setting"] = result.p, result.q
            return Shown(result, fit_map_url(stars))

        self._discard("calibrating", "pricing")
        self.setting = 0
        self.calibrating = Job(work, long=True) if fit else None

    def choose(self, setting: int) -> None:
        """Choose which of the calibration's settings is the baseline."""
        if self.calibration and setting in range(len(self.calibration.settings)):
            self._discard("pricing")
            self.setting = setting

    def terms(self) -> dict[str, str]:
        """The campaign's entries: what was typed, or else an example on the scale of the data."""
        size = self.calibration.market_size if self.calibration else None
        example = {name: f"{spec.default:g}" for name, spec in TERMS.items()}
        example["market_size"] = f"{size:.6g}" if size else ""
        example["horizon"] = str(self.fit.peak_period) if self.fit else ""
        for option, (share, gamma) in zip(OPTIONS, [(0.02, 1.5), (0.1, 2)], strict=False):
            example[f"investment{option}"] = f"{float(f'{share * size:.1g}'):.12g}" if size else ""
            example[f"gamma{option}"] = f"{gamma}x"
        return example | self.typed_terms

    def enter_term(self, name: str, text: str) -> None:
        self._discard("pricing")
        self.typed_terms[name] = text.strip()

    def price(self) -> None:
        calibration, entries, setting = self.calibration, self.terms(), self.setting

        def work(report: Report) -> Shown[Campaign]:
            assert calibration is not None
            terms = {name: read_entry(spec, entries[name]) for name, spec in TERMS.items()}
            rows = [
                [entries.get(f"{n}{row}", "") for n in ("investment", "gamma")] for row in OPTIONS
            ]
            options = [(read_entry(INVESTMENT, spend), gamma) for spend, gamma in filter(any, rows)]
            baseline = replace(calibration, settings=(calibration.settings[setting],))
            result = price_campaign(baseline, options, progress=report, **terms)
            return Shown(result, image_url(result.plot()))

        self._discard("pricing")
        self.pricing = Job(work, long=True) if calibration else None

    def close(self) -> None:
        """Stop all work and forget its results."""
        self._discard("fitting", "mapping", "calibrating", "pricing")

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

    def _discard(self, *jobs: str) -> None:
        for name in jobs:
            if job := getattr(self, name):
                job.cancel()
            setattr(self, name, None)
