"""Decide whether a campaign pays: the gain in net profit of each option over a baseline.

The baseline is a saved calibration, model parameters, or a calibration with some changed.
"""

import argparse
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from batch.calibration.evidence import TAILS
from batch.calibration.result import Calibration
from batch.campaigns.advice import Campaign
from batch.campaigns.options import Option, read_options
from batch.campaigns.pricing import TERMS, price_campaign
from batch.campaigns.unknowns import about
from batch.campaigns.wording import coverage, dependence, option_cells
from batch.inputs.flags import add_flag, add_model_flags, given, model_keywords
from batch.sweeps.design import DEFAULT_SEED
from diffusion_io.amounts import money
from diffusion_io.command import Parser, print_json, run_command, say
from diffusion_io.saved import check_new
from model.market.parameters import SEED


def make_parser() -> Parser:
    example = (
        "calibration.json --profit 30 --horizon 6 "
        "--option 60000:1.6x 0:delta_u=+0.1,until=2,profit_cut=10"
    )
    parser = Parser("batch.campaign", __doc__, example)
    add = parser.add_argument
    add("calibration", nargs="?", type=Path, metavar="FILE", help="saved by batch.calibrate --out")
    add("--setting", type=int, metavar="N", help="price one of its settings, not all its markets")
    add(
        "--option",
        type=_option,
        nargs="+",
        action="extend",
        default=[],
        metavar="SPEND:CHANGES",
        help="a spend and the gamma that it buys, as in 50000:500 or 50000:2x; or, with commas "
        "between, any of NAME=VALUE, PERIOD:NAME=VALUE, until=PERIOD and profit_cut=AMOUNT",
    )
    add("--options", type=Path, metavar="FILE", help="a TOML file of options")
    usual = {"market_size": "what the sales imply", "profit": "required", "horizon": "required"}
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
    options = arguments.option + (read_options(arguments.options) if arguments.options else [])
    if not options:
        raise ValueError("Give an --option, such as 50000:2x, or a file of --options.")
    changed, path = model_keywords(arguments), arguments.calibration
    rule = changed.get("imitator_class")
    saved = Calibration.load(path, imitator_class=rule) if path else None
    if saved and "graph" in saved.known and "graph" not in changed:
        say(f"The calibration's network has {saved.known['graph'].describe()}")
    result = price_campaign(
        saved or {},
        options,
        setting=arguments.setting,
        changed=changed,
        seed=arguments.seed,
        **given(arguments, TERMS),
    )
    if arguments.plot:
        result.plot().savefig(arguments.plot, dpi=150)
    if arguments.json:
        print_json(result.to_dict())
    else:
        print(_summary(result), flush=True)
    for warning in result.warnings:
        say(f"warning: {warning}")


def _option(text: str) -> Option:
    try:
        return Option.parse(text)
    except ValueError as error:
        message = str(error).rstrip(".")
        message += ". A calibration's file goes before --option" * text.endswith(".json")
        message += ". A file of options goes after --options" * text.endswith(".toml")
        raise argparse.ArgumentTypeError(message) from None


def _summary(result: Campaign) -> str:
    terms = result.terms
    takeoff = "none" if pd.isna(result.baseline_takeoff) else f"{result.baseline_takeoff:.2f}"
    gamma = f"gamma = {result.baseline['gamma']}, " * (len(result.markets) == 1)
    depends = dependence(result)
    size = money(terms["market_size"])
    if "m" in result.markets:
        size = " to ".join(map(about, result.markets["m"].quantile(TAILS)))
    if result.deciding:
        flag = result.deciding.name.replace("_", "-")
        sales = " and the sales file" * (flag == "m")
        depends += f"\nIf you know it, calibrate again with --{flag}{sales}."
    advice = f"Best option: {result.advice[0].lower()}{result.advice[1:]}"
    paragraphs = [
        result.headline,
        f"Baseline: {gamma}takeoff {takeoff}, a market of {size}, "
        f"counted to period {terms['horizon']}.",
        pd.DataFrame(option_cells(result)).to_string(index=False),
        f"chance: of a gain above the minimum return, {money(terms['min_return'])}. "
        f"takeoff: its change, in periods.\n{coverage(result)}",
        depends,
        textwrap.fill(advice, 100, break_on_hyphens=False),
    ]
    return "\n\n".join(filter(None, paragraphs))


def main(argv: Sequence[str] | None = None) -> int:
    return run_command(make_parser(), campaign, argv)


if __name__ == "__main__":
    sys.exit(main())
