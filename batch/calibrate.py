"""Find micro-parameters whose simulations induce a market's p and q.

Give --p and --q, a sales file, or the JSON that analysis.fit printed.
A tick is one period of the data.
"""

import argparse
import sys
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.sales.series_arguments import READING_FLAGS, add_series_arguments, fit_from_arguments
from batch.decisions.cells import trial_cells
from batch.decisions.matching import (
    CHECK_RUNS,
    COEFFICIENT,
    SIDE,
    Calibration,
    calibrate_market,
    target_of,
)
from batch.decisions.trials import MIN_ADOPTION, MIN_R2, P_TOLERANCE, Q_TOLERANCE
from batch.flags import add_flag, checked
from batch.sweeps.design import DEFAULT_SEED
from diffusion_io.command import Parser, json_text, print_json, run_command, say
from diffusion_io.saved import check_new, read_result
from model.parameters import SEED


def make_parser() -> Parser:
    parser = Parser("batch.calibrate", __doc__, "--p 0.009 --q 0.64 --out calibration.json")
    for name, meaning in [("p", "innovation"), ("q", "imitation")]:
        parser.add_argument(
            f"--{name}", type=checked(name, COEFFICIENT), help=f"the coefficient of {meaning}"
        )
    parser.add_argument(
        "--wide", action="store_true", help="also vary the innovator share and heterogeneity"
    )
    add_flag(parser, "side", SIDE, default=SIDE.default)
    add_flag(parser, "seed", SEED, DEFAULT_SEED, default=DEFAULT_SEED)
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="save the JSON, for batch.campaign"
    )
    parser.add_json_flag()
    add_series_arguments(parser)
    return parser


def calibrate(arguments: argparse.Namespace) -> None:
    check_new(arguments.out, "--out")
    fit = _target(arguments)
    for warning in fit.get("warnings", []):
        say(f"warning: {warning}")
    if isinstance(fit["p"], float) and fit["p"] <= 0:
        raise ValueError("That fit has a negative p, so it is no Bass curve. Use another --method.")
    result = calibrate_market(
        fit["p"], fit["q"], wide=arguments.wide, side=arguments.side, seed=arguments.seed
    )
    result = result.of_fit(fit)
    if arguments.out:
        arguments.out.write_text(json_text(result.to_dict()), encoding="utf-8")
    if arguments.json:
        print_json(result.to_dict())
    else:
        print(_summary(result))


def _target(arguments: argparse.Namespace) -> dict[str, Any]:
    has_data = arguments.file is not None or arguments.example is not None
    if [arguments.p, arguments.q].count(None) != (2 if has_data else 0):
        raise ValueError("Give either both --p and --q, or a sales file.")
    is_saved_fit = bool(arguments.file) and Path(arguments.file).suffix.lower() == ".json"
    if is_saved_fit or not has_data:
        usual = make_parser().parse_args([])
        for flag in (*READING_FLAGS, "cumulative", "launch", "m", "method", "example"):
            if getattr(arguments, flag) != getattr(usual, flag):
                raise ValueError(f"--{flag} is for fitting sales. Give the sales file with it.")
    if is_saved_fit:
        return read_result(Path(arguments.file), ["m", "p", "q"], "analysis.fit")
    if not has_data:
        return {"p": arguments.p, "q": arguments.q}
    fit = fit_from_arguments(arguments)
    for note in fit.series.notes:
        say(f"note: {note}")
    return target_of(fit)


def _summary(result: Calibration) -> str:
    rows = [
        {name: value for name, value in trial.params.items() if name != "side"} | trial_cells(trial)
        for trial in result.settings
    ]
    table = pd.DataFrame(rows, index=range(1, len(rows) + 1)).to_string()
    target = f"p = {result.target_p:.3g}, q = {result.target_q:.3g}"
    check = f"p and q are means of {CHECK_RUNS} fresh runs; adoption and R² are their lowest."
    if result.reached:
        return (
            f"Reached {target} with:\n\n{table}\n\n{check}\n"
            "Other settings may give the same curve. Sales alone cannot say which is the true one."
        )
    return (
        f"Did not reach {target}. The nearest setting:\n\n{table}\n\n{check}\n"
        f"To count, p must be within {P_TOLERANCE:.0%} and q within {Q_TOLERANCE:.0%}, with "
        f"adoption above {MIN_ADOPTION:.0%} and R² above {MIN_R2}."
        + ("" if result.settings[0].is_steady else "\nIts runs vary too much to trust their mean.")
        + ("" if result.wide else "\nAdd --wide to search beyond the paper's family.")
        + "\nThe ranges suit yearly data. Add up shorter periods first." * (result.target_q < 0.1)
    )


if __name__ == "__main__":
    sys.exit(run_command(make_parser(), calibrate))
