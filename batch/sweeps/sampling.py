"""Designs that are a list of rows and no grid: a Saltelli sample, or a user's own table."""

import math
import re
import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from diffusion_io.tables.decoding import decode
from diffusion_io.tables.numerals import is_number as is_numeral
from diffusion_io.tables.numerals import parse_numbers
from diffusion_io.tables.table import read_table
from model.spec import NUMBER, Spec, is_collection, is_number

MAX_CELLS = 100_000
SAMPLES = Spec(512, "Samples", "points of the Sobol sequence, a power of 2", low=2, high=2**15)
RANGE_FORM = "A range is NAME=LOW:HIGH or NAME=LOW:HIGH:log, such as delta_u=0.55:0.9"


@dataclass(frozen=True)
class Sampling:
    """The rows of a design, as a list of values for each parameter."""

    columns: dict[str, list[Any]]
    vary: dict[str, list[Any]] = field(default_factory=dict)
    """For a Saltelli design, each parameter's [low, high] or [low, high, "log"]. Each sample is
    a row A, then A with each parameter in turn taken from a row B, then B."""
    samples: int = 0

    def spelt_as(self, specs: Mapping[str, Spec]) -> "Sampling":
        """With delta_u for Delta_U and uniform for Uniform."""
        columns = {}
        for given, values in self.columns.items():
            name = _spelling(given, specs)
            if name in columns:
                raise ValueError(f"The design has two columns {name}. Keep one.")
            choices = specs[name].choices if name in specs else ()
            columns[name] = [_spelling(value, choices) for value in values] if choices else values
        return replace(self, columns=columns)

    def describe(self) -> str:
        """The number of rows, and the range of each column."""
        spans = (f"{name} ({_span(values)})" for name, values in self.columns.items())
        return f"{len(next(iter(self.columns.values()))):,} rows of {', '.join(spans)}"


def _span(values: list[Any]) -> str:
    if all(map(is_number, values)):
        return " to ".join(f"{end:g}" for end in sorted({min(values), max(values)}))
    return ", ".join(map(str, dict.fromkeys(values)))


def _spelling(word: Any, known: Collection[Any]) -> Any:
    if not isinstance(word, str) or word in known:
        return word
    plain = re.sub("[ -]", "_", word).casefold()
    return next((other for other in known if str(other).casefold() == plain), word)


def read_ranges(vary: Any) -> dict[str, list[Any]]:
    """Ranges by name, from a mapping or from texts such as "p_rewire=0.001:0.1:log"."""
    if isinstance(vary, Mapping):
        pairs = list(vary.items())
    else:
        texts = vary if is_collection(vary) else str(vary).split()
        pairs = [str(text).partition("=")[::2] for text in texts]
    ranges: dict[str, list[Any]] = {}
    for key, span in pairs:
        name = str(key).replace("-", "_")
        parts = (
            span.split(":") if isinstance(span, str) else list(span if np.iterable(span) else ())
        )
        if len(parts) < 2 or parts[2:] not in ([], ["log"]):
            raise ValueError(f"{RANGE_FORM}, not {key}={span}.")
        if name in ranges:
            raise ValueError(f"{name} has two ranges. Keep one.")
        ends = [NUMBER.parse(name, x) if isinstance(x, str) else x for x in parts[:2]]
        ranges[name] = ends + parts[2:]
    if not ranges:
        raise ValueError(f"vary names no parameter. {RANGE_FORM}.")
    return ranges


def saltelli(
    ranges: dict[str, list[Any]], samples: Any, specs: Mapping[str, Spec], seed: int
) -> Sampling:
    """A Saltelli design, drawn from a scrambled Sobol sequence."""
    from scipy.stats import qmc  # too slow an import for every worker to wait for

    samples, count = SAMPLES.check("samples", samples), len(ranges)
    if samples & samples - 1:
        below = 2 ** int(math.log2(samples))
        raise ValueError(
            f"samples must be a power of 2, which keeps the sequence even: {below} or "
            f"{2 * below}, not {samples}."
        )
    if samples * (count + 2) > MAX_CELLS:
        raise ValueError(
            f"This design has {samples * (count + 2):,} cells, and the limit is {MAX_CELLS:,}."
        )
    ranges = {name: _checked_range(name, span, specs[name]) for name, span in ranges.items()}
    points = qmc.Sobol(2 * count, seed=seed).random(samples)
    from_b = np.vstack([np.zeros(count), np.eye(count), np.ones(count)]).astype(bool)
    rows = np.where(from_b, points[:, None, count:], points[:, None, :count]).reshape(-1, count)
    columns = {
        name: _stretch(unit, span, specs[name])
        for unit, (name, span) in zip(rows.T, ranges.items(), strict=True)
    }
    return Sampling(columns, ranges, samples)


def read_rows(design: Any) -> dict[str, list[Any]]:
    """The columns of a user's design: a table file, a DataFrame or a mapping of lists."""
    if isinstance(design, str | Path):
        return _read_file(Path(design).expanduser())
    if not isinstance(design, pd.DataFrame | Mapping):
        raise ValueError("design must be a file, or a DataFrame with a column for each parameter.")
    return pd.DataFrame(design).to_dict("list")


def check_rows(
    columns: dict[str, list[Any]], specs: Mapping[str, Spec], source: str = "The design"
) -> Sampling:
    """Check a user's columns. Samplers give fractions for whole numbers, so those are rounded."""
    for name in (name for name in columns if name not in specs):
        near = get_close_matches(str(name).lower(), specs, n=1, cutoff=0.75)
        raise ValueError(
            f"{source} has a column {name!r}, which is no parameter. Remove it, or rename it"
            + (f" {near[0]}." if near else f" as one of: {', '.join(specs)}.")
        )
    count = len(next(iter(columns.values()), []))
    if not 0 < count <= MAX_CELLS:
        raise ValueError(f"A design has 1 to {MAX_CELLS:,} rows, not {count:,}.")
    checked = {}
    for name, values in columns.items():
        spec = specs[name]
        if spec.is_whole and any(is_number(value) and value % 1 for value in values):
            warnings.warn(f"{name} is a whole number, so its values are rounded.", stacklevel=2)
            values = [round(value) if is_number(value) else value for value in values]
        if spec.kind is bool:
            values = [f"{value:g}" if is_number(value) else value for value in values]
        checked[name] = [
            (spec.parse if isinstance(value, str) else spec.check)(f"{name} in row {row}", value)
            for row, value in enumerate(values, 1)
        ]
    return Sampling(checked)


def _checked_range(name: str, span: list[Any], spec: Spec) -> list[Any]:
    if spec.kind not in (int, float):
        raise ValueError(f"{name} is no number, so it has no range. Give it one value.")
    if name == "k" and not spec.any_number and span[:2] != list(spec.choices):
        raise ValueError(
            "On the lattice k is 4 or 8, and k=4:8 samples those two. For another range, set the "
            "topology to random or scale_free."
        )
    low, high = (spec.check(name, end) for end in span[:2])
    if low >= high:
        raise ValueError(f"The range of {name} must go from low to high, not {low} to {high}.")
    if span[2:] and low <= 0:
        raise ValueError(f"A log range must start above 0, and {name} starts at {low}.")
    return [low, high, *span[2:]]


def _stretch(unit: np.ndarray, span: list[Any], spec: Spec) -> list[Any]:
    if spec.choices and not spec.any_number:
        return [spec.choices[int(x * len(spec.choices))] for x in unit]
    whole = spec.is_whole
    # Half a step more at each end, or rounding would give the ends half the chance of the rest.
    low, high = span[0] - 0.5 * whole, span[1] + 0.5 * whole
    values = low * (high / low) ** unit if span[2:] else low + (high - low) * unit
    return [min(max(round(x) if whole else x, span[0]), span[1]) for x in values.tolist()]


def _read_file(path: Path) -> dict[str, list[Any]]:
    table = read_table(path)
    for note in table.notes:
        warnings.warn(f"{table.name}: {note}", stacklevel=2)
    start = next((i for i, row in enumerate(table.rows) if len(row) >= len(table.rows[-1])), 0)
    header, rows, lines = table.rows[start], table.rows[start + 1 :], table.lines[start + 1 :]
    if table.separator and table.lines[start] > 1 and all(map(is_numeral, header)):
        # NumPy's savetxt writes its header as a comment.
        above = decode(path.read_bytes(), None)[0].splitlines()[table.lines[start] - 2]
        if len(names := re.findall(r"[\w-]+", above)) == len(header):
            header, rows, lines = names, table.rows[start:], table.lines[start:]
    header = [cell.replace("-", "_") for cell in header]
    if any(map(is_numeral, header)):
        raise ValueError(
            f"{table.name} has no header. Add a first line that names the parameter in each "
            "column, such as: delta_u gamma"
        )
    if twice := [name for name in header if name and header.count(name) > 1]:
        raise ValueError(f"{table.name} has two columns {twice[0]}. Keep one.")
    for line, row in zip(lines, rows, strict=True):
        if len(row) != len(header) or not all(row):
            raise ValueError(f"{table.name}, line {line} needs a value under each of {header}.")
    # A first column with no name is the index that pandas and R write.
    columns: dict[str, list[Any]] = {
        name: [row[place] for row in rows] for place, name in enumerate(header) if name or place
    }
    numeric = [name for name, cells in columns.items() if all(map(is_numeral, cells))]
    if rows and numeric:  # one column's 0,5 settles how to read another's 1,005
        cells = [cell for name in numeric for cell in columns[name]]
        numbers = parse_numbers(cells, lines=lines * len(numeric), separator=table.separator)
        for note in numbers.notes:
            warnings.warn(f"{table.name}: {note}", stacklevel=2)
        columns |= zip(numeric, numbers.values.reshape(len(numeric), -1).tolist(), strict=True)
    return columns
