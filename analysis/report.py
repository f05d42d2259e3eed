"""Rebuild the figures and report.html of a stored sweep, with no simulation."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from analysis.points import read_points
from analysis.study.census import count_runs
from analysis.study.gallery import FIGURES, figure_path
from analysis.study.page import write_report
from analysis.study.stored_sweep import load_sweep
from analysis.study.variance import variance_shares
from analysis.study.verdicts import judge_claims
from diffusion_io.command import TABLE_FLAGS, Parser, add_table_flags, print_json, run_command


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser("analysis.report", __doc__, "results --points my_products.csv")
    parser.add_argument("folder", metavar="DIR", type=Path, help="the folder of a finished sweep")
    parser.add_argument(
        "--points", metavar="FILE", help="your products for the p–q map: columns product, p and q"
    )
    parser.add_json_flag()
    add_table_flags(parser.add_argument_group("reading --points"))
    return run_command(parser, _report, argv)


def _report(arguments: argparse.Namespace) -> None:
    reading = {name: value for name in TABLE_FLAGS if (value := getattr(arguments, name))}
    if reading and arguments.points is None:
        raise ValueError(f"--{next(iter(reading))} says how to read --points. Give that file too.")
    points = None if arguments.points is None else read_points(arguments.points, **reading)
    folder = arguments.folder.expanduser()
    result = load_sweep(folder)
    report = write_report(result, folder, points=points)
    claims = judge_claims(result)
    if not arguments.json:
        tally = claims["verdict"].value_counts()
        print("Claims: " + ", ".join(f"{verdict} {count}" for verdict, count in tally.items()))
        print(f"Report: {report}")
        return
    figures = [figure_path(folder, name, kind) for name in FIGURES for kind in ("pdf", "png")]
    print_json(
        {
            "report": str(report),
            "figures": [str(path) for path in figures if path.exists()],
            "runs": asdict(count_runs(result)),
            "claims": claims.to_dict("records"),
            "variance_shares": variance_shares(result.runs, result.axes).to_dict(),
        }
    )


if __name__ == "__main__":
    sys.exit(main())
