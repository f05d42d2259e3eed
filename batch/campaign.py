"""Decide whether a campaign pays, in every scenario that batch.calibrate found for your sales.

An option such as 60000:1.6x is a spend of 60,000 that makes advertising reach 60% more people.
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from batch.calibration.result import Calibration
from batch.campaigns import wording
from batch.campaigns.advice import Campaign
from batch.campaigns.options import Option, read_options
from batch.campaigns.pricing import TERMS, price_campaign
from batch.inputs.flags import add_flag, add_model_flags, given, model_keywords
from batch.inputs.short_help import ShortHelpParser
from batch.sweeps.design import DEFAULT_SEED
from diffusion_io.command import Parser, print_json, run_command, say
from diffusion_io.saved import check_new
from model.market.parameters import SEED

SUFFIXES = {"plot": (".png", ".svg", ".pdf"), "report": (".html", ".htm")}
SECTIONS = {
    "what you need": "calibration profit horizon option from_now report",
    "more about the campaign": "discount_rate min_return market_size options",
    "other output": "plot json",
}
OWN_FLAGS = {*TERMS, "seed", "encoding", "sheet", "nobody"}


def make_parser() -> Parser:
    parser = ShortHelpParser(
        "batch.campaign",
        __doc__,
        "calibration.json --profit 30 --horizon 6 --option 60000:1.6x --report memo.html",
        usage="FILE --profit X --horizon N --option SPEND:EFFECT [--from-now]",
        sections=SECTIONS,
        default_of=lambda name, usual: (
            usual if name in OWN_FLAGS else f"the calibration's, or {usual} without one"
        ),
    )
    add = parser.add_argument
    add("calibration", nargs="?", type=Path, metavar="FILE", help="saved by batch.calibrate --out")
    add("--setting", type=int, metavar="N", help="price one of its settings, not its scenarios")
    add(
        "--option",
        type=_option,
        nargs="+",
        action="extend",
        default=[],
        metavar="SPEND:EFFECT",
        help="a spend and what it buys: 50000:2x doubles advertising's reach, and "
        "0:delta_u=+0.1,until=2,profit_cut=10 is a lower price for two periods. The effect is any "
        "of NAME=VALUE, PERIOD:NAME=VALUE, until=PERIOD and profit_cut=AMOUNT, with commas between",
    )
    add("--options", type=Path, metavar="FILE", help="a TOML file of options")
    add(
        "--from-now",
        action="store_true",
        help="start the campaign after your latest sales, and not at the product's launch",
    )
    usual = {"market_size": "what the sales imply", "profit": "required", "horizon": "required"}
    for name, spec in TERMS.items():
        add_flag(parser, name, spec, usual.get(name), required=name in ("profit", "horizon"))
    add_flag(parser, "seed", SEED, DEFAULT_SEED, default=DEFAULT_SEED)
    add("--report", type=Path, metavar="FILE", help="save a printable memo, such as memo.html")
    add("--plot", type=Path, metavar="FILE", help="save a figure, as png, svg or pdf")
    parser.add_json_flag()
    add_model_flags(parser)
    parser.reword("--profit", "the profit from one unit of the sales file")
    parser.reword("--market-size", "how many will ever buy (default: what the sales imply)")
    parser.reword("--discount-rate", "a fraction for each period: 0.08 is 8%% (default: 0)")
    parser.reword("--gamma", wording.GAMMA_HELP)
    return parser


def campaign(arguments: argparse.Namespace) -> None:
    for flag, suffixes in SUFFIXES.items():
        check_new(file := getattr(arguments, flag), f"--{flag}")
        if file and file.suffix.lower() not in suffixes:
            raise ValueError(f"--{flag} needs a name that ends in {' or '.join(suffixes)}.")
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
        from_now=arguments.from_now,
        setting=arguments.setting,
        changed=changed,
        seed=arguments.seed,
        **given(arguments, TERMS),
    )
    if arguments.plot:
        result.plot().savefig(arguments.plot, dpi=150)
    if arguments.report:
        arguments.report.write_text(result.memo(), encoding="utf-8")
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
    rows = wording.option_cells(result)
    options = [
        f"{number}. {row['spend']} on {row['on']}.\n   {pays_if}"
        for number, (row, pays_if) in enumerate(
            zip(rows, result.options["pays_if"], strict=True), 1
        )
    ]
    figures = [
        {"option": str(number)} | {name: cell for name, cell in row.items() if name != "on"}
        for number, row in enumerate(rows, 1)
    ]
    depends = wording.dependence(result)
    if result.deciding:
        flag = wording.flag_of(result.deciding.name)
        depends += f" If you know it, calibrate the sales file again with {flag}"
        depends += ", as a fraction (0.03 is 3%)." if flag == "--innovator-share" else "."
    return wording.printed(
        result.headline,
        f"{wording.question(result)} {wording.without_campaign(result)}",
        "\n".join(options),
        figures,
        wording.coverage(result),
        depends,
        f"Advice: {result.advice}",
    )


def main(argv: Sequence[str] | None = None) -> int:
    return run_command(make_parser(), campaign, argv)


if __name__ == "__main__":
    sys.exit(main())
