"""What a calibration found, and its JSON."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Self

from batch.calibration.advertising import reached_in
from batch.calibration.known_facts import facts_from_plain, plain_facts
from batch.calibration.sales_record import SalesRecord
from batch.calibration.sampling import PlausibleMarket
from batch.calibration.trials import Trial
from diffusion_io.command import json_text
from diffusion_io.saved import check_new, read_result
from model import Imitator
from model.spec import Spec

MAX_BYTES = 1_000_000_000  # it may hold a network
SIZE = Spec(1.0, "Market size", "people who could adopt", low=1e-9, high=10**15)
# What a saved market's numbers may be.
MARKET_FIELDS = {
    "misfit": Spec(0.0, "", "", low=0),
    "reach": Spec(1.0, "", "", low=1e-9, high=1),
    "tick_length": Spec(1, "", "", low=1),
}


@dataclass(frozen=True)
class Calibration:
    """Markets of agents that explain the data. Many do, and none is known to be the true one."""

    target_p: float
    target_q: float
    wide: bool
    settings: tuple[Trial, ...]
    """Each as checked on fresh seeds: the distinct ones that reach the target, or the nearest."""
    market_size: float | None = None
    """The fit's m, in the unit of its sales, if the target was a fit."""
    warnings: tuple[str, ...] = ()
    """That fit's warnings. All that follows shares its doubts."""
    markets: tuple[PlausibleMarket, ...] = field(default=(), repr=False)
    """A sample of all the markets that could have produced the data."""
    matched_to: str | None = None
    """What the markets were compared with: "sales", or "p and q"."""
    tolerance: float | None = None
    """The most misfit that the data's noise explains."""
    known: dict[str, Any] = field(default_factory=dict)
    """The model parameters that were held fixed."""
    known_reached: float | None = None
    """How many buy through advertising alone in a period, if that was given."""
    sales: SalesRecord | None = field(default=None, repr=False)
    """The sales that were matched, with their dates."""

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

    @property
    def matched(self) -> int:
        """How many of the markets are within the noise. The rest are only the nearest found."""
        return sum(market.misfit <= (self.tolerance or 0) for market in self.markets)

    @property
    def knows_reach(self) -> bool:
        """Whether advertising's reach was given, in buyers or in agents."""
        return self.known_reached is not None or "gamma" in self.known

    def of_fit(self, fit: Mapping[str, Any]) -> "Calibration":
        """This calibration with the sales, market size and warnings of its target's fit."""
        size = None if fit.get("unit") == "%" else fit.get("m")
        warnings = tuple(f"From the fit: {warning}" for warning in fit.get("warnings", ()))
        return replace(self, market_size=size, warnings=warnings, sales=SalesRecord.of_fit(fit))

    def to_dict(self) -> dict[str, Any]:
        """The whole result as plain values. A network or a rule's file is only under `known`."""

        def plain(item: Trial | PlausibleMarket) -> dict[str, Any]:
            params = {n: v for n, v in item.params.items() if isinstance(v, int | float | str)}
            return vars(item) | {"params": params}

        settings = [{"reached": trial.reached, **plain(trial)} for trial in self.settings]
        parts = {
            "settings": settings,
            "markets": list(map(plain, self.markets)),
            "known": plain_facts(self.known),
            "sales": self.sales.to_dict() if self.sales else None,
        }
        return settings[0] | vars(self) | parts

    @classmethod
    def from_dict(
        cls, saved: Mapping[str, Any], *, imitator_class: type[Imitator] | None = None
    ) -> Self:
        """The calibration that `to_dict` described. One that lacks `markets` has none.

        Args:
            imitator_class: the rule that it was made with, in place of reading that rule's file.

        Raises:
            ValueError: if it is damaged, or its rule's file is gone or has changed.
        """
        try:
            known = facts_from_plain(saved.get("known", {}), imitator_class)
            values: Any = _values(cls, saved) | {
                "settings": tuple(_trial(item, known) for item in saved["settings"]),
                "markets": tuple(_market(item, known) for item in saved.get("markets", ())),
                "warnings": tuple(saved.get("warnings", ())),
                "known": known,
                "sales": SalesRecord.from_dict(saved["sales"]) if saved.get("sales") else None,
            }
            calibration = cls(**values)
            _ = calibration.reached, calibration.matched
        except (TypeError, LookupError, AttributeError) as error:
            raise ValueError("The calibration is damaged. Run it again.") from error
        return calibration

    def save(self, path: str | Path) -> None:
        """Write the JSON that `load` and `batch.campaign` read. It never overwrites a file."""
        path = Path(path).expanduser()
        check_new(path, "name")
        path.write_text(json_text(self.to_dict()), encoding="utf-8")

    @classmethod
    def load(cls, path: str | Path, *, imitator_class: type[Imitator] | None = None) -> Self:
        """Read what `save`, or `batch.calibrate --out`, wrote. See `from_dict`."""
        path = Path(path).expanduser()
        saved = read_result(path, ["settings", "market_size"], "batch.calibrate", MAX_BYTES)
        try:
            return cls.from_dict(saved, imitator_class=imitator_class)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None


def _values(kind: Any, saved: Mapping[str, Any]) -> dict[str, Any]:
    return {item.name: saved[item.name] for item in fields(kind) if item.name in saved}


def _trial(saved: Mapping[str, Any], known: dict[str, Any]) -> Trial:
    values: Any = {n: math.nan if v is None else v for n, v in _values(Trial, saved).items()}
    return Trial(**values | {"params": known | saved["params"], "seeds": tuple(saved["seeds"])})


def _market(saved: Mapping[str, Any], known: dict[str, Any]) -> PlausibleMarket:
    numbers = {n: spec.check(f"A market's {n}", saved[n]) for n, spec in MARKET_FIELDS.items()}
    m = None if saved["m"] is None else SIZE.check("A market's m", saved["m"])
    params, reached = known | saved["params"], saved.get("reached")
    if "reached" not in saved and m is not None:  # an earlier release saved it
        reached = reached_in(params, numbers["tick_length"], m / numbers["reach"])
    reached = None if reached is None else 0.0 + reached
    return PlausibleMarket(params, saved["seed"], m=m, reached=reached, **numbers)
