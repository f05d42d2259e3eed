"""From a visitor's fit to a decision. Each step runs as a job and feeds the next."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from analysis.sales.result import SeriesFit
from batch import Calibration, Campaign, Option, calibrate_market, price_campaign
from batch.calibration.advertising import REACHED
from batch.calibration.matching import MARKETS, SIDE, TICK_LENGTH
from batch.calibration.sampling import FEWEST_MARKETS
from batch.campaigns.options import PERIOD, PROFIT_CUT, SPEND
from batch.campaigns.pricing import TERMS
from model import PARAMETERS
from visualization.drawing.images import fit_map_url, image_url
from visualization.state.apart import Report
from visualization.state.entries import MAX_SIDE, read_entry
from visualization.state.job import Job
from visualization.state.shown import Shown

OPTIONS = range(3)
LEVERS = ("gamma", "delta_u")
OPTION_TERMS = {"until": PERIOD, "profit_cut": PROFIT_CUT}
FACTS = {
    "reached": REACHED,
    "innovator_share": replace(
        PARAMETERS["innovator_share"],
        label="Share who would buy on advertising alone",
        help="a fraction: 0.03 is 3%",
    ),
}
MODEL_FACTS = {name: PARAMETERS[name] for name in ("k", "p_rewire", "delta_u", "delta_u_sd")} | {
    "tick_length": TICK_LENGTH
}
STARTS = {"launch": "At the launch", "now": "After the latest sales"}
# One server works for a whole class, so its markets start at a quarter of the library's size.
EFFORT = {
    "side": replace(SIDE, default=100, high=MAX_SIDE),
    "markets": replace(MARKETS, low=FEWEST_MARKETS, high=500, help="how many scenarios to find"),
}


@dataclass(frozen=True, eq=False)
class ShownCampaign(Shown[Campaign]):
    """With its memo, which has a figure of its own."""

    memo: str


class DecisionCase:
    """A calibration and the campaign priced in it. Redoing a step discards the later one."""

    def __init__(self) -> None:
        self.wide = False
        self.setting: int | None = None
        """The one setting to price, counting from 1, or None for all the scenarios."""
        self.facts = {name: str(spec.default) for name, spec in EFFORT.items()}
        self.typed_terms: dict[str, str] = {}
        self.mapping: Job[str] | None = None
        self.calibrating: Job[Shown[Calibration]] | None = None
        self.pricing: Job[ShownCampaign] | None = None
        self._peak: int | None = None

    @property
    def calibration(self) -> Calibration | None:
        shown = self.calibrating.result if self.calibrating else None
        return shown.value if shown else None

    def draw_map(self, fit: SeriesFit) -> None:
        if not self.mapping:
            self.mapping = Job(lambda _: fit_map_url({"Your fit": (fit.p, fit.q)}))

    def enter_fact(self, name: str, text: str) -> None:
        self._discard("calibrating", "pricing")
        self.facts[name] = text.strip()

    def calibrate(self, fit: SeriesFit | None) -> None:
        self._discard("calibrating", "pricing")
        if fit:
            self.setting, self._peak = None, fit.peak_period
            self.calibrating = Job(partial(_calibrate, fit, self.wide, self.facts), long=True)

    def choose(self, setting: int | None) -> None:
        """Choose one of the calibration's settings as the baseline, or all its scenarios."""
        if self.calibration and setting in (None, *range(1, len(self.calibration.settings) + 1)):
            self._discard("pricing")
            self.setting = setting

    def terms(self) -> dict[str, str]:
        """The campaign's entries: what was typed, or else an example on the scale of the data."""
        size = self.calibration.market_size if self.calibration else None
        example = {name: f"{spec.default:g}" for name, spec in TERMS.items()}
        sales = self.calibration.sales if self.calibration else None
        start = self.typed_terms.get(
            "start", "now" if sales and sales.is_still_selling else "launch"
        )
        horizon = max(sales.now // 2, 4) if sales and start == "now" else self._peak
        example |= {"market_size": "", "start": start, "horizon": str(horizon or "")}
        for option, (share, gamma) in zip(OPTIONS, [(0.02, 1.5), (0.1, 2)], strict=False):
            example[f"investment{option}"] = f"{float(f'{share * size:.1g}'):.12g}" if size else ""
            example[f"gamma{option}"] = f"{gamma}x"
        return example | self.typed_terms

    @property
    def has_own_amounts(self) -> bool:
        """Whether the visitor has replaced any of the example's sums of money."""
        return any(name.startswith(("profit", "investment")) for name in self.typed_terms)

    def enter_term(self, name: str, text: str) -> None:
        self._discard("pricing")
        self.typed_terms[name] = text.strip()

    def price(self) -> None:
        self._discard("pricing")
        if self.calibration:
            work = partial(_price, self.calibration, self.setting, self.terms())
            self.pricing = Job(work, long=True)

    def close(self) -> None:
        """Stop all work and forget its results."""
        self._discard("mapping", "calibrating", "pricing")

    def _discard(self, *jobs: str) -> None:
        for name in jobs:
            if job := getattr(self, name):
                job.cancel()
            setattr(self, name, None)


def _calibrate(
    fit: SeriesFit, wide: bool, facts: dict[str, str], report: Report
) -> Shown[Calibration]:
    specs = FACTS | MODEL_FACTS
    known = {name: read_entry(spec, facts[name]) for name, spec in specs.items() if facts.get(name)}
    known |= {name: read_entry(spec, facts[name]) for name, spec in EFFORT.items()}
    result = calibrate_market(fit, wide=wide, workers=1, progress=report, **known)
    stars = {"Your fit": (fit.p, fit.q)}
    if not result.reached and result.p > 0:
        stars["Nearest setting"] = result.p, result.q
    return Shown(result, fit_map_url(stars))


def _price(
    calibration: Calibration, setting: int | None, entries: dict[str, str], report: Report
) -> ShownCampaign:
    needed = [name for name in TERMS if entries[name] or name != "market_size"]
    terms = {name: read_entry(TERMS[name], entries[name]) for name in needed}
    names = ("investment", *LEVERS, *OPTION_TERMS)
    rows = [{n: text for n in names if (text := entries.get(f"{n}{row}"))} for row in OPTIONS]
    options = [_option(row) for row in rows if row]
    terms["from_now"] = entries["start"] == "now"
    result = price_campaign(calibration, options, setting=setting, progress=report, **terms)
    return ShownCampaign(result, image_url(result.plot()), result.memo())


def _option(typed: dict[str, str]) -> Option:
    terms: dict[str, Any] = {
        name: read_entry(spec, typed[name]) for name, spec in OPTION_TERMS.items() if name in typed
    }
    # The app never counts in simulated agents, so a plain number for advertising is real buyers.
    levers = {"reached" if n == "gamma" else n: typed[n] for n in LEVERS if n in typed}
    return Option(read_entry(SPEND, typed.get("investment", "")), {0: levers}, **terms)
