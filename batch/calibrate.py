"""Find scenarios for your sales: simulated markets that could have made them.

Save them with --out, and batch.campaign prices a campaign in them all. In place of a sales file
you can give the JSON that analysis.fit printed, or --p and --q.
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.sales.series_arguments import add_series_arguments, fit_from_arguments
from batch.calibration.advertising import REACHED
from batch.calibration.families import WIDE_RANGES
from batch.calibration.matching import COEFFICIENT, MARKETS, SIDE, TICK_LENGTH, calibrate_market
from batch.calibration.result import Calibration
from batch.calibration.sampling import FEWEST_MARKETS
from batch.calibration.search import CHECK_RUNS
from batch.calibration.trials import MIN_ADOPTION, MIN_R2, P_TOLERANCE, Q_TOLERANCE
from batch.campaigns import wording
from batch.campaigns.baselines import rule_cautions, sample_cautions
from batch.inputs.flags import RULE_VALUE, add_flag, add_model_flags, checked, given, model_keywords
from batch.inputs.network_options import GRAPH_OPTIONS
from batch.inputs.short_help import ShortHelpParser
from batch.sweeps.design import DEFAULT_SEED
from batch.sweeps.workers import WORKERS, WorkerError
from diffusion_io.command import Parser, print_json, run_command, say
from diffusion_io.saved import check_new, read_result
from model.market.parameters import SEED

TEXT_FILES = (".csv", ".tsv", ".txt")
SECTIONS = {
    "what you need": "file out example column cumulative",
    "facts that narrow the answer, if you know them": "reached innovator_share m launch",
    "facts in the model's own terms": "k p_rewire delta_u delta_u_sd gamma tick_length",
    "time and output": "side markets json",
}
SHARE_HELP = "the fraction who would buy through advertising alone in the end: 0.03 is 3%%"
SEARCHED = {*WIDE_RANGES, "k"}


def make_parser() -> Parser:
    parser = ShortHelpParser(
        "batch.calibrate",
        __doc__,
        "sales.csv --out calibration.json",
        usage="FILE --out FILE [--reached N]",
        sections=SECTIONS,
        default_of=_default_of,
    )
    add_flag(parser, "reached", REACHED, "searched", metavar="N")
    for name, meaning in [("p", "innovation"), ("q", "imitation")]:
        parser.add_argument(
            f"--{name}", type=checked(name, COEFFICIENT), help=f"the coefficient of {meaning}"
        )
    parser.add_argument(
        "--scenarios",
        "--markets",
        dest="markets",
        type=checked("scenarios", MARKETS),
        metavar="N",
        help=f"how many to find: at least {FEWEST_MARKETS}, or 0 (default: {MARKETS.default})",
    )
    add_flag(parser, "tick_length", TICK_LENGTH, "1 for yearly data, and otherwise searched")
    parser.add_argument(
        "--wide", action="store_true", help="seek single settings beyond the paper's family too"
    )
    add_flag(parser, "seed", SEED, DEFAULT_SEED, default=DEFAULT_SEED)
    add_flag(parser, "workers", WORKERS, "every core")
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="save the JSON, for batch.campaign"
    )
    parser.add_json_flag()
    parser.conflict_handler = "resolve"  # flags such as --encoding serve either kind of file
    add_model_flags(parser)
    add_series_arguments(parser)
    parser.reword("--gamma", wording.GAMMA_HELP.replace("batch.calibrate ", ""))
    parser.reword("--reached", f"{REACHED.help} (default: searched)")
    parser.reword("--innovator-share", f"{SHARE_HELP} (default: searched)")
    parser.reword(
        "--side", f"simulate side by side agents: {SIDE.allowed} (default: {SIDE.default})"
    )
    return parser


def _default_of(name: str, usual: str) -> str:
    """The model's default is not used for what a calibration searches."""
    if name.startswith(RULE_VALUE):
        return f"searched if the rule sets both of its limits, or else {usual}"
    return "searched" if name in SEARCHED else usual


def calibrate(arguments: argparse.Namespace) -> None:
    check_new(arguments.out, "--out")
    for_sales, for_model = _share_flags(arguments)
    fit = _target(for_sales)
    for warning in fit.get("warnings", []):
        say(f"warning: {warning}")
    options = given(arguments, ["reached", "wide", "markets", "tick_length", "seed", "workers"])
    try:
        result = calibrate_market(fit, **options, **model_keywords(for_model))
    except WorkerError as error:
        raise ValueError(f"{error} Try --workers 1.") from None
    if arguments.out:
        result.save(arguments.out)
    if arguments.json:
        print_json(result.to_dict())
    else:
        print(_summary(result, arguments.out), flush=True)
    if note := wording.gamma_note(result):
        say(f"note: {note}")
    for warning in (*rule_cautions(result.params), *sample_cautions(result)):
        say(f"warning: {warning}")


def _share_flags(arguments: argparse.Namespace) -> tuple[argparse.Namespace, argparse.Namespace]:
    """A flag for reading a file is about the sales, unless only the network can take it."""
    shared = dict.fromkeys(_series_defaults().keys() & GRAPH_OPTIONS.keys())
    without = argparse.Namespace(**vars(arguments) | shared)
    if arguments.graph and (arguments.file is None or _is_saved_fit(arguments)):
        return without, arguments
    if arguments.graph and arguments.file and Path(arguments.file).suffix.lower() in TEXT_FILES:
        without.sheet, arguments.sheet = arguments.sheet, None
    return arguments, without


def _series_defaults() -> dict[str, Any]:
    parser = Parser("", "", "")
    add_series_arguments(parser)
    return vars(parser.parse_args([]))


def _is_saved_fit(arguments: argparse.Namespace) -> bool:
    return bool(arguments.file) and Path(arguments.file).suffix.lower() == ".json"


def _target(arguments: argparse.Namespace) -> dict[str, Any]:
    has_data = arguments.file is not None or arguments.example is not None
    if [arguments.p, arguments.q].count(None) != (2 if has_data else 0):
        raise ValueError("Give either both --p and --q, or a sales file.")
    if _is_saved_fit(arguments) or not has_data:
        for flag, usual in _series_defaults().items():
            if flag != "file" and getattr(arguments, flag) != usual:
                raise ValueError(f"--{flag} is for fitting sales. Give the sales file with it.")
    if _is_saved_fit(arguments):
        return read_result(Path(arguments.file).expanduser(), ["m", "p", "q"], "analysis.fit")
    if not has_data:
        return {"p": arguments.p, "q": arguments.q}
    fit = fit_from_arguments(arguments)
    for note in fit.series.notes:
        say(f"note: {note}")
    return fit.to_dict()


def _summary(result: Calibration, out: Path | None) -> str:
    """The scenarios. Single settings are for simulating, so an analyst is spared them."""
    if not result.markets:
        return _settings(result)
    next_step = "Add --out calibration.json to save them for batch.campaign."
    if out:
        next_step = f"Saved in {out}, for batch.campaign."
    if result.sales and result.sales.is_still_selling:
        next_step += " The product is still selling, so give that command --from-now."
    scenarios = wording.printed(
        f"{wording.sample_heading(result)} A scenario is a simulated market that could have made "
        "your data. The data alone cannot say which one is true.",
        wording.sample_cells(result),
        wording.size_note(result),
        next_step,
    )
    return scenarios if result.sales and not result.wide else f"{scenarios}\n\n{_settings(result)}"


def _settings(result: Calibration) -> str:
    rows = wording.setting_cells(result)
    table = pd.DataFrame(rows, index=range(1, len(rows) + 1)).to_string()
    target = f"p = {result.target_p:.3g}, q = {result.target_q:.3g}"
    check = f"p and q are means of {CHECK_RUNS} fresh runs; adoption and R² are their lowest."
    if result.reached:
        return (
            f"Reached {target} with:\n\n{table}\n\n{check}\n"
            "Other settings may give the same curve. Sales alone cannot say which is the true one."
        )
    return (
        f"Did not reach {target} with a single setting. The nearest:\n\n{table}\n\n{check}\n"
        f"To count, p must be within {P_TOLERANCE:.0%} and q within {Q_TOLERANCE:.0%}, with "
        f"adoption above {MIN_ADOPTION:.0%} and R² above {MIN_R2}."
        + "".join(f"\n{fault}" for fault in wording.setting_faults(result))
        + ("" if result.wide else "\nAdd --wide to search beyond the paper's family.")
        + "\nA setting's tick is one period, which suits yearly data." * (result.target_q < 0.1)
        + "\nA campaign uses the scenarios above, and needs no such setting." * bool(result.matched)
    )


def main(argv: Sequence[str] | None = None) -> int:
    return run_command(make_parser(), calibrate, argv)


if __name__ == "__main__":
    sys.exit(main())
