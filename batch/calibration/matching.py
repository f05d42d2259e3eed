"""From a market's sales, or its p and q, to markets of agents that could have made them."""

import itertools
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from analysis.sales.result import SeriesFit
from batch.calibration.advertising import REACHED, KnownReach
from batch.calibration.evidence import Coefficients, Evidence, Sales
from batch.calibration.families import all_markets, paper_families, wide_families
from batch.calibration.result import Calibration
from batch.calibration.sampling import FEWEST_MARKETS, most_runs, sample_markets
from batch.calibration.search import find_settings, search_runs
from batch.inputs.rule_file import load_rule
from batch.sweeps.design import DEFAULT_SEED, replicate_seed
from batch.sweeps.workers import local_workers, worker_count
from diffusion_io.progress import Progress, counting
from model import PARAMETERS, Network, Parameters
from model.engines import why_agents
from model.market.parameters import SEED
from model.rules import RULES
from model.spec import Spec, is_collection

COEFFICIENT = Spec(0.1, "Bass coefficient", "per period", low=1e-12, high=10)
SIDE = replace(PARAMETERS["side"], low=20, high=500)
MARKETS = Spec(200, "Scenarios", "how many scenarios to find; 0 for none", low=0, high=5000)
TICK_LENGTH = Spec(
    1,
    "Periods to respond",
    "periods that people take to respond to their contacts",
    low=1,
    high=1000,
)
SMALL_SIDE = 40
YEARLY_SPEED = 0.7  # p + q of a brisk product, per year
SEASONS = {"year": 1, "half-year": 2, "quarter": 4, "month": 12, "week": 52}


def calibrate_market(
    p: float | SeriesFit | Mapping[str, Any],
    q: float | None = None,
    *,
    reached: float | None = None,
    wide: bool = False,
    markets: int = MARKETS.default,
    tick_length: int | None = None,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    progress: Progress = True,
    **known: Any,
) -> Calibration:
    """Sample scenarios, the markets that could have made some sales, and find single settings.

    Args:
        p: the coefficient of innovation. Or, in place of both, a fit from
            `analysis.fit_series` or its `to_dict()`.
        q: the coefficient of imitation.
        reached: how many buy through advertising alone in a period, in the unit of the sales,
            if that is known. `gamma` says the same in simulated agents and ticks.
        wide: seek settings beyond the paper's family. The markets always range that wide.
        markets: how many to sample: at least 50, or 0 for none.
        tick_length: the periods of the data in one of the markets' ticks, if that is known.
        seed: decides every draw. The result does not depend on `workers`.
        workers: processes for the sample. By default one for each core.
        progress: whether to show a bar, or a function to call with (runs done, runs in all).
        known: model parameters, such as `side`, `graph` or `rule`, that are held fixed.

    Raises:
        ValueError: if p or q is not a positive number, or an argument is out of range.
    """
    fit = _target(p, q)
    p, q, known = fit["p"], fit["q"], _checked_facts(known)
    count, seed = MARKETS.check("markets", markets), SEED.check("seed", seed)
    if 0 < count < FEWEST_MARKETS:
        raise ValueError(f"markets must be 0 or at least {FEWEST_MARKETS}: fewer give no range.")
    lengths, processes = _tick_lengths(fit, known, tick_length), worker_count(workers)
    evidence: Evidence = Coefficients.of_fit(fit)
    if "observed" in fit:
        evidence = Sales.of_fit(fit, SEASONS.get(fit.get("period", ""), 1))
    reach = None if reached is None else _known_reach(reached, fit, known, max(lengths))
    # A single setting has the fit's m and a tick of one period. Each market corrects its own γ.
    fixed = known | ({"gamma": max(1, round(reach.gamma(1)))} if reach else {})
    paper, broad = paper_families(fixed), wide_families(fixed) if wide else []

    with counting(search_runs(paper, broad) + most_runs(count), progress) as advance:
        rng = np.random.default_rng(seed)
        settings = find_settings(p, q, paper, broad, _seeds(seed, 0), rng, advance)
        result = Calibration(p, q, wide, settings, known=known).of_fit(fit)
        result = replace(result, known_reached=reach.reached if reach else None)
        if not count:
            return result
        with local_workers(processes) as pool:
            family, seeds = all_markets(fixed), _seeds(seed, 10**6)
            sample = sample_markets(evidence, family, lengths, count, seeds, pool, advance, reach)
    if result.market_size is None:
        sample = tuple(replace(market, m=None) for market in sample)
    return replace(result, markets=sample, matched_to=evidence.name, tolerance=evidence.tolerance())


def _target(p: Any, q: float | None) -> dict[str, Any]:
    """What is known of the real market, under the keys of `SeriesFit.to_dict`."""
    if not isinstance(p, SeriesFit | Mapping):
        fit = {"p": p, "q": q}
    elif q is not None:
        raise ValueError("Give a fit, or p and q, but not both.")
    else:
        fit = p.to_dict() if isinstance(p, SeriesFit) else dict(p)
        if isinstance(fit.get("p"), float) and fit["p"] <= 0:
            raise ValueError(
                "That fit has a negative p, so it is no Bass curve. Use another method (--method)."
            )
        # Sales that only fall have a q of 0, and errors are relative to it.
        for name in ("p", "q"):
            if isinstance(fit.get(name), float) and 0 <= fit[name] < COEFFICIENT.low:
                fit[name] = COEFFICIENT.low
    return fit | {name: COEFFICIENT.check(name, fit.get(name)) for name in ("p", "q")}


def _checked_facts(known: Mapping[str, Any]) -> dict[str, Any]:
    """The known facts, with the lattice's side, in a form that many runs can share."""
    known = {name: value for name, value in known.items() if value is not None}
    if known.get("rule", "utility") not in RULES:
        rule = known.pop("rule")
        known["imitator_class"] = rule if isinstance(rule, type) else load_rule(rule)
    if is_collection(known.get("innovators")):
        known["innovators"] = tuple(known["innovators"])
    if "graph" in known:
        graph = Parameters.from_keywords(known).graph
        known["graph"] = graph if isinstance(graph, Network) else Network.from_networkx(graph)
    elif "side" in known:
        known["side"] = SIDE.check("side", known["side"])
    else:
        reason = why_agents(known | {"side": SMALL_SIDE})
        reason = reason or "Everyone is linked" * (known.get("topology") == "fully_mixed")
        known["side"] = SMALL_SIDE if reason else SIDE.default
        if reason:
            note = f"{reason}, so runs are slow and side is {SMALL_SIDE}. Give side to change it."
            warnings.warn(note, stacklevel=3)
    return known


def _known_reach(
    reached: float, fit: Mapping[str, Any], known: Mapping[str, Any], longest_tick: int
) -> KnownReach:
    if "gamma" in known:
        raise ValueError("reached and gamma are the same fact in different units. Give only one.")
    if not fit.get("m"):
        raise ValueError("reached is in the unit of the sales, so it needs a sales file or a fit.")
    # Before the peak the fit's m may be huge, so a first guess stays near what has been sold.
    sold = fit["observed"]["totals"][-1] if "observed" in fit and not fit.get("m_fixed") else None
    size = min(fit["m"], 10 * sold) if sold else fit["m"]
    agents = Parameters.from_keywords(known).agent_count
    reach = KnownReach(REACHED.check("reached", reached), size, agents)
    reach.check(longest_tick, None if "graph" in known else int(SIDE.high))
    return reach


def _tick_lengths(
    fit: Mapping[str, Any], known: Mapping[str, Any], given: int | None
) -> tuple[int, ...]:
    """How many periods a tick may last.

    How often sales are counted says nothing of how quickly people respond to each other. So
    with short periods the tick is one more unknown, from a period up to about a year.
    """
    if given is not None:
        return (TICK_LENGTH.check("tick_length", given),)
    if known.keys() & {"gamma", "changes"} or Parameters.from_keywords(known).rule_values:
        return (1,)  # these facts are per tick, and the user knows only periods
    by_speed = min(max(int(YEARLY_SPEED / (fit["p"] + fit["q"])), 1), TICK_LENGTH.high)
    longest = SEASONS.get(fit.get("period", ""), by_speed)
    return tuple(sorted({round(length) for length in np.geomspace(1, longest, 6).tolist()}))


def _seeds(seed: int, first: int) -> Iterator[int]:
    """Seeds that are never used twice, so that a last check is fresh."""
    return (replicate_seed(seed, number) for number in itertools.count(first))
