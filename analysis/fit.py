"""Fit the Bass model to a sales series, and forecast it."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from analysis.sales.estimators import METHODS
from analysis.sales.result import DEFAULT_LEVEL
from analysis.sales.series_arguments import add_series_arguments, fit_from_arguments
from diffusion_io.amounts import quantity
from diffusion_io.command import Parser, print_json, run_command, say
from diffusion_io.export import csv_text

SUFFIXES = {"plot": (".png", ".svg", ".pdf"), "forecast": (".csv",)}


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser("analysis.fit", __doc__, "--example us_vcr --horizon 5 --plot vcr.png")
    add_series_arguments(parser)
    add = parser.add_argument
    add("--horizon", type=int, help="periods to forecast (default: half the data, at least 5)")
    add("--level", type=float, default=DEFAULT_LEVEL, help="of the intervals (default: 0.95)")
    add("--plot", type=Path, metavar="FILE", help="save a figure, as png, svg or pdf")
    add("--forecast", type=Path, metavar="FILE", help="save the forecast, as csv")
    add("--overwrite", action="store_true", help="replace those files if they exist")
    parser.add_json_flag()
    return run_command(parser, _fit, argv)


def _fit(arguments: argparse.Namespace) -> None:
    horizon, level = arguments.horizon, arguments.level
    fit = fit_from_arguments(arguments)
    _check_outputs(arguments)
    result = fit.to_dict(horizon, level=level)
    if arguments.forecast:
        text = csv_text(fit.forecast(horizon, level=level))
        arguments.forecast.write_text(text, encoding="utf-8")
    if arguments.plot:
        from analysis.figures.forecast import plot_forecast  # Matplotlib is slow to import

        plot_forecast(fit, horizon, level=level).savefig(arguments.plot, dpi=150)
    for note in fit.series.notes:
        say(f"note: {note}")
    if arguments.json:
        print_json(result)
    else:
        print(_summary(result), flush=True)
    for warning in fit.warnings:
        say(f"warning: {warning}")


def _check_outputs(arguments: argparse.Namespace) -> None:
    for flag, suffixes in SUFFIXES.items():
        path = getattr(arguments, flag)
        if path is None:
            continue
        if path.exists() and arguments.file and path.samefile(Path(arguments.file).expanduser()):
            raise ValueError(f"--{flag} {path} would replace the data. Choose another name.")
        if path.suffix.lower() not in suffixes:
            raise ValueError(f"--{flag} needs a name that ends in {' or '.join(suffixes)}.")
        if path.exists() and not arguments.overwrite:
            raise ValueError(f"{path} already exists. Choose another name, or add --overwrite.")
        if not path.parent.is_dir():
            raise ValueError(f"There is no folder {path.parent}. Create it first.")


def _summary(result: dict[str, Any]) -> str:
    interval = f"{100 * result['level']:g}% interval"
    rows = []
    for name, meaning in (("m", "market size"), ("p", "innovation"), ("q", "imitation")):
        is_fixed = name == "m" and result["m_fixed"]
        ends = () if is_fixed else result["intervals"].get(name, ())
        error = "fixed" if is_fixed else quantity(result[f"{name}_se"])
        rows.append([f"{name}, {meaning}", quantity(result[name]), error, _range(*ends)])
    unit = f", in {result['unit']}" if result["unit"] else ""
    parts = [
        f"{result['source']}: {result['column']}{unit}, {result['periods']} periods from "
        f"{result['first_period']}. p and q are per {result['period']}.\n"
        f"Method: {METHODS[result['method']].description}.",
        _table(rows, ["", "estimate", "std. error", interval]),
    ]
    if result["forecast"]:
        rows = [
            [
                row["period"],
                quantity(row["sales"]),
                _range(row["low"], row["high"]),
                quantity(row["cumulative"]),
                _range(row["cumulative_low"], row["cumulative_high"]),
            ]
            for row in result["forecast"]
        ]
        parts += [
            f"Takeoff: {result['takeoff'] or 'none'}. Peak: {result['peak']}. "
            f"R² = {result['r2']:.3f}.",
            _table(rows, ["forecast", "sales", interval, "total", interval]),
        ]
    return "\n\n".join(parts)


def _table(rows: list[list[str]], header: list[str]) -> str:
    widths = [max(map(len, cells)) for cells in zip(header, *rows, strict=True)]
    return "\n".join(
        "   ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
        for first, *rest in (header, *rows)
    )


def _range(*ends: float) -> str:
    return " to ".join(map(quantity, ends))


if __name__ == "__main__":
    sys.exit(main())
