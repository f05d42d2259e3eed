"""Decide whether more advertising pays: the gain in net profit of each option over a baseline.

The baseline is a saved calibration, model parameters, or a calibration with some changed.
"""

import argparse
import sys
from pathlib import Path
from typing import Any

import pandas as pd

from batch.decisions.cells import option_cells
from batch.decisions.pricing import MISSED_TARGET, TERMS, Campaign, price_campaign
from batch.flags import add_flag, add_model_flags, given, model_keywords
from batch.sweeps.design import DEFAULT_SEED
from diffusion_io.amounts import money
from diffusion_io.command import Parser, print_json, run_command, say
from diffusion_io.saved import check_new, read_result
from model.parameters import SEED


def make_parser() -> Parser:
    example = (
        "--gamma 125 --market-size 1e6 --profit 20 --horizon 8 --option 2e6:250 --option 8e6:4x"
    )
    parser = Parser("batch.campaign", __doc__, example)
    add = parser.add_argument
    add("calibration", nargs="?", type=Path, metavar="FILE", help="saved by batch.calibrate --out")
    add("--setting", type=int, metavar="N", help="which of its settings to use (default: 1)")
    add(
        "--option",
        type=_option,
        nargs="+",
        action="extend",
        required=True,
        metavar="SPEND:GAMMA",
        help="an investment and the gamma that it buys: 50000:500, or 50000:2x for twice as high",
    )
    usual = {"market_size": "the calibration's m", "profit": "required", "horizon": "required"}
    for name, spec in TERMS.items():
        add_flag(parser, name, spec, usual.get(name), required=name in ("profit", "horizon"))
    add_flag(parser, "seed", SEED, DEFAULT_SEED, default=DEFAULT_SEED)
    add("--plot", type=Path, metavar="FILE", help="save a figure, as png, svg or pdf")
    parser.add_json_flag()
    add_model_flags(parser)
    return parser


def campaign(arguments: argparse.Namespace) -> None:
    check_new(arguments.plot, "--plot")
    if arguments.plot and arguments.plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise ValueError("--plot needs a name that ends in .png, .svg or .pdf.")
    setting, saved = _saved_setting(arguments.calibration, arguments.setting)
    baseline = setting["params"] | model_keywords(arguments)
    terms: dict[str, Any] = {"market_size": saved.get("market_size")} | given(arguments, TERMS)
    result = price_campaign(baseline, arguments.option, seed=arguments.seed, **terms)
    warnings = [*saved.get("warnings", []), *result.warnings]
    warnings += [MISSED_TARGET] * (not setting.get("reached"))
    if arguments.plot:
        result.plot().savefig(arguments.plot, dpi=150)
    if arguments.json:
        print_json(result.to_dict() | {"warnings": warnings})
    else:
        print(_summary(result), flush=True)
    for warning in warnings:
        say(f"warning: {warning}")


def _option(text: str) -> tuple[float, str]:
    try:
        spend, gamma = text.split(":")
        return float(spend), gamma
    except ValueError:
        message = f"{text!r} must be SPEND:GAMMA with plain numbers, such as 50000:500 or 50000:2x"
        message += ". A calibration's file goes before --option" * text.endswith(".json")
        raise argparse.ArgumentTypeError(message) from None


def _saved_setting(path: Path | None, number: int | None) -> tuple[dict[str, Any], dict[str, Any]]:
    if path is None:
        if number is not None:
            raise ValueError("--setting chooses from a calibration. Give its file too.")
        return {"params": {}, "reached": True}, {}
    saved = read_result(path, ["settings", "market_size"], "batch.calibrate")
    settings, number = saved["settings"], 1 if number is None else number
    if not isinstance(settings, list) or not all(
        isinstance(item, dict) and isinstance(item.get("params"), dict) for item in settings
    ):
        raise ValueError(f"The settings in {path} are damaged. Run the calibration again.")
    if not 1 <= number <= len(settings):
        raise ValueError(f"--setting must be from 1 to {len(settings)} for {path}, not {number}.")
    return settings[number - 1], saved


def _summary(result: Campaign) -> str:
    terms = result.terms
    rows = option_cells(result)
    verdict = "none. No option beats the minimum return"
    if result.best is not None:
        best = rows[result.best]
        verdict = f"invest {best['investment']} for gamma = {best['gamma']}, to gain {best['gain']}"
    takeoff = "none" if pd.isna(result.baseline_takeoff) else f"{result.baseline_takeoff:.2f}"
    return (
        f"Baseline: gamma = {result.baseline['gamma']}, takeoff {takeoff}, a market of "
        f"{money(terms['market_size'])}, counted to period {terms['horizon']}.\n\n"
        f"{pd.DataFrame(rows).to_string(index=False)}\n\n"
        f"chance: of a gain above the minimum return, {money(terms['min_return'])}. "
        "takeoff: its change, in periods.\n"
        f"The intervals cover the chance in {terms['replicates']} paired runs, "
        "not doubt about the baseline.\n"
        f"Best option: {verdict}."
    )


if __name__ == "__main__":
    sys.exit(run_command(make_parser(), campaign))
