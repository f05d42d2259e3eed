"""Run a sweep of the model and fit each run. With no arguments, the paper's 360 runs.

After an interruption the same command goes on from where it stopped.
"""

import argparse
import logging
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from analysis import SweepResult, compare_with_published, sobol_indices
from analysis.study.census import count_runs, gamma_is_idle, open_ends
from analysis.study.sobol_wording import indices_as_text
from batch.inputs.flags import add_flag, add_model_flags, given, rule_keywords
from batch.sweeps.config import KEYS, attach_file_options, config_rules, read_config
from batch.sweeps.design import DEFAULT_SEED, PAPER_AXES, REPLICATES
from batch.sweeps.runner import SweepStopped, run_sweep
from batch.sweeps.sampling import SAMPLES
from batch.sweeps.workers import WORKERS
from diffusion_io.command import Parser, print_json, run_command, say
from model.engines import ENGINE
from model.market.parameters import SEED

FAILED = 1


def make_parser() -> Parser:
    parser = Parser("batch.sweep", __doc__, "--k 8 --gamma 100 250 --replicates 4 --out results-k8")
    add_flag(parser, "replicates", REPLICATES)
    add_flag(parser, "seed", SEED, DEFAULT_SEED)
    add_flag(parser, "engine", ENGINE, "array, where the rule allows")
    add_flag(parser, "workers", WORKERS, "every core")
    parser.add_argument("--out", type=Path, metavar="DIR", help="the folder (default: results)")
    parser.add_argument(
        "--report", action=argparse.BooleanOptionalAction, help="write the figures and report.html"
    )
    parser.add_argument(
        "--config", metavar="FILE", help="a TOML design or a sweep's manifest; flags override it"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_json_flag()
    group = parser.add_argument_group("sampled designs, in place of a grid")
    group.add_argument(
        "--vary",
        nargs="+",
        action="extend",
        metavar="NAME=LOW:HIGH[:log]",
        help="sample these ranges, for Sobol indices; other parameters keep the model's defaults",
    )
    add_flag(group, "samples", SAMPLES)
    group.add_argument("--design", type=Path, metavar="FILE", help="run the rows of this table")
    add_model_flags(parser, dict(PAPER_AXES))
    parser.stored_rules = _rules_in_config
    return parser


def _rules_in_config(argv: Sequence[str], key: str) -> list[Any]:
    finder = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    finder.add_argument("--config", nargs="?")
    config = finder.parse_known_args(argv)[0].config
    return config_rules(config, key) if config else []


def sweep(arguments: argparse.Namespace) -> int:
    flags = given(arguments, KEYS) | rule_keywords(arguments)
    if flags.get("weighted") == []:
        flags["weighted"] = True
    chosen = (
        read_config(arguments.config, **flags) if arguments.config else attach_file_options(flags)
    )
    settings: dict[str, Any] = {"out": Path("results"), "report": True} | chosen
    if "scheduler" in settings:
        logging.disable()  # Dask logs tracebacks for what we report in a line
    try:
        result = run_sweep(**settings)
    except SweepStopped as error:
        say(f"error: {error}")
        return FAILED
    except KeyboardInterrupt:
        say("The finished chunks are kept. Run the same command to go on.")
        raise
    _tell(result, settings["out"], settings["report"], arguments.json)
    return FAILED if result.manifest["failed"] else 0


def _tell(result: SweepResult, out: Path, has_report: bool, as_json: bool) -> None:
    comparison = compare_with_published(result)
    counts = count_runs(result)
    unfitted = sum(counts.unfitted.values())
    if gamma_is_idle(result.runs) and not result.sampling:
        say("note: Several values of gamma bring in every innovator at once. Try lower ones.")
    report = out / "report.html" if has_report else None
    if as_json:
        print_json(
            {
                "out": str(out),
                "runs": len(result.runs),
                "stalled": counts.stalled,
                "unfitted": unfitted,
                "end_reasons": counts.ends,
                "failed": result.manifest["failed"],
                "median_errors": comparison and comparison.median_errors,
                "median_errors_by_placement": comparison and comparison.median_errors_by_placement,
                "report": report and str(report),
            }
        )
        return
    print(
        f"Runs in {out}: {counts.finished:,}, of which {counts.stalled:,} stalled "
        f"and {unfitted:,} could not be fitted."
    )
    for reason, words in open_ends(result).items():
        if reason in counts.ends:
            print(f"{counts.ends[reason]:,} {words}.")
    if result.states:
        print("The fits are of first adoptions. The share in each state is in shares.csv.")
    if comparison or not result.sampling:
        print(comparison or "No run has the paper's settings, so none is compared with its table.")
    if result.sampling.get("vary"):
        print(indices_as_text(result, sobol_indices(result)))
    if report:
        print(f"Report: {report}")
    elif (out / "report.html").exists():
        print(f"Its report may be out of date. To renew it: python -m analysis.report {out}")


def main(argv: Sequence[str] | None = None) -> int:
    return run_command(make_parser(), sweep, argv)


if __name__ == "__main__":
    sys.exit(main())
