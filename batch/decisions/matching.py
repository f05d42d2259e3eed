"""From a market's p and q to micro-parameters whose simulations induce them."""

import itertools
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from analysis.sales.series_fit import SeriesFit
from batch.decisions import search
from batch.decisions.families import PAPER_RANGES, Family, families
from batch.decisions.trials import Trial, try_setting
from batch.sweeps.design import DEFAULT_SEED, replicate_seed
from diffusion_io.progress import Progress, counting
from model import PARAMETERS
from model.parameters import SEED, Spec

CHECK_RUNS = 24
WIDE_STARTS = 5
WITHIN_REACH = 6  # tolerances: the survey of the paper's families leaves no wider gaps
COEFFICIENT = Spec(0.1, "Bass coefficient", "per period", low=1e-12, high=10)
SIDE = replace(PARAMETERS["side"], low=20, high=500)


@dataclass(frozen=True)
class Calibration:
    """Settings that induce a target p and q. Several may, and none is known to be the true one."""

    target_p: float
    target_q: float
    wide: bool
    settings: tuple[Trial, ...]
    """Each as checked on fresh seeds: the distinct ones that reach the target, or the nearest."""
    market_size: float | None = None
    """The fit's m, in the unit of its sales, if the target was a fit."""
    warnings: tuple[str, ...] = ()
    """That fit's warnings. All that follows shares its doubts."""

    @property
    def reached(self) -> bool:
        """Whether any setting induces the target."""
        return self.settings[0].reached

    @property
    def params(self) -> dict[str, Any]:
        """The first setting, as keyword arguments for either model."""
        return dict(self.settings[0].params)

    @property
    def p(self) -> float:
        """The mean p that the first setting induces."""
        return self.settings[0].p

    @property
    def q(self) -> float:
        """The mean q that the first setting induces."""
        return self.settings[0].q

    def of_fit(self, fit: dict[str, Any]) -> "Calibration":
        """This calibration with the market size and warnings of the fit that gave its target."""
        size = None if fit.get("unit") == "%" else fit.get("m")
        warnings = tuple(f"From the fit: {warning}" for warning in fit.get("warnings", ()))
        return replace(self, market_size=size, warnings=warnings)

    def to_dict(self) -> dict[str, Any]:
        """The whole result as plain values."""
        settings = [{"reached": trial.reached, **asdict(trial)} for trial in self.settings]
        return settings[0] | asdict(self) | {"settings": settings}


def calibrate_market(
    p: float | SeriesFit,
    q: float | None = None,
    *,
    wide: bool = False,
    side: int = SIDE.default,
    seed: int = DEFAULT_SEED,
    progress: Progress = True,
) -> Calibration:
    """Find micro-parameters that induce p and q. A tick is one period of the data.

    Args:
        p: the coefficient of innovation, or a fit from `analysis.fit_series` in place of both.
        q: the coefficient of imitation.
        wide: also vary the innovator share and the spread of Δu, and widen the other ranges.
        side: the lattice's side.
        seed: decides the search and its check.
        progress: whether to show a bar, or a function to call with (runs done, runs in all).

    Raises:
        ValueError: if p or q is not a positive number.
    """
    if isinstance(p, SeriesFit):
        if q is not None:
            raise ValueError("Give a fit, or p and q, but not both.")
        result = calibrate_market(p.p, p.q, wide=wide, side=side, seed=seed, progress=progress)
        return result.of_fit(target_of(p))
    p, q = COEFFICIENT.check("p", p), COEFFICIENT.check("q", q)
    searched = families(wide, SIDE.check("side", side))
    rng = np.random.default_rng(SEED.check("seed", seed))
    paper = [family for family in searched if family.ranges is PAPER_RANGES]
    broad = [family for family in searched if family not in paper]
    surveyed = sum(map(search.survey_runs, searched))
    most = surveyed + _runs_from(paper + broad[:1] * WIDE_STARTS)

    with counting(most, progress) as advance:
        attempt = _on_new_seeds(p, q, seed, advance)
        starts = [min(search.survey(family, attempt, rng), key=search.rank) for family in paper]
        samples = [sample for family in broad for sample in search.survey(family, attempt, rng)]
        nearest = min(starts + samples, key=search.rank)
        starts = [s for s in starts if s is nearest or s.trial.distance < WITHIN_REACH]
        starts += search.distinct(sorted(samples, key=search.rank))[:WIDE_STARTS]
        advance(most - surveyed - _runs_from([start.family for start in starts]))
        found = [search.refine(start, attempt, rng) for start in starts]
        checked = [
            replace(item, trial=attempt(item.family.params(item.point), CHECK_RUNS))
            for item in found
        ]
    checked.sort(key=lambda item: (not item.trial.reached, search.rank(item)))
    reached = search.distinct([item for item in checked if item.trial.reached])
    # Of those that reach it, the first should be the likeliest to do so on any other seeds.
    reached.sort(key=lambda item: max(abs(item.trial.miss) + item.trial.spread))
    return Calibration(p, q, wide, tuple(item.trial for item in reached or checked[:1]))


def target_of(fit: SeriesFit) -> dict[str, Any]:
    """The part of `fit.to_dict()` that a calibration uses. The rest takes slow sampling."""
    return {"m": fit.m, "p": fit.p, "q": fit.q, "unit": fit.series.unit, "warnings": fit.warnings}


def _runs_from(starts: list[Family]) -> int:
    return sum(search.refine_runs(family) + CHECK_RUNS for family in starts)


def _on_new_seeds(p: float, q: float, seed: int, advance: Callable[[int], None]) -> search.Try:
    """A way to try settings that never uses a seed twice, so that the last check is fresh."""
    seeds = (replicate_seed(seed, number) for number in itertools.count())

    def attempt(params: dict[str, Any], runs: int) -> Trial:
        trial = try_setting(params, itertools.islice(seeds, runs), p, q)
        advance(runs)
        return trial

    return attempt
