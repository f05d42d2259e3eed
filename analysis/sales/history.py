"""What is known of a product: how much it sold between one time and the next."""

import math
from dataclasses import dataclass, replace

import numpy as np

from analysis.sales.curves import Floats
from diffusion_io.series.timeline import IF_TOTALS, MAX_PERIODS, Series


@dataclass(frozen=True, eq=False)
class History:
    """`sales[i]` fell between `edges[i]` and `edges[i + 1]`, in periods since the launch.

    A gap between totals is one long interval, and so is the time before a late first total. A dip
    is negative sales. Sales per period that start late have a first edge above 0.
    """

    edges: Floats
    sales: Floats

    @property
    def widths(self) -> Floats:
        return np.diff(self.edges)

    @property
    def rates(self) -> Floats:
        """Sales per period in each interval."""
        return self.sales / self.widths

    @property
    def is_even(self) -> bool:
        """Whether it has every period from the launch on."""
        return np.array_equal(self.edges, np.arange(self.edges.size))

    def ahead(self, periods: int) -> Floats:
        """The edges of the next periods. The first is short if the data end within it."""
        end = self.edges[-1]
        return np.append(end, math.floor(end) + np.arange(1, periods + 1))

    def head(self, count: int) -> "History":
        """Its first `count` intervals."""
        return History(self.edges[: count + 1], self.sales[:count])

    def merged(self, stride: int, spare: int = 0) -> "History":
        """With every `stride` intervals made one, counting back from the last `spare`."""
        stop = self.sales.size - spare
        starts = np.union1d([0, *range(stop - stride, 0, -stride)], np.arange(stop, stop + spare))
        edges = np.append(self.edges[starts], self.edges[-1])
        return History(edges, np.add.reduceat(self.sales, starts))

    def without_dips(self) -> "History":
        """With the highest total so far in place of each total."""
        if self.sales.min() >= 0:
            return self
        return History(self.edges, np.diff(np.maximum.accumulate(self.sales.cumsum()), prepend=0))


def is_percentage(series: Series) -> bool:
    """Whether its cells or its heading say so."""
    return "%" in series.column + series.unit


def since_launch(series: Series, launch: str | None) -> tuple[Series, History]:
    """The series with its calendar started at the launch, and its history.

    Unless it is given, the launch is the start of the first period with sales.
    """
    values = np.array(series.values, dtype=float)
    _check(series, values)
    times = np.array(series.times or range(1, values.size + 1), dtype=float)
    first = int((values > 0).argmax())
    if launch is None:
        later: float = math.ceil(times[first]) - 1
        calendar = series.calendar.skip(int(later))
        notes = [f"The launch is taken as {calendar.label(1)}, the first period with sales."]
        notes *= bool(first or times[first] % 1)
    else:
        calendar, later = series.calendar.launched(launch, exactly=series.cumulative)
        first, notes = int((times > later).argmax()), []
        if times[-1] <= later or values[:first].any():
            raise ValueError(
                f"The launch cannot be {launch}: there are sales by "
                f"{series.labels[int((values > 0).argmax())]}."
            )
    values, times = values[first:], (times[first:] - later).round(9)
    if times[-1] > MAX_PERIODS:
        raise ValueError(f"The launch is over {MAX_PERIODS:,} periods before the data end.")
    start = 0 if series.cumulative else times[0] - 1
    if calendar.step > 1 and calendar.unit != series.calendar.unit:
        notes.append(f"Periods run from the launch, and are named for their last {calendar.unit}.")
    if start:
        notes.append(f"Totals include the curve's sales before {calendar.label(int(start) + 1)}.")
    if times[-1] % 1:
        notes.append(
            f"The data end within {calendar.label(math.ceil(times[-1]))}, so the forecast's sales "
            "for it are those of the rest of it."
        )
    sales = np.diff(values, prepend=0) if series.cumulative else values
    launched = replace(series, calendar=calendar, notes=(*series.notes, *notes))
    return launched, History(np.append(start, times), sales)


def _check(series: Series, values: Floats) -> None:
    if not 0 < values.size <= (math.inf if series.times else MAX_PERIODS):
        raise ValueError(f"A series must have 1 to {MAX_PERIODS:,} periods, not {values.size:,}.")
    if_totals = "" if series.cumulative else f" {IF_TOTALS}"
    for faults, problem in (
        (~np.isfinite(values), "The value for period {} is missing. Fill it in." + if_totals),
        (values > 1e100, "The value for period {} is too large. Use larger units."),
        (values < 0, "Sales are negative in period {}. Take returns off the period of the sale."),
    ):
        if faults.any():
            raise ValueError(problem.format(series.labels[int(faults.argmax())]))
    if values.max() < 1e-100:
        raise ValueError("The series is all zeros, so there is no adoption to fit.")
    if series.cumulative and values[-1] < values.max() / 2:
        raise ValueError(
            f"The total falls by over half after {series.labels[int(values.argmax())]}, and a Bass "
            "curve never falls. If the values are sales in each period, they are not running "
            "totals (--cumulative). If they count users, fit only the rise."
        )
