"""What one market does without a campaign and under each option, on one seed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis import fit_run
from batch.calibration.evidence import Floats, curve_at
from batch.calibration.sampling import PlausibleMarket
from batch.calibration.trials import simulate_curve
from batch.campaigns.options import Level, Option
from model import PARAMETERS, Parameters
from model.market.parameters import (
    CHANGEABLE,
    KEYWORDS,
    check_changes,
    check_rule_names,
    rule_class,
    rule_parameters,
)
from model.spec import Spec

UNCHANGED = Level(1, 0)


@dataclass(frozen=True)
class Plan:
    """An option as one market takes it."""

    changes: dict[int, dict[str, Any]]
    """For the model: by tick, and with the baseline's own changes."""
    discounted: dict[int, bool]
    """Whether the cut in profit applies from each of those ticks on."""
    cautions: frozenset[str]


@dataclass(frozen=True, eq=False)
class Outcome:
    """A run, by period."""

    adopters: Floats
    discounted: Floats
    """How many of the adopters so far came while the option's discount lasted."""
    takeoff: float
    cautions: frozenset[str] = frozenset()


def plan(option: Option, parameters: Parameters, tick_length: int = 1, dither: float = 0.5) -> Plan:
    """Turn an option's periods into ticks, and its multiples and steps into values.

    A tick or a γ that is no whole number is rounded up if its fraction and `dither` make one.
    With a random dither, many markets together get just what the option says.

    Raises:
        ValueError: if the option names something that cannot change, or a value is not allowed.
    """
    own = rule_parameters(rule_class(parameters.rule, parameters.imitator_class))
    specs = {name: PARAMETERS[name] for name in CHANGEABLE} | own
    levels: dict[int, dict[str, Level]] = {}
    for period, values in option.levels().items():
        tick = period and round((period - 1) / tick_length + 0.5 + dither)
        levels.setdefault(tick, {}).update(values)
    names = {name for values in levels.values() for name in values}
    check_rule_names(names - {*KEYWORDS}, list(specs), ["until", "profit_cut"])
    check_changes({0: {name: specs.get(name, specs["gamma"]).default for name in names}}, specs)
    levers = [name for name in specs if name not in parameters.unread()]
    if idle := names - {*levers}:
        raise ValueError(
            f"The rule {parameters.rule_class.__name__} does not read {min(idle)}, so an option "
            f"cannot work through it. It can change {', '.join(levers)}."
        )

    usual = {name: spec.default for name, spec in own.items()} | dict(parameters.rule_values)
    usual |= {name: _mean(getattr(parameters, name)) for name in CHANGEABLE}
    held: dict[str, Level] = {}
    changes, discounted, cautions = {}, {}, set()
    for tick in sorted({*levels, *parameters.changes}):
        usual |= parameters.changes.get(tick, {})
        held |= levels.get(tick, {})
        changes[tick] = dict(parameters.changes.get(tick, {}))
        for name, level in held.items():
            if name == "gamma":  # the option gives it for a period
                level = Level(level.times, level.plus * tick_length)
            value, allowed = _value(name, specs[name], level, usual[name], dither)
            changes[tick][name] = allowed
            if value != allowed:
                cautions.add(f"{name} would pass its limit, and stops at {allowed}")
        price = ["delta_u"] if "delta_u" in names else names
        discounted[tick] = any(held.get(name, UNCHANGED) != UNCHANGED for name in price)
        if tick == min(levels):
            for name, level in held.items():
                if name in ("gamma", "delta_u") and not _raises(
                    level, changes[tick][name], usual[name]
                ):
                    cautions.add(f"{name} is no higher than the baseline's, so it buys nothing")
    return Plan(changes, discounted, frozenset(cautions))


def run_options(
    market: PlausibleMarket, options: Sequence[Option], seed: int, dither: float, ticks: int | None
) -> list[Outcome]:
    """The baseline's outcome, then each option's. They share the seed, and so the people."""
    parameters = Parameters.from_keywords(market.params)
    plans = [plan(option, parameters, market.tick_length, dither) for option in options]
    baseline = Plan(dict(parameters.changes), {}, frozenset())  # type: ignore[arg-type]
    return [_outcome(market, item, seed, ticks) for item in [baseline, *plans]]


def _outcome(market: PlausibleMarket, chosen: Plan, seed: int, ticks: int | None) -> Outcome:
    assert market.m is not None
    curve = simulate_curve(market.params | {"changes": chosen.changes}, seed, ticks)
    adopters, length = curve * market.m / market.reach, market.tick_length
    on_sale = np.zeros(len(curve), dtype=bool)
    for tick, is_on in chosen.discounted.items():
        on_sale[tick:] = is_on
    discounted = np.cumsum(np.diff(adopters, prepend=0) * on_sale)
    periods = np.arange((len(curve) - 1) * length + 1) / length
    takeoff = fit_run(curve).takeoff * length
    return Outcome(
        curve_at(adopters, periods), curve_at(discounted, periods), takeoff, chosen.cautions
    )


def _value(name: str, spec: Spec, level: Level, usual: float, dither: float) -> tuple[Any, Any]:
    """The value asked for, and the nearest that the parameter takes."""
    if not level.times:
        value = spec.check(f"An option's {name}", level.plus)
        return value, value
    value = level.of(usual)
    if spec.kind is int:
        value = round(value + dither - 0.5)
    return value, spec.kind(min(max(value, spec.low), spec.high))


def _raises(level: Level, value: float, usual: float) -> bool:
    """Whether a change is upward. A small rise counts even where rounding swallows it."""
    return value > usual or bool(level.times and level.of(usual) > usual)


def _mean(value: Any) -> float:
    """A parameter's value, or its mean if each agent has their own."""
    if isinstance(value, int | float):
        return value
    return float(np.mean(list(value.values() if isinstance(value, Mapping) else value)))
