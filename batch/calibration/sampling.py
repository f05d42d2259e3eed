"""A sample of the markets that could have made the data: approximate Bayesian computation.

Settings are drawn at random from the wide ranges, each is run once, and those whose curve
matches the evidence within its noise are kept.
"""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from batch.calibration.advertising import KnownReach, reached_in
from batch.calibration.evidence import Evidence, Floats
from batch.calibration.families import Choices, Family
from batch.calibration.shortlist import Screen
from batch.calibration.trials import simulate_curve
from batch.sweeps.workers import Workers

FEWEST_MARKETS = 50
FIRST_WAVE, WAVE, TASK = 300, 120, 10  # runs
CANDIDATES, MOST_DRAWS = 10_000, 30
LEAST_REACH = 0.5
SHORT_RUN = 40  # ticks, unless the evidence is over half as long


@dataclass(frozen=True)
class PlausibleMarket:
    """A scenario: a market of agents that could have produced the data."""

    params: dict[str, Any]
    """Keyword arguments for either model."""
    seed: int
    """The seed of the run that matched."""
    misfit: float
    """How far that run missed the data: 0.1 is about 10%."""
    m: float | None
    """How many adopt in the end, in the unit of the sales, if that is known."""
    reach: float
    """The share of the agents who adopt in the end."""
    tick_length: int
    """The periods of the data in one tick."""
    reached: float | None = None
    """How many buy through advertising alone in a period, in the unit of the sales, if known."""


class _Run(NamedTuple):
    number: int
    point: Floats
    misses: Floats
    market: PlausibleMarket


def tabulate(markets: Sequence[PlausibleMarket]) -> pd.DataFrame:
    """A row for each market, and a column for each number that differs between them."""
    rows = [
        {name: value for name, value in market.params.items() if isinstance(value, int | float)}
        | {"reached": market.reached, "tick_length": market.tick_length, "m": market.m}
        for market in markets
    ]
    table = pd.DataFrame(rows)
    return table.loc[:, table.nunique() > 1]


def open_questions(markets: Sequence[PlausibleMarket], knows_reach: bool) -> pd.DataFrame:
    """The columns of `tabulate` that someone could go and find out."""
    settled = ["gamma"] * (markets[0].reached is not None) + ["reached"] * knows_reach
    return tabulate(markets).drop(columns=settled, errors="ignore")


def most_runs(count: int) -> int:
    """How many runs `sample_markets` makes at most."""
    return FIRST_WAVE + WAVE * math.ceil(15 + count / 12) if count else 0


def sample_markets(
    evidence: Evidence,
    family: Family,
    tick_lengths: tuple[int, ...],
    count: int,
    seeds: Iterator[int],
    workers: Workers,
    advance: Callable[[int], None],
    known_reach: KnownReach | None = None,
) -> tuple[PlausibleMarket, ...]:
    """`count` markets that match, in random order. If too few do, the nearest make up 50."""
    family = replace(family, ranges={**family.ranges, "tick_length": Choices(tick_lengths)})
    rng = np.random.default_rng(next(seeds))
    points = family.snap(rng.random((FIRST_WAVE, len(family.ranges))))
    runs: list[_Run] = []
    while True:
        wave = [(len(runs) + n, point, next(seeds)) for n, point in enumerate(points)]
        tasks = [wave[start : start + TASK] for start in range(0, len(wave), TASK)]
        for done in workers.map(partial(_run_all, evidence, known_reach, family), tasks):
            runs += done
            advance(len(done))
        runs.sort(key=lambda run: run.number)  # workers finish in any order
        misfits = np.array([run.market.misfit for run in runs])
        tolerance = evidence.tolerance(misfits.min())
        if (misfits <= tolerance).sum() >= count or len(runs) >= most_runs(count):
            break
        seen = np.array([run.point for run in runs]), np.array([run.misses for run in runs])
        points = _candidates(family, Screen.fit(*seen, tolerance), rng)
    advance(most_runs(count) - len(runs))
    limit = max(tolerance, np.sort(misfits)[min(count, FEWEST_MARKETS) - 1])
    kept = [run.market for run in runs if run.market.misfit <= limit]
    return tuple(kept[n] for n in rng.permutation(len(kept))[:count])


def _candidates(family: Family, screen: Screen, rng: np.random.Generator) -> Floats:
    """A wave of random points that pass the screen or, if few do, that come nearest."""
    points, excess = np.empty((0, len(family.ranges))), np.empty(0)
    for _ in range(MOST_DRAWS):
        drawn = family.snap(rng.random((CANDIDATES, len(family.ranges))))
        points, excess = np.vstack([points, drawn]), np.append(excess, screen.excess(drawn))
        best = excess.argsort(kind="stable")[:WAVE]
        points, excess = points[best], excess[best]
        if not excess.any():
            break
    return points


def _run_all(
    evidence: Evidence,
    known: KnownReach | None,
    family: Family,
    task: list[tuple[int, Floats, int]],
) -> list[_Run]:
    with warnings.catch_warnings(action="ignore"):  # the search for settings has given them
        return [
            _Run(number, point, *_try_market(evidence, known, family.params(point), seed))
            for number, point, seed in task
        ]


def _try_market(
    evidence: Evidence, known: KnownReach | None, params: dict[str, Any], seed: int
) -> tuple[Floats, PlausibleMarket]:
    """Run one setting, and say how far it misses."""
    length = params.pop("tick_length")
    ticks = max(SHORT_RUN, int(2 * evidence.periods / length))

    def run(gamma: int) -> Floats:
        # With no innovators, nobody at all may adopt. That is a bad miss, and no division by 0.
        return simulate_curve(params | {"gamma": gamma}, seed, ticks).clip(min=1e-9)

    def everyone(curve: Floats) -> float:
        """How many real people the agents stand for, or 0 if the evidence does not say."""
        return (evidence.size(curve, length, misfit=0, luck=0) or 0) / float(curve[-1])

    if known:
        params["gamma"], curve = known.settle(length, run, everyone)
    else:
        curve = run(params["gamma"])
    reach, people = float(curve[-1]), everyone(curve)
    reached = reached_in(params, length, people)
    # Sales say nothing of those who never buy. Without a bound they could be any number.
    misses = np.append(evidence.misses(curve, length), 3 * max(LEAST_REACH - reach, 0))
    if known:
        misses = np.append(misses, known.miss(reached, params["gamma"]))
    misfit, luck = float(np.linalg.norm(misses)), np.random.default_rng(seed).normal()
    m = evidence.size(curve, length, misfit, luck)
    return misses, PlausibleMarket(
        params, seed, misfit, m, reach, length, reached if people else None
    )
