"""The column that says when each person adopted, as ticks."""

import math
import warnings
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from diffusion_io.networks.links import NOBODY, plain
from diffusion_io.series.dates import MONTHS, Stamp, read_stamp
from diffusion_io.series.periods import Calendar, read_launch, read_periods
from model.market.networks.network import Nodes

BEFORE, NEVER, UNKNOWN = "before", "never", "unknown"
UNITS = ("day", "week", "month", "quarter", "half-year", "year")
WORDS = f"Besides periods, the column takes {BEFORE}, {NEVER} (or a blank) and {UNKNOWN}."


def read_ticks(
    cells: Sequence[str],
    lines: Sequence[int],
    start: str | None = None,
    end: str | None = None,
    period: str | None = None,
) -> tuple[Nodes, int, Calendar]:
    """Each cell's tick, the last tick, and the calendar that names the ticks.

    A tick is 0 for before the first period, one past the last for never, and -1 for unknown.

    >>> read_ticks(["2001", "before", "", "2003", "Unknown"], range(5))[:2]
    (array([ 1,  0,  4,  3, -1]), 3)
    """
    if gaps := [cell for cell in cells if cell in NOBODY]:
        warnings.warn(
            f"{gaps[0]!r} counts as never adopting, in {len(gaps):,} of the rows. If it means "
            f"that you do not know, write {UNKNOWN}.",
            stacklevel=2,
        )
    words = [NEVER if cell in ("", *NOBODY) else cell.lower() for cell in cells]
    dated = [row for row, word in enumerate(words) if word not in (BEFORE, NEVER, UNKNOWN)]
    if not dated:
        raise ValueError(f"nobody has a period of adoption, such as 3 or 2020-01. {WORDS}")
    texts = [plain(cells[row]) for row in dated]
    # A series can settle 01/02/2020 by its even spacing, but people's dates have none.
    ways = {text: (read_stamp(text, True), read_stamp(text, False)) for text in texts}
    if all(map(all, ways.values())) and (both := [t for t, (a, b) in ways.items() if a != b]):
        raise ValueError(
            f"{both[0]!r} could have the day or the month first. Write the dates like 2020-01-31."
        )
    try:
        stamps, _ = read_periods(texts, [lines[row] for row in dated])
    except ValueError as error:
        raise ValueError(f"{error} {WORDS}") from None

    unit = period or stamps[0].unit
    ordinal_of = {stamp: _in_unit(stamp, unit) for stamp in set(stamps)}
    seen = sorted(set(ordinal_of.values()))
    if unit == "period" and start is None:
        _check_numbers(seen, NEVER in words)
    first = 1 if unit == "period" and seen[0] >= 1 else seen[0]
    first = first if start is None else _in_unit(read_launch(start, unit), unit)
    # Dates that are all a week or five years apart count in those steps.
    is_stepped = unit != "period" and not period and len(seen) > 2
    step = math.gcd(*(b - a for a, b in pairwise(seen))) if is_stepped else 1
    first += (seen[0] - first) % step
    calendar = Calendar(unit, first, step, stamps[0].prefix)
    final = seen[-1] if end is None else _in_unit(read_launch(end, unit), unit)
    last = (final - first) // step + 1

    tick = np.array([{BEFORE: 0, UNKNOWN: -1}.get(word, last + 1) for word in words])
    ticks = (np.array([ordinal_of[stamp] for stamp in stamps]) - first) // step + 1
    if not ((ticks >= 1) & (ticks <= last)).any():
        raise ValueError(
            f"nobody adopted from {calendar.label(1)} to {calendar.label(last)}. "
            "Change --start or --end."
        )
    tick[dated] = ticks.clip(0, last + 1)  # outside the periods studied is before, or not yet
    return tick, last, calendar


def _in_unit(stamp: Stamp, unit: str) -> int:
    """The number of the `unit` in which a period lies."""
    if stamp.unit == unit:
        return stamp.ordinal
    if not stamp.is_dated or unit not in UNITS[UNITS.index(stamp.unit) :]:
        named = Calendar(stamp.unit, stamp.ordinal).label(1)
        raise ValueError(
            f"{named!r} lies in no one {unit}. Write --start and --end like the column, and give "
            "--period only to join dates into longer periods."
        )
    return (stamp.ordinal - 1) // 7 if unit == "week" else int(stamp.months()) // MONTHS[unit]


def _check_numbers(seen: list[int], has_never: bool) -> None:
    """Refuse numbers that are more likely codes than periods."""
    if seen[-1] >= 1700 and any(b > 4 * abs(a) + 500 for a, b in pairwise(seen)):
        raise ValueError(
            f"it has both {seen[0]} and {seen[-1]}, so one is likely a code. {WORDS} "
            f"If both are periods, say so with --start {seen[0]}."
        )
    if seen == [0, 1] and not has_never:
        raise ValueError(
            "it has only 0 and 1, so it seems to say whether each person adopted. It must say "
            f"when: give a period, such as 3 or 2020-01. {WORDS}"
        )
    if seen[0] < 0 or (seen[0] == 0 and not has_never):
        raise ValueError(
            f"{seen[0]} could be a period or a code. {WORDS} If it is the first period, say so "
            f"with --start {seen[0]}."
        )
    if seen[0] == 0:
        warnings.warn(
            "0 counts as the first period. If those people had adopted before, give --start 1.",
            stacklevel=3,
        )
