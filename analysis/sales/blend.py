"""The default forecast: the Bass curve as far as the series bears it out, and recent sales beyond.

Real products stray from the curve, and mostly outlast it. So the forecast is a geometric mean of
the curve's posterior and of recent sales carried forward. The curve's weight falls as its own
forecast gets less sure and as it misses the latest data. The weight that it loses also lets the
level of sales drift at random, which widens the intervals.
"""

import math
from dataclasses import dataclass

import numpy as np

from analysis.sales.curves import Floats
from analysis.sales.history import History
from analysis.sales.uncertainty import SEED, Posterior

FLOOR = 0.03  # sales under this share of the mean so far are as good as none
RECENCY = 0.8  # what a period counts for, beside the one after it
STEPS_AHEAD = 5  # over which the curve's forecast is judged
MOST_STEPS = 30  # a longer series is judged in steps of several periods
COLLAPSE = 0.15  # two periods under this share of the recent level are no zigzag
TAILS = 4  # the drift has Student's t distribution, with these degrees of freedom


@dataclass(frozen=True)
class Constants:
    """Chosen on real series. docs/forecasts.md has the method and the credits."""

    doubt: float = 1.1  # at which the curve has half the weight
    roughness: float = 0.5  # at which the last period has half the say in the recent level
    growth: float = 0.8  # of sales, as a share of the growth of the total
    fade: float = 0.15  # taken off that growth in each period
    drift: float = 1.5


@dataclass(frozen=True, eq=False)
class Blend:
    """The forecast for a history that has no dips or seasons."""

    history: History
    posterior: Posterior
    doubt: float
    roughness: float
    constants: Constants = Constants()

    @classmethod
    def of(cls, history: History, posterior: Posterior) -> "Blend":
        return cls(history, posterior, _doubt(history, posterior), _roughness(history))

    @property
    def weight(self) -> float:
        """The curve's share in the forecast."""
        return 1 / (1 + (self.doubt / self.constants.doubt) ** 3)

    def estimate(self, edges: Floats) -> Floats:
        """The sales to expect between these edges, which start where the data end."""
        return self._mean(self.posterior.median(edges), edges)

    def trend(self, edges: Floats) -> Floats:
        """Recent sales carried forward. They grow while the total grows fast, and then fade."""
        history, constants = self.history, self.constants
        # A smooth series is best told by its last period, and a rough one by several.
        span = self.roughness / constants.roughness * math.sqrt(max(edges[0] / MOST_STEPS, 1))
        totals, recency = history.sales.cumsum(), span / (1 + span)
        if _has_collapsed(history.rates, recency):
            recency = 0
        total = totals[-1]
        rate = total * _recent(history.rates, recency) / _recent(totals, recency)
        fade = constants.fade * min(20 / edges[0], 1)  # a long life fades slowly
        sales = []
        for width in np.diff(edges):
            rate *= math.exp(width * (constants.growth * min(rate / total, 1) - fade))
            total += width * rate
            sales.append(width * rate)
        return np.array(sales)

    def futures(self, edges: Floats) -> Floats:
        """Rows of sales that could come between these edges."""
        weight, widths = self.weight, np.diff(edges)
        futures = self._mean(self.posterior.futures(edges), edges)
        rng = np.random.default_rng(SEED + 1)
        pace = self.constants.drift * (1 - weight) / edges[0] ** (1 / 3)
        pace *= np.sqrt(TAILS / rng.chisquare(TAILS, (len(futures), 1)))
        steps, jitters = rng.standard_normal((widths.size, 2, len(futures))).transpose(1, 2, 0)
        # Far ahead the drift dies down, or some futures would outsell any market.
        steps *= np.sqrt(widths) / np.maximum((edges[1:] - edges[0]) / max(edges[0] / 12, 5), 1)
        jitter = min(self.roughness, 1) * math.sqrt(1 - weight)
        noise = np.minimum(pace * steps.cumsum(axis=1), 20) + jitter * jitters - jitter**2 / 2
        floor = _floor(self.history) * widths  # so that sales can stop, and can start again
        return np.maximum((futures + floor) * np.exp(noise) - floor, 0)

    def _mean(self, curve: Floats, edges: Floats) -> Floats:
        """A geometric mean, because in a plain one the larger of the two would decide."""
        floor, weight = _floor(self.history) * np.diff(edges), self.weight
        mean = (curve + floor) ** weight * (self.trend(edges) + floor) ** (1 - weight)
        return np.maximum(mean - floor, 0)


def _doubt(history: History, posterior: Posterior) -> float:
    """The width of the curve's 80% interval and 4 times its recent misses, as ratios."""
    stride = math.ceil(history.sales.size / MOST_STEPS)
    futures = posterior.futures(history.ahead(STEPS_AHEAD * stride))
    low, high = np.quantile(futures.mean(axis=1), [0.1, 0.9]) + _floor(history)
    steps = history.merged(stride)
    fitted = posterior.median(steps.edges) / steps.widths
    misses = _recent(abs(steps.rates - fitted), RECENCY)
    level = _recent((steps.rates + fitted) / 2 + _floor(history), RECENCY)
    return math.hypot(math.log(high / low), 4 * misses / level)


def _roughness(history: History) -> float:
    """How far recent sales zigzag, as a share of their level."""
    rates = history.rates
    if history.widths[0] > 1 and rates.size > 3:  # the years before a late first total
        rates = rates[1:]
    recency = RECENCY ** min(MOST_STEPS / rates.size, 1)
    level = _recent(rates[1:-1] + _floor(history), recency)
    return _recent(abs(np.diff(rates, 2)), recency) / level


def _has_collapsed(rates: Floats, recency: float) -> bool:
    """Whether sales have stayed far below their recent level, or have halved three times running.

    Zeros at the end are no evidence, because a count that stalls often starts again.
    """
    rates = np.trim_zeros(rates, "b")
    if rates.size < 4 or not rates[-2]:
        return False
    has_stayed_down = rates[-2:].max() < COLLAPSE * _recent(rates, recency)
    return bool(has_stayed_down or (rates[-3:] < rates[-4:-1] / 2).all())


def _floor(history: History) -> float:
    return FLOOR * history.sales.sum() / history.widths.sum()


def _recent(values: Floats, recency: float) -> float:
    return float(np.average(values, weights=recency ** np.arange(values.size)[::-1]))
