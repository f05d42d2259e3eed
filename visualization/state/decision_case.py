"""From a visitor's fit to a decision. Each step runs as a job and feeds the next."""

from dataclasses import replace

from analysis.sales.series_fit import SeriesFit
from batch import Calibration, Campaign, calibrate_market, price_campaign
from batch.decisions.pricing import INVESTMENT, TERMS
from visualization.drawing.images import fit_map_url, image_url
from visualization.state.entries import read_entry
from visualization.state.job import Job, Report
from visualization.state.shown import Shown

OPTIONS = range(3)


class DecisionCase:
    """A calibration and the campaign priced in it. Redoing a step discards the later one."""

    def __init__(self) -> None:
        self.wide = False
        self.setting = 0
        self.typed_terms: dict[str, str] = {}
        self.mapping: Job[str] | None = None
        self.calibrating: Job[Shown[Calibration]] | None = None
        self.pricing: Job[Shown[Campaign]] | None = None
        self._fit: SeriesFit | None = None

    @property
    def calibration(self) -> Calibration | None:
        shown = self.calibrating.result if self.calibrating else None
        return shown.value if shown else None

    def draw_map(self, fit: SeriesFit) -> None:
        if not self.mapping:
            self.mapping = Job(lambda _: fit_map_url({"Your fit": (fit.p, fit.q)}))

    def calibrate(self, fit: SeriesFit | None) -> None:
        self._fit, wide = fit, self.wide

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
        example["horizon"] = str(self._fit.peak_period) if self._fit else ""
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
        self._discard("mapping", "calibrating", "pricing")

    def _discard(self, *jobs: str) -> None:
        for name in jobs:
            if job := getattr(self, name):
                job.cancel()
            setattr(self, name, None)
