"""Fit the Bass model to a sales series and forecast it, or forecast a product with no sales yet."""

import argparse
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from analysis.sales.estimators import DEFAULT_METHOD, METHODS
from analysis.sales.forecasting import CURVES, DEFAULT_CURVE, DEFAULT_LEVEL
from analysis.sales.new_product import forecast_new_product, launch_calendar
from analysis.sales.series_arguments import READING_FLAGS, add_series_arguments, fit_from_arguments
from analysis.sales.wording import about_forecast, aligned, forecast_cells, parameter_cells
from diffusion_io.amounts import quantity
from diffusion_io.command import Parser, print_json, run_command, say
from diffusion_io.export import csv_text
from diffusion_io.saved import read_result

SUFFIXES = {"plot": (".png", ".svg", ".pdf"), "forecast": (".csv",)}
NO_INTERVALS = "With no sales to go by there are no intervals. Try other values of m, p and q."


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser("analysis.fit", __doc__, "--example us_vcr --horizon 5 --plot vcr.png")
    add_series_arguments(parser)
    curves = "; ".join(f"{name}: {meaning}" for name, meaning in CURVES.items())
    add = parser.add_argument
    add("--curve", choices=list(CURVES), help=f"forecast by {curves} (default: {DEFAULT_CURVE})")
    add("--horizon", type=int, help="periods to forecast (default: half the data, at least 5)")
    add("--level", type=float, default=DEFAULT_LEVEL, help="of the intervals (default: 0.95)")
    add("--plot", type=Path, metavar="FILE", help="save a figure, as png, svg or pdf")
    add("--forecast", type=Path, metavar="FILE", help="save the forecast, as csv")
    add("--overwrite", action="store_true", help="replace those files if they exist")
    parser.add_json_flag()
    add = parser.add_argument_group(
        "a product with no sales yet",
        "Give --p, --q and --m, or as FILE a like product's fit, saved from --json.",
    ).add_argument
    add("--p", type=float, help="innovation, per period")
    add("--q", type=float, help="imitation, per period")
    return run_command(parser, _run, argv)


def _run(arguments: argparse.Namespace) -> None:
    _check_outputs(arguments)
    is_saved = bool(arguments.file) and Path(arguments.file).suffix.lower() == ".json"
    if is_saved or arguments.p is not None or arguments.q is not None:
        _new_product(arguments, is_saved)
    else:
        _fit(arguments)


def _fit(arguments: argparse.Namespace) -> None:
    fit = fit_from_arguments(arguments)
    options = {"level": arguments.level, "curve": arguments.curve or DEFAULT_CURVE}
    result = fit.to_dict(arguments.horizon, **options)
    if arguments.forecast:
        text = csv_text(fit.forecast(arguments.horizon, **options))
        arguments.forecast.write_text(text, encoding="utf-8")
    if arguments.plot:
        from analysis.figures.forecast import plot_forecast  # Matplotlib is slow to import

        plot_forecast(fit, arguments.horizon, **options).savefig(arguments.plot, dpi=150)
    _report(result, _summary(result), as_json=arguments.json)


def _new_product(arguments: argparse.Namespace, is_saved: bool) -> None:
    if arguments.example or (arguments.file and not is_saved):
        raise ValueError("--p and --q are for a product with no sales. Give them or the sales.")
    unused = [f for f in (*READING_FLAGS, "cumulative") if f != "per" and getattr(arguments, f)]
    unused += ["method"] * (arguments.method != DEFAULT_METHOD)
    unused += ["curve"] * (arguments.curve not in (None, "bass"))
    if unused:
        raise ValueError(f"--{unused[0]} is for fitting sales. Give the sales file with it.")
    path = Path(arguments.file or "").expanduser()
    saved = read_result(path, ["m", "p", "q"], "analysis.fit") if is_saved else {}
    given = {name: getattr(arguments, name) for name in "mpq"}
    values: dict[str, Any] = {
        name: saved.get(name) if value is None else value for name, value in given.items()
    }
    if not all(isinstance(value, int | float) for value in values.values()):
        raise ValueError("A product with no sales needs all of --p, --q and --m.")
    period = saved.get("period", arguments.per)
    if arguments.per not in (None, period):
        raise ValueError(f"The saved p and q are per {period}. Leave out --per.")
    table = forecast_new_product(
        **values,
        horizon=arguments.horizon,
        launch=arguments.launch,
        period=period,
        method=str(saved.get("method", DEFAULT_METHOD)),
    )
    period = launch_calendar(arguments.launch, period).period_name if arguments.launch else period
    period = period or "period"
    if arguments.forecast:
        arguments.forecast.write_text(csv_text(table), encoding="utf-8")
    title = ", ".join(f"{name} = {quantity(value)}" for name, value in values.items())
    if arguments.plot:
        from analysis.figures.forecast import plot_new_product

        plot_new_product(table, title, period).savefig(arguments.plot, dpi=150)
    result = values | {
        "period": period,
        "curve": "bass",
        "forecast": table.to_dict("records"),
        "warnings": [f"In the saved fit: {warning}" for warning in saved.get("warnings", [])],
        "notes": [NO_INTERVALS],
    }
    heading = f"The Bass curve with {title}. p and q are per {period}."
    _report(result, f"{heading}\n\n{aligned(forecast_cells(result))}", as_json=arguments.json)


def _report(result: dict[str, Any], summary: str, *, as_json: bool) -> None:
    for note in result["notes"]:
        say(f"note: {note}")
    if as_json:
        print_json(result)
    else:
        print(summary, flush=True)
    for warning in result["warnings"]:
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
    unit = f", in {result['unit']}" if result["unit"] else ""
    parts = [
        f"{result['source']}: {result['column']}{unit}, {result['periods']} periods from "
        f"{result['first_period']}. p and q are per {result['period']}.\n"
        f"Method: {METHODS[result['method']].description}.",
        aligned(parameter_cells(result)),
    ]
    if result["forecast"]:
        parts += [
            f"Takeoff: {result['takeoff'] or 'none'}. Peak: {result['peak']}. "
            f"R² = {result['r2']:.3f}.",
            aligned(forecast_cells(result)),
            "\n".join(textwrap.fill(line, 96) for line in about_forecast(result)),
        ]
    return "\n\n".join(parts)


if __name__ == "__main__":
    sys.exit(main())
