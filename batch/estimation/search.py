"""The values with the highest likelihood, and their intervals by profile likelihood."""

import bisect
import itertools
import math
from collections.abc import Callable, Mapping
from functools import cache, cached_property

import numpy as np
from scipy import optimize

from model.spec import Spec
from model.watch.stand_in import NeedsAgents

Values = dict[str, float]
Z = 1.959964  # a 95% interval holds the values whose log-likelihood is within Z² / 2 of the best
INVALID = -1e15
MOST_COMBINATIONS = 200


class Search:
    """Maximises a log-likelihood over the parameters in `specs`.

    It uses no gradient, because a rule with a threshold has a likelihood made of steps.
    """

    def __init__(self, log_likelihood: Callable[[Values], float], specs: Mapping[str, Spec]):
        self._log_likelihood, self.specs = log_likelihood, specs
        self.whole = {name: _whole_values(spec) for name, spec in specs.items() if spec.is_whole}
        if math.prod(map(len, self.whole.values())) > MOST_COMBINATIONS:
            raise ValueError(
                f"There are over {MOST_COMBINATIONS} ways to give whole numbers to "
                f"{', '.join(self.whole)}, which is too many to try. Give a parameter a value or a "
                "narrower range, or write its default as 1.0 if it may be a fraction."
            )
        self.best: Values = {name: spec.default for name, spec in specs.items()}
        self.highest = log_likelihood(self.best)  # an error at the defaults is the rule's own
        self._maximise({}, None)
        for name, spec in specs.items():  # the search only creeps up to a limit
            for end in {spec.low, spec.high} - {-math.inf, math.inf}:
                if self._try(at_end := self.best | {name: end}) >= self.highest - 1e-6:
                    self.best = at_end
                    break

    def intervals(self) -> dict[str, tuple[float, float]]:
        """Each parameter's 95% interval. An end that the data do not set is its range's."""
        while True:
            highest = self.highest
            found = {name: (self._end(name, -1), self._end(name, 1)) for name in self.specs}
            if self.highest < highest + 0.01:  # or a profile has come upon a higher peak
                return found
            self._maximise({}, self.best)

    def is_inseparable(self, name: str, interval: tuple[float, float]) -> bool:
        """Whether the other parameters can undo a large change in this one, at no cost."""
        best = self.best[name]
        far = max(interval, key=lambda end: abs(end - best)) - best
        if math.isinf(far):
            far = math.copysign(100 * self._step(self.best, name, 1), far)
        moved = {name: self._within(name, best + far / 4)}
        alone = self.highest - self._try(self.best | moved)
        return alone > 0.1 and self.highest - self._maximise(moved, self.best)[0] < 0.003

    def _try(self, values: Values) -> float:
        try:
            height = self._log_likelihood(values)
        except NeedsAgents:
            raise
        except (ArithmeticError, ValueError):  # such as a chance above 1, far from the defaults
            return INVALID
        if height > self.highest + 1e-9:
            self.best, self.highest = values, height
        return height

    def _maximise(self, held: Values, near: Values | None) -> tuple[float, Values]:
        """The peak with `held` fixed: the one `near` a point, or else the best of a wide scan."""
        whole = {name: values for name, values in self.whole.items() if name not in held}
        peaks = []
        for chosen in itertools.product(*whole.values()):
            fixed = held | dict(zip(whole, chosen, strict=True))
            same = near and all(near[name] == fixed[name] for name in self.whole)
            peaks.append(self._climb(fixed, near if same else None))
        return max(peaks, key=lambda peak: peak[0])

    def _climb(self, held: Values, near: Values | None) -> tuple[float, Values]:
        specs = {name: spec for name, spec in self.specs.items() if name not in held}
        if not specs:
            return self._try(held), held

        def values(point: np.ndarray) -> Values:
            return held | {n: _value(specs[n], x) for n, x in zip(specs, point, strict=True)}

        def depth(point: np.ndarray) -> float:
            return -self._try(values(point))

        point = np.array([_position(s, near[n] if near else s.default) for n, s in specs.items()])
        if near:
            sizes, tolerance = np.array([self._sizes[name] for name in specs]), 0.03
        else:
            scan = np.random.default_rng(0).uniform(-2, 2, (25 * len(specs), len(specs)))
            starts = sorted([point, *scan], key=depth)[:2]
            ends = [_nelder_mead(depth, start, np.full(len(specs), 0.2), 0.1) for start in starts]
            point = min(ends, key=lambda end: end[0])[1]
            sizes, tolerance = np.array([self._size(values(point), name) for name in specs]), 5e-4
        lowest = depth(point)
        for _ in range(20):  # a simplex can collapse short of the peak, so start it afresh
            before, (lowest, point) = lowest, _nelder_mead(depth, point, sizes, tolerance)
            if lowest > before - 0.003 or (near and len(specs) == 1):
                break
        return -lowest, values(point)

    @cached_property
    def _sizes(self) -> Values:
        return {name: self._size(self.best, name) for name in self.specs}

    def _within(self, name: str, value: float) -> float:
        spec = self.specs[name]
        return min(max(round(value) if spec.is_whole else value, spec.low), spec.high)

    def _step(self, start: Values, name: str, side: int) -> float:
        """About how far `name` can move by itself before the likelihood notices."""
        steps, height = _scale(self.specs[name]) * 3.0 ** np.arange(-24, 8), self._try(start)

        def is_noticed(step: float) -> bool:
            moved = start | {name: self._within(name, start[name] + side * step)}
            return abs(height - self._try(moved)) > 0.3

        return float(steps[bisect.bisect_left(steps[:-1], True, key=is_noticed)])

    def _size(self, start: Values, name: str) -> float:
        """That step as a change of position. Parameters can differ a millionfold in this."""
        spec, value = self.specs[name], start[name]
        ends = [self._within(name, value + s * self._step(start, name, s)) for s in (-1, 1)]
        sizes = [abs(_position(spec, end) - _position(spec, value)) for end in ends]
        return min(max(sizes), 1.0) or 0.2

    def _end(self, name: str, side: int) -> float:
        peak, highest = self.best, self.highest
        best, near = peak[name], peak

        @cache
        def beyond(value: float) -> float:
            """By how many standard errors `value` is outside the interval."""
            nonlocal near
            if value == best:
                return -Z
            # The other parameters most likely go on as they have moved so far.
            further = (value - best) / (near[name] - best) if near[name] != best else 0
            guess = {n: self._within(n, peak[n] + further * (near[n] - peak[n])) for n in peak}
            start = max(near, guess, key=lambda start: self._try(start | {name: value}))
            height, near = self._maximise({name: value}, start)
            return math.sqrt(2 * min(max(highest - height, 0), 50)) - Z

        limit = self.specs[name].high if side > 0 else self.specs[name].low
        if name in self.whole:
            tried = self.whole[name][::side]
            end = next(value for value in reversed(tried) if beyond(value) < 0)
            return limit if end == tried[-1] else end
        inner, step = best, self._step(peak, name, side)
        for _ in range(14):
            outer = self._within(name, best + side * step)
            if beyond(outer) > 0:
                return float(optimize.brentq(beyond, inner, outer, xtol=abs(outer - best) / 500))
            inner, step = outer, 2 * step
        return limit


def _nelder_mead(
    depth: Callable[[np.ndarray], float], start: np.ndarray, sizes: np.ndarray, tolerance: float
) -> tuple[float, np.ndarray]:
    """The lowest depth and its place, searching in units of `sizes`."""
    origin = np.zeros(len(start))
    options = {"initial_simplex": np.vstack([origin, np.eye(len(start))]), "xatol": tolerance}
    options |= {"fatol": tolerance**2, "adaptive": len(start) > 2}
    end = optimize.minimize(
        lambda x: depth(start + sizes * x), origin, method="Nelder-Mead", options=options
    )
    return end.fun, start + sizes * end.x


def _scale(spec: Spec) -> float:
    span = spec.high - spec.low
    return span if math.isfinite(span) else max(abs(spec.default), 1)


def _value(spec: Spec, position: float) -> float:
    """Any position gives a value in the parameter's range, so the search meets no walls."""
    scale = _scale(spec)
    if math.isfinite(spec.high - spec.low):
        return spec.low + scale * math.sin(position) ** 2
    if math.isfinite(spec.low):
        return float(spec.low + scale * position**2)
    if math.isfinite(spec.high):
        return float(spec.high - scale * position**2)
    return float(spec.default + scale * position)


def _position(spec: Spec, value: float) -> float:
    scale = _scale(spec)
    if math.isfinite(spec.high - spec.low):
        return math.asin(math.sqrt(min((value - spec.low) / scale, 1)))
    for end in (spec.low, spec.high):
        if math.isfinite(end):
            return math.sqrt(abs(value - end) / scale)
    return (value - spec.default) / scale


def _whole_values(spec: Spec) -> list[int]:
    """All of a stated range, and otherwise the whole numbers around the default."""
    reach = max(abs(spec.default), 10)
    low = spec.low if math.isfinite(spec.low) else spec.default - reach
    high = spec.high if math.isfinite(spec.high) else spec.default + reach
    return list(range(math.ceil(low), math.floor(min(high, low + MOST_COMBINATIONS)) + 1))
