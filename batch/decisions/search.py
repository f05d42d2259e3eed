"""Searching the families for a target p and q, with simulations that are noisy.

A survey of each family finds places to start. From each start, a plane is fitted to a
cloud of nearby runs and followed towards the target, while the cloud shrinks.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import lsq_linear

from batch.decisions.families import Family
from batch.decisions.trials import Trial

Try = Callable[[dict[str, Any], int], Trial]
"""Tries a setting on that many new seeds."""

RADII = (0.2, 0.15, 0.1, 0.07, 0.04)
POLISH_RUNS, POLISH_STRIDES = 8, (1, 0.7, 0.5, 0.35)
APART = 0.25  # points of a cube nearer than this along every edge count as one setting


@dataclass(frozen=True, eq=False)
class Sample:
    """A point of a family's cube, and what it gave."""

    family: Family
    point: np.ndarray
    trial: Trial

    def is_like(self, other: "Sample") -> bool:
        """Whether the two are much the same setting."""
        return self.family is other.family and bool(abs(self.point - other.point).max() < APART)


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
