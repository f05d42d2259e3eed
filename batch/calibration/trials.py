"""Trying a setting: simulate it, fit it, and say how near it comes to a target p and q."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis import fit_run
from batch.inputs.rule_file import rule_errors
from model.engines import quickest_model
from model.memory import release

P_TOLERANCE, Q_TOLERANCE = 0.10, 0.05
MIN_ADOPTION, MIN_R2 = 0.95, 0.98
LEAST_TICKS = 200  # some markets creep on for thousands, long after anything of interest


def saturation_time(p: float, q: float) -> float:
    """When the Bass curve passes 99%."""
    return math.log(100 + 99 * q / p) / (p + q)


def simulate_curve(params: dict[str, Any], seed: int, ticks: int | None = None) -> np.ndarray:
    """One run's adoption fractions, for at most so many ticks."""
    if ticks is not None:
        params = params | {"max_ticks": min(ticks, params.get("max_ticks", ticks))}
    with rule_errors():
        model = quickest_model(rng=seed, **params)
    curve = model.curve
    release(model)
    return curve


@dataclass(frozen=True)
class Trial:
    """What a setting gave on some seeds."""

    params: dict[str, Any]
    """Keyword arguments for either model."""
    seeds: tuple[int, ...]
    p: float
    """The mean over the seeds, as is `q`. Both are NaN if a run could not be fitted."""
    q: float
    p_sd: float
    """The spread between single runs, as is `q_sd`."""
    q_sd: float
    p_error: float
    """Relative to the target: 0.1 is 10% too high. So is `q_error`."""
    q_error: float
    final_fraction: float
    """The lowest of the runs, as is `r2`."""
    r2: float

    @property
    def is_bass_like(self) -> bool:
        """Whether every run saturated and had the Bass shape."""
        return self.final_fraction > MIN_ADOPTION and self.r2 > MIN_R2

    @property
    def spread(self) -> np.ndarray:
        """How much single runs vary in p and q, in units of the tolerances."""
        return np.array([self.p_sd / P_TOLERANCE, self.q_sd / Q_TOLERANCE]) / [self.p, self.q]

    @property
    def is_steady(self) -> bool:
        """Whether the means' standard errors are small enough that a match is no fluke."""
        return bool((self.spread / len(self.seeds) ** 0.5 <= 0.5).all())

    @property
    def reached(self) -> bool:
        """Whether the setting induces the target."""
        near = abs(self.p_error) <= P_TOLERANCE and abs(self.q_error) <= Q_TOLERANCE
        return near and self.is_bass_like and self.is_steady

    @property
    def miss(self) -> np.ndarray:
        """The errors in log p and log q, in units of their tolerances."""
        ratios = np.maximum([1 + self.p_error, 1 + self.q_error], 1e-12)
        return np.log(ratios) / [P_TOLERANCE, Q_TOLERANCE]

    @property
    def distance(self) -> float:
        """How far from the target: one number, infinite without a fit."""
        return float(np.nan_to_num(np.hypot(*self.miss), nan=np.inf))


def try_setting(params: dict[str, Any], seeds: Iterable[int], p: float, q: float) -> Trial:
    """Run a setting on each seed, against the target p and q."""
    seeds = tuple(seeds)
    ticks = max(LEAST_TICKS, int(5 * saturation_time(p, q)))
    fits = [fit_run(simulate_curve(params, seed, ticks)) for seed in seeds]
    table = np.array([(fit.p, fit.q, fit.m, fit.r2) for fit in fits])
    mean_p, mean_q = table[:, :2].mean(axis=0).tolist()
    p_sd, q_sd = table[:, :2].std(axis=0, ddof=len(seeds) > 1).tolist()
    adoption, r2 = table[:, 2:].min(axis=0).tolist()
    errors = mean_p / p - 1, mean_q / q - 1
    return Trial(params, seeds, mean_p, mean_q, p_sd, q_sd, *errors, adoption, r2)
