"""Which points of a cube are worth simulating, judged from the runs so far.

Hardly one random setting in a thousand matches a sales curve. A regression predicts each
candidate's misses at a tiny part of a run's cost, and the hopeless ones are passed over.
It only saves time: a market is kept for what its own run did.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from batch.calibration.evidence import Floats

RAMPS, STEEPNESS, RIDGE = 200, 1.7, 0.01
NEAREST = 30
PASSED = 0.98  # the share of the nearest runs that would pass, had the regression not seen them


@dataclass(frozen=True, eq=False)
class Screen:
    """A ridge regression of the misses on smooth ramps that cross the cube every which way."""

    coefficients: Floats
    limit: float

    @classmethod
    def fit(cls, points: Floats, misses: Floats, tolerance: float) -> Self:
        """Learn from runs, a row each. It aims at those within `tolerance`, or else the nearest."""
        misfits = np.linalg.norm(misses, axis=1)
        near = max(tolerance, np.sort(misfits)[:NEAREST][-1])
        weights = 1 / (1 + (misfits[:, None] / near) ** 2)
        ramps = _ramps(points)
        terms = weights * ramps
        solver = np.linalg.solve(terms.T @ terms + RIDGE * np.eye(RAMPS), terms.T)
        coefficients = solver @ (weights * misses)
        # What the regression would predict for each run if that run were left out.
        leverage = (terms * solver.T).sum(axis=1, keepdims=True)
        unseen = misses - (misses - ramps @ coefficients) / (1 - leverage)
        limit = np.quantile(np.linalg.norm(unseen, axis=1)[misfits <= near], PASSED)
        return cls(coefficients, float(limit))

    def excess(self, points: Floats) -> Floats:
        """How far each point's predicted misfit is over the limit: 0 if it passes."""
        predicted = _ramps(points.astype(np.float32)) @ self.coefficients.astype(np.float32)
        return np.maximum(np.linalg.norm(predicted, axis=1) - self.limit, 0)


def _ramps(points: Floats) -> Floats:
    rng, size = np.random.default_rng(0), points.shape[1]
    slopes = rng.normal(0, STEEPNESS / max(size, 1) ** 0.5, (size, RAMPS)).astype(points.dtype)
    return np.tanh((2 * points - 1) @ slopes + rng.normal(size=RAMPS).astype(points.dtype))
