"""The markets in which a campaign is priced, and what the user must be told about them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from batch.calibration.result import SIZE, Calibration
from batch.calibration.sales_record import SalesRecord
from batch.calibration.sampling import PlausibleMarket
from model import Parameters
from model.market.parameters import can_leave

Covers = Literal["markets", "settings", "chance"]

MISSED_TARGET = "The calibration missed its target, so this prices a different market."
TOO_NARROW = (
    "This calibration has no sample of scenarios, so the range is too narrow and the advice may be "
    "wrong. Calibrate again, with scenarios, for a range to act on."
)


@dataclass(frozen=True)
class Baselines:
    """Markets without a campaign."""

    markets: tuple[PlausibleMarket, ...]
    covers: Covers
    """What a range over them stands for."""
    example: dict[str, Any]
    """One setting, for where a single value is wanted."""
    size: float
    warnings: tuple[str, ...] = ()
    unmatched: int = 0
    sales: SalesRecord | None = None
    changed: tuple[str, ...] = ()


def choose_baselines(
    source: Calibration | Mapping[str, Any],
    setting: int | None,
    size: float | None,
    changed: Mapping[str, Any],
) -> Baselines:
    """A calibration's markets, or else its settings, or one of them, or a model's keywords."""
    if not isinstance(source, Calibration):
        if setting is not None:
            raise ValueError("setting chooses from a calibration. Give one too.")
        return _of_settings([{**source, **changed}], "chance", _checked(size), ())
    fitted = _checked(source.market_size if size is None else size)
    warnings = source.warnings
    changed = {n: v for n, v in changed.items() if not _is_same(v, source.known.get(n))}
    if setting is None and source.markets:
        markets = tuple(
            replace(
                market,
                params=market.params | dict(changed),
                m=size or market.m or fitted,
                reached=None if "gamma" in changed else market.reached,
            )
            for market in source.markets
        )
        warnings += sample_cautions(source)
        if changed:
            warnings += (
                f"With {', '.join(changed)} changed, the scenarios may not match the data. If that "
                "is a fact about the market behind the data, give it to the calibration instead.",
            )
        example, unmatched = source.params | dict(changed), len(markets) - source.matched
        return Baselines(
            markets, "markets", example, fitted, warnings, unmatched, source.sales, (*changed,)
        )

    trials = source.settings
    if setting is not None:
        if setting not in range(1, len(trials) + 1):
            raise ValueError(f"setting must be from 1 to {len(trials)}, not {setting}.")
        trials = trials[setting - 1 : setting]
    warnings += (MISSED_TARGET,) * (not trials[0].reached) + (TOO_NARROW,) * (setting is None)
    settings = [trial.params | dict(changed) for trial in trials]
    covers: Covers = "settings" if setting is None else "chance"
    return replace(
        _of_settings(settings, covers, fitted, warnings), sales=source.sales, changed=(*changed,)
    )


def sample_cautions(calibration: Calibration) -> tuple[str, ...]:
    """A warning if some of the scenarios do not match the data."""
    if calibration.matched == len(calibration.markets):
        return ()
    return (
        f"Only {calibration.matched} of the {len(calibration.markets)} scenarios match the "
        f"{calibration.matched_to}; the rest are the nearest misses. The model, with any facts "
        "that you gave, may not suit this market, and the truth may lie outside the range.",
    )


def rule_cautions(params: Mapping[str, Any]) -> tuple[str, ...]:
    """What a sale is, under a rule in which people can move on after adopting."""
    parameters = Parameters.from_keywords(params)
    if not can_leave(parameters.rule_class):
        return ()
    products = parameters.states.adopted
    rivals = f" Its {' and '.join(products)} are counted together, as one product."
    return (
        f"Under the rule {parameters.rule_class.__name__}, a sale is a person's first adoption. "
        "Giving up, coming back and switching are not counted." + rivals * (len(products) > 1),
    )


def _is_same(value: Any, known: Any) -> bool:
    return value is known or (type(value) is type(known) and np.isscalar(value) and value == known)


def _checked(size: float | None) -> float:
    if size is None:
        raise ValueError("Give the market size: the baseline does not say how many could adopt.")
    return SIZE.check("market_size", size)


def _of_settings(
    settings: list[dict[str, Any]], covers: Covers, size: float, warnings: tuple[str, ...]
) -> Baselines:
    markets = (PlausibleMarket(p, 0, misfit=0, m=size, reach=1, tick_length=1) for p in settings)
    return Baselines(tuple(markets), covers, settings[0], size, warnings)
