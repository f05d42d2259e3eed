"""The flags for reading and fitting a series, for every command that takes a sales file."""

import argparse

from analysis.sales.estimators import DEFAULT_METHOD, METHODS
from analysis.sales.examples import example_names, load_example
from analysis.sales.series_fit import SeriesFit, fit_series
from diffusion_io.command import TABLE_FLAGS, add_table_flags, say
from diffusion_io.series.series import read_series
from diffusion_io.series.timeline import PER

READING_FLAGS = ("column", "per", *TABLE_FLAGS)


def add_series_arguments(parser: argparse.ArgumentParser) -> None:
    """Add an optional `file`, `--example`, and the flags that say how to read and fit it."""
    group = parser.add_argument_group("sales data")
    add = group.add_argument
    add("file", nargs="?", metavar="FILE", help="sales by period: CSV, TSV, xlsx, xls or ods")
    add("--example", choices=example_names(), help="use a published series instead of a file")
    add("--column", metavar="NAME", help="any name or code of the series, if there are several")
    add("--per", choices=PER, help="add up finer periods, or rows of single sales")
    add_table_flags(group)
    add("--cumulative", action="store_true", help="the values are running totals")
    add("--launch", metavar="PERIOD", help="such as 1995, if the data start after the launch")
    add("--m", type=float, metavar="SIZE", help="fix the market size, in the units of the data")
    methods = "; ".join(f"{name}: {method.description}" for name, method in METHODS.items())
    add(
        "--method",
        choices=list(METHODS),
        default=DEFAULT_METHOD,
        help=f"{methods} (default: {DEFAULT_METHOD})",
    )


def fit_from_arguments(arguments: argparse.Namespace) -> SeriesFit:
    """Read and fit the series that the flags name. Show its `warnings` and `series.notes`."""
    if (arguments.file is None) == (arguments.example is None):
        raise ValueError("Give either a sales file or an example, such as --example us_vcr.")
    reading = {flag: getattr(arguments, flag) for flag in READING_FLAGS}
    if arguments.file is not None:
        series = read_series(arguments.file, cumulative=arguments.cumulative, **reading)
        say(series.describe())
    elif given := [flag for flag, value in reading.items() if value is not None]:
        raise ValueError(f"--{given[0]} is for reading a file. Leave it out with --example.")
    else:
        series = load_example(arguments.example)
    return fit_series(
        series,
        method=arguments.method,
        cumulative=arguments.cumulative,
        m=arguments.m,
        launch=arguments.launch,
    )
