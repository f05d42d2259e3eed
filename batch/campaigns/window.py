"""The periods that a campaign covers, in the sales file's own dates."""

import math
from dataclasses import dataclass, field

from diffusion_io.series.periods import Calendar


@dataclass(frozen=True)
class Window:
    """`horizon` periods, which begin `start` periods after the launch.

    >>> str(Window(8, start=11, calendar=Calendar("quarter", first=4 * 2024)))
    '2026Q4 to 2028Q3'
    """

    horizon: int
    start: int = 0
    calendar: Calendar = field(default_factory=Calendar)

    @property
    def end(self) -> int:
        """The last period that counts, where the first after the launch is 1."""
        return self.start + self.horizon

    @property
    def periods(self) -> tuple[str, str]:
        """The labels of its first and last period."""
        return self.calendar.label(self.start + 1), self.calendar.label(self.end)

    @property
    def each(self) -> str:
        """The words for a rate: "a year", "every 7 days"."""
        return f"{'a' if self.calendar.step == 1 else 'every'} {self.calendar.period_name}"

    def label(self, time: float) -> str | None:
        """The label of the period that holds a time since the launch. None for NaN."""
        return None if math.isnan(time) else self.calendar.label(max(math.ceil(time), 1))

    def date(self, time: float) -> str:
        """That label for a sentence, in which a bare number would not read as a date."""
        label = self.label(time)
        is_bare = self.calendar.unit == "period" and not self.calendar.prefix
        return "none" if label is None else "period " * is_bare + label

    def __str__(self) -> str:
        return " to ".join(dict.fromkeys([self.date(self.start + 1), self.date(self.end)]))
