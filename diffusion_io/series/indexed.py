"""A pandas Series, ordered and dated by its index as a file is by its column of periods."""

from dataclasses import replace
from functools import partial

import pandas as pd

from diffusion_io.advice import with_advice
from diffusion_io.series.columns import Column, find_periods
from diffusion_io.series.dates import Stamp
from diffusion_io.series.periods import read_periods
from diffusion_io.series.timeline import Entry, Series, arrange, is_sound


def from_pandas(data: pd.Series, *, cumulative: bool = False, per: str | None = None) -> Series:
    """The series in `data`. An unnamed index of row numbers dates nothing, so their order stays.

    >>> from_pandas(pd.Series([9, 5], index=[1981, 1980])).values
    (5.0, 9.0)
    """
    values = data.to_numpy(float, na_value=float("nan")).tolist()
    if not values:
        raise ValueError("The pandas series is empty.")
    lines = list(range(1, len(values) + 1))
    try:
        stamps, notes = _periods(data.index, lines)
        entries = list(map(Entry, stamps, values, lines))
        read = partial(arrange, entries, cumulative=cumulative, per=per)
        series = read()
    except ValueError as error:
        problem = with_advice(error, lambda **options: is_sound(read(**options)))
        raise ValueError(f"The pandas series: {problem}") from None
    column = "sales" if data.name is None else str(data.name)
    return replace(series, column=column, notes=(*notes, *series.notes))


def _periods(index: pd.Index, lines: list[int]) -> tuple[list[Stamp], tuple[str, ...]]:
    levels = [index.get_level_values(i) for i in range(index.nlevels)]
    columns = [Column(str(level.name or ""), _cells(level), lines) for level in levels]
    if len(levels) == 2 and levels[0].name == levels[1].name:  # as grouping one date twice gives
        part = "quarter" if set(columns[1].cells) == set("1234") else ""
        columns[1] = replace(columns[1], name=part)
    periods, _ = find_periods([*columns, Column("values", [""] * len(lines), lines)])
    may_count_rows = pd.api.types.is_integer_dtype(index) and index.name is None
    if periods:
        stamps, notes = read_periods(periods.cells, lines)
        if stamps[0].unit == "year" or not may_count_rows:
            return stamps, notes
    note = "The index holds no periods, so the values were taken in the order given."
    is_plain = may_count_rows and index.is_monotonic_increasing
    return [Stamp("period", line) for line in lines], () if is_plain else (note,)


def _cells(level: pd.Index) -> list[str]:
    if isinstance(level, pd.PeriodIndex) and level.freqstr.startswith("W"):
        level = level.start_time
    return [str(label) for label in level]
