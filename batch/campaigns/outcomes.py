"""What one market does without a campaign and under each option, on one seed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from batch.calibration.advertising import REACHED, innovator_count
from batch.calibration.evidence import Floats, curve_at
from batch.calibration.sampling import PlausibleMarket
from batch.calibration.trials import simulate_curve
from batch.campaigns.options import Level, Option
from model import PARAMETERS, Parameters
from model.market.market import release_ticks
from model.market.parameters import (
    CHANGEABLE,
    KEYWORDS,
    check_changes,
    check_rule_names,
)
from model.spec import Spec

UNCHANGED = Level(1, 0)
LEVERS = {"gamma": "advertising's reach", "delta_u": "the product's advantage"}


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
    curve: Floats
    """The run's own curve, by tick."""
    cautions: frozenset[str] = frozenset()


def plan(
    option: Option,
    parameters: Parameters,
    tick_length: int = 1,
    dither: float = 0.5,
    *,
    start: int = 0,
    strength: float = 1,
    everyone: float = 1,
) -> Plan:
    """Turn an option's periods into ticks, and its multiples and steps into values.

    A tick or a γ that is no whole number is rounded up if its fraction and `dither` make one.
    With a random dither, many markets together get just what the option says.

    Args:
        start: how many periods after the launch the campaign begins.
        strength: a multiple of the option's effect, to have in place of the whole of it.
        everyone: how many real people the agents stand for.

    Raises:
        ValueError: if the option names something that cannot change, or a value is not allowed.
    """
    own = parameters.own_specs
    specs = {name: PARAMETERS[name] for name in CHANGEABLE} | own
    levels: dict[int, dict[str, Level]] = {}
    is_fleeting = False  # whether rounding to ticks ends the first change as soon as it starts
    for period, values in option.levels().items():
        period = start + max(period, 1) if start else period
        tick = period and round((period - 1) / tick_length + 0.5 + dither)
        for name, level in values.items():
            if not level.times and (spec := ({"reached": REACHED} | specs).get(name)):
                spec.check(f"An option's {name}", level.plus)
        if "reached" in values and "reached" not in own:
            values = _in_agents(values, parameters.agent_count / everyone)
        is_fleeting |= list(levels) == [tick] and tick_length > 1
        levels.setdefault(tick, {}).update(values)
    names = {name for values in levels.values() for name in values}
    check_rule_names(names - {*KEYWORDS}, list(specs), ["until", "profit_cut", "reached"])
    check_changes({0: {name: specs.get(name, specs["gamma"]).default for name in names}}, specs)
    levers = [name for name in specs if name not in parameters.unread()]
    if idle := names - {*levers}:
        raise ValueError(
            f"The rule {parameters.rule_class.__name__} does not read {min(idle)}, so an option "
            f"cannot work through it. It can change {', '.join(levers)}."
        )

    usual = {name: spec.default for name, spec in own.items()}
    usual |= {name: _mean(value) for name, value in parameters.rule_values.items()}
    usual |= {name: _mean(getattr(parameters, name)) for name in CHANGEABLE}
    held: dict[str, Level] = {}
    changes, discounted, cautions = {}, {}, set()
    for tick in sorted({*levels, *parameters.changes}):
        usual |= parameters.changes.get(tick, {})
        held |= levels.get(tick, {})
        changes[tick] = dict(parameters.changes.get(tick, {}))
        for name, level in held.items():
            if name == "gamma":  # the option gives it for a period
                level = replace(level, plus=level.plus * tick_length)
            level = level.scaled(strength, usual[name])
            value, allowed = _value(specs[name], level, usual[name], dither)
            changes[tick][name] = allowed
            if value != allowed:
                cautions.add(f"the model's {name} would pass its limit, and stops at {allowed}")
        price = ["delta_u"] if "delta_u" in names else names
        discounted[tick] = any(held.get(name, UNCHANGED) != UNCHANGED for name in price)
        if tick == min(levels) and not is_fleeting:
            for name, level in held.items():
                if name in LEVERS and not _raises(level, changes[tick][name], usual[name]):
                    cautions.add(f"{LEVERS[name]} is no higher than without it, so it buys nothing")
    return Plan(changes, discounted, frozenset(cautions))


@dataclass(frozen=True)
class Pairing:
    """A market with the draws that its runs share, so that only the option differs."""

    market: PlausibleMarket
    seed: int
    dither: float
    start: int

    @property
    def has_nobody_left(self) -> bool:
        """Whether advertising has reached every innovator before the campaign starts."""
        parameters = Parameters.from_keywords(self.market.params)
        last = release_ticks(parameters, innovator_count(parameters)).max(initial=0)
        return bool(self.start and last * self.market.tick_length <= self.start)

    def run(self, option: Option | None, ticks: int, strength: float = 1) -> Outcome:
        """What the market does under an option, or with no campaign. See `plan`."""
        market, length = self.market, self.market.tick_length
        assert market.m is not None
        parameters, everyone = Parameters.from_keywords(market.params), market.m / market.reach
        chosen = Plan(dict(parameters.changes), {}, frozenset())  # type: ignore[arg-type]
        if option:
            how: Any = {"start": self.start, "strength": strength, "everyone": everyone}
            chosen = plan(option, parameters, length, self.dither, **how)
        curve = simulate_curve(market.params | {"changes": chosen.changes}, self.seed, ticks)
        adopters, on_sale = curve * everyone, np.zeros(len(curve), dtype=bool)
        for tick, is_on in chosen.discounted.items():
            on_sale[tick:] = is_on
        discounted = np.cumsum(np.diff(adopters, prepend=0) * on_sale)
        periods = np.arange((len(curve) - 1) * length + 1) / length
        by_period = curve_at(adopters, periods), curve_at(discounted, periods)
        return Outcome(*by_period, curve, chosen.cautions)


def _in_agents(values: Mapping[str, Level], agents_per_buyer: float) -> dict[str, Level]:
    """These changes with `reached` turned into γ."""
    if "gamma" in values:
        raise ValueError("An option gives advertising as both gamma and reached. Keep one.")
    rest = dict(values)
    level = rest.pop("reached")
    return rest | {"gamma": Level(level.times, level.plus * agents_per_buyer)}


def _value(spec: Spec, level: Level, usual: float, dither: float) -> tuple[Any, Any]:
    """The value asked for, and the nearest that the parameter takes."""
    value = level.of(usual)
    if spec.kind is int:
        value = round(value + dither - 0.5)
    return value, spec.kind(min(max(value, spec.low), spec.high))


def _raises(level: Level, value: float, usual: float) -> bool:
    """Whether a change is upward. A small rise counts even where rounding swallows it."""
    return value > usual or level.of(usual) > usual


def _mean(value: Any) -> float:
    """A parameter's value, or its mean if each agent has their own."""
    if isinstance(value, int | float):
        return value
    return float(np.mean(list(value.values() if isinstance(value, Mapping) else value)))
