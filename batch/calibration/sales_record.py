"""The sales that a calibration explains, kept so that every answer can use their dates."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from batch.calibration.evidence import Floats
from diffusion_io.series.periods import Calendar, read_launch

STILL_SELLING = 0.6  # the latest year's sales, as a share of the best year's


@dataclass(frozen=True)
class SalesRecord:
    """Running totals in the file's own unit, at times counted in periods since the launch."""

    name: str
    column: str
    calendar: Calendar
    times: tuple[float, ...]
    totals: tuple[float, ...]
    fitted_sizes: tuple[float, ...] = ()
    """The ends of the Bass fit's interval for m, unless m was given."""

    @classmethod
    def of_fit(cls, fit: Mapping[str, Any]) -> Self | None:
        """The sales in a fit's `to_dict()`, if it has them."""
        if "observed" not in fit:
            return None
        sizes = () if fit.get("m_fixed") else (fit.get("intervals") or {}).get("m", ())
        calendar = _calendar(fit.get("first_period", "1"), fit.get("period", "period"))
        times, totals = (tuple(fit["observed"][key]) for key in ("times", "totals"))
        names = fit.get("source", "series"), fit.get("column", "sales")
        return cls(*names, calendar, times, totals, tuple(sizes))

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> Self:
        """What `to_dict` described. Raises TypeError or LookupError if that is damaged."""
        times, totals, sizes = (
            tuple(0.0 + value for value in saved[key])
            for key in ("times", "totals", "fitted_sizes")
        )
        calendar = Calendar(**saved["calendar"])
        record = cls(str(saved["name"]), str(saved["column"]), calendar, times, totals, sizes)
        if len(times) != len(totals) or not calendar.label(record.now):
            raise LookupError("a total has no time")
        return record

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @property
    def now(self) -> int:
        """The last period with data. The first is period 1."""
        return math.ceil(self.times[-1])

    @property
    def rates(self) -> Floats:
        """The sales per period up to each time."""
        return np.diff(self.totals, prepend=0) / np.diff(self.times, prepend=0)

    @property
    def is_still_selling(self) -> bool:
        """Whether sales are still near their best. Whole years are compared, for the seasons."""
        year = min(max(self.calendar.season, 1), math.ceil(len(self.times) / 2))
        sums = np.convolve(self.rates, np.ones(year), "valid")
        return bool(sums[-1] >= STILL_SELLING * sums.max())


def _calendar(first_period: str, period: str) -> Calendar:
    """The calendar that a fit describes by its first label and a length such as "7 days"."""
    step, _, unit = period.rpartition(" ")
    unit = unit.removesuffix("s")
    for named in (unit, "split year"):  # 2011/12 is a year too
        with suppress(ValueError):
            stamp = read_launch(first_period, named)
            calendar = Calendar(stamp.unit, stamp.ordinal, int(step or 1), stamp.prefix)
            if (calendar.label(1), calendar.period_name) == (first_period, period):
                return calendar
    return Calendar()
