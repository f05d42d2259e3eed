"""Searching the families for a target p and q, with simulations that are noisy.

A survey of each family finds places to start. From each start, a plane is fitted to a
cloud of nearby runs and followed towards the target, while the cloud shrinks.
"""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import lsq_linear

from batch.calibration.families import Family
from batch.calibration.trials import Trial, try_setting

Try = Callable[[dict[str, Any], int], Trial]
"""Tries a setting on that many new seeds."""

RADII = (0.2, 0.15, 0.1, 0.07, 0.04)
POLISH_RUNS, POLISH_STRIDES = 8, (1, 0.7, 0.5, 0.35)
CHECK_RUNS = 24
WIDE_STARTS = 5
WITHIN_REACH = 6  # tolerances: the survey of the paper's families leaves no wider gaps
APART = 0.25  # points of a cube nearer than this along every edge count as one setting


@dataclass(frozen=True, eq=False)
class Sample:
    """A point of a family's cube, and what it gave."""

    family: Family
    point: np.ndarray
    trial: Trial

    def is_like(self, other: "Sample") -> bool:
        """Whether the two are much the same setting."""
        return self.family is other.family and bool((abs(self.point - other.point) < APART).all())


def search_runs(paper: list[Family], wide: list[Family]) -> int:
    """How many runs `find_settings` makes at most."""
    return sum(map(survey_runs, paper + wide)) + _runs_from(paper + wide[:1] * WIDE_STARTS)


def find_settings(
    p: float,
    q: float,
    paper: list[Family],
    wide: list[Family],
    seeds: Iterator[int],
    rng: np.random.Generator,
    advance: Callable[[int], None],
) -> tuple[Trial, ...]:
    """The distinct settings that reach p and q on fresh seeds, or else the nearest one."""

    def attempt(params: dict[str, Any], runs: int) -> Trial:
        trial = try_setting(params, itertools.islice(seeds, runs), p, q)
        advance(runs)
        return trial

    starts = [min(survey(family, attempt, rng), key=rank) for family in paper]
    samples = [sample for family in wide for sample in survey(family, attempt, rng)]
    nearest = min(starts + samples, key=rank)
    starts = [s for s in starts if s is nearest or s.trial.distance < WITHIN_REACH]
    starts += distinct(sorted(samples, key=rank))[:WIDE_STARTS]
    advance(_runs_from(paper + wide[:1] * WIDE_STARTS) - _runs_from([s.family for s in starts]))
    found = [refine(start, attempt, rng) for start in starts]
    checked = [
        replace(item, trial=attempt(item.family.params(item.point), CHECK_RUNS)) for item in found
    ]
    checked.sort(key=lambda item: (not item.trial.reached, rank(item)))
    reached = distinct([item for item in checked if item.trial.reached])
    # Of those that reach it, the first should be the likeliest to do so on any other seeds.
    reached.sort(key=lambda item: max(abs(item.trial.miss) + item.trial.spread))
    return tuple(item.trial for item in reached or checked[:1])


def survey_runs(family: Family) -> int:
    """How many runs `survey` makes."""
    return 12 if len(family.ranges) <= 2 else 200


def cloud_runs(family: Family) -> int:
    """How many runs a plane is fitted to."""
    return 3 * len(family.ranges) + 1


def refine_runs(family: Family) -> int:
    """How many runs `refine` makes at most."""
    return len(RADII) * (cloud_runs(family) + 1) + POLISH_RUNS * len(POLISH_STRIDES)


def survey(family: Family, attempt: Try, rng: np.random.Generator) -> list[Sample]:
    """One run at each of many points spread over the family."""
    points = _spread(survey_runs(family), len(family.ranges), rng)
    return [Sample(family, point, attempt(family.params(point), 1)) for point in points]


def rank(sample: Sample) -> tuple[bool, float]:
    """Sorts samples best first. One that stalls or is not Bass-shaped comes after any that is."""
    return not sample.trial.is_bass_like, sample.trial.distance


def distinct(samples: list[Sample]) -> list[Sample]:
    """The samples that are unlike any earlier one."""
    kept: list[Sample] = []
    for sample in samples:
        if not any(map(sample.is_like, kept)):
            kept.append(sample)
    return kept


def refine(start: Sample, attempt: Try, rng: np.random.Generator) -> Sample:
    """The best setting found near `start`."""
    family, size = start.family, len(start.point)
    if not size:  # every parameter is known
        return start

    def sample(point: np.ndarray, runs: int = 1) -> Sample:
        point = point.clip(0, 1)
        return Sample(family, point, attempt(family.params(point), runs))

    centre, seen = start, [start]
    for radius in RADII:
        offsets = radius * (2 * _spread(cloud_runs(family), size, rng) - 1)
        cloud = [sample(centre.point + offset) for offset in offsets]
        seen += [item for item in cloud if item.trial.is_bass_like]
        if len(seen) > size + 1:
            miss, slopes = _fit_plane(seen, centre.point, radius)
            moved = sample(centre.point + _step(centre.point, miss, slopes, 1.5 * radius))
            # Trust the plane unless a run that we saw is clearly better than its proposal.
            best = min([centre, *cloud], key=rank)
            trusted = moved.trial.is_bass_like and moved.trial.distance < best.trial.distance + 1.5
            centre = moved if trusted else best
    if len(seen) <= size + 1:
        return centre

    # Means of several seeds take out the noise that single runs leave. Shorter and
    # shorter steps average the means (Robbins and Monro's method).
    _, slopes = _fit_plane(seen, centre.point, RADII[1])
    point = centre.point
    for stride in POLISH_STRIDES:
        centre = sample(point, POLISH_RUNS)
        if centre.trial.distance < np.inf:
            point = centre.point + stride * _step(
                centre.point, centre.trial.miss, slopes, RADII[-2]
            )
    return Sample(family, point.clip(0, 1), centre.trial)


def _runs_from(starts: list[Family]) -> int:
    return sum(refine_runs(family) + CHECK_RUNS for family in starts)


def _spread(count: int, size: int, rng: np.random.Generator) -> np.ndarray:
    """A Latin hypercube. SciPy's would import scipy.stats, which slows every worker's start."""
    return (rng.random((count, size)).argsort(axis=0) + rng.random((count, size))) / count


def _fit_plane(samples: list[Sample], centre: np.ndarray, radius: float) -> tuple[Any, Any]:
    """The miss expected at `centre`, and its slopes. Near samples count most."""
    samples = [item for item in samples if item.trial.distance < np.inf]
    offsets = np.array([item.point - centre for item in samples])
    weights = 1 / (1 + (abs(offsets).max(axis=1, keepdims=True) / radius) ** 4)
    terms = np.column_stack([np.ones(len(samples)), offsets])
    misses = np.array([item.trial.miss for item in samples])
    plane = np.linalg.lstsq(weights * terms, weights * misses)[0]
    return plane[0], plane[1:].T


def _step(point: np.ndarray, miss: np.ndarray, slopes: np.ndarray, most: float) -> np.ndarray:
    """The short step, within the cube, that the plane says will cancel the miss."""
    system = np.vstack([slopes, np.eye(len(point))])
    wanted = np.concatenate([-miss, np.zeros(len(point))])
    return lsq_linear(system, wanted, (np.maximum(-most, -point), np.minimum(most, 1 - point))).x
