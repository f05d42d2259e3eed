"""Rebuild the figures and report.html of a stored sweep, with no simulation."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from analysis.points import read_points
from analysis.study.census import count_runs
from analysis.study.findings import Findings
from analysis.study.gallery import FIGURES, figure_path
from analysis.study.page import write_page
from analysis.study.sobol_wording import describe_indices, indices_as_text
from analysis.study.stored_sweep import load_sweep
from analysis.study.verdicts import why_no_claims
from diffusion_io.command import TABLE_FLAGS, Parser, add_table_flags, print_json, run_command, say


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser("analysis.report", __doc__, "results --points my_products.csv")
    parser.add_argument("folder", metavar="DIR", type=Path, help="the folder of a finished sweep")
    points = parser.add_mutually_exclusive_group()
    points.add_argument(
        "--points", metavar="FILE", help="your products for the p–q map: columns product, p and q"
    )
    points.add_argument("--no-points", action="store_true", help="forget the points given before")
    parser.add_argument(
        "--ranks", action="store_true", help="give the Sobol indices of the measures' ranks"
    )
    parser.add_json_flag()
    add_table_flags(parser.add_argument_group("reading --points"))
    return run_command(parser, _report, argv)


def _report(arguments: argparse.Namespace) -> None:
    reading = {name: value for name in TABLE_FLAGS if (value := getattr(arguments, name))}
    if reading and arguments.points is None:
        raise ValueError(f"--{next(iter(reading))} says how to read --points. Give that file too.")
    points = None if arguments.points is None else read_points(arguments.points, **reading)
    if points is not None:
        spans = (f"{name} from {points[name].min():g} to {points[name].max():g}" for name in "pq")
        name = Path(arguments.points).name
        say(f"Read {name}: {len(points):,} products, with {' and '.join(spans)}.")
    if arguments.no_points:
        points = pd.DataFrame(columns=["product", "p", "q"])
    folder = arguments.folder
    findings = Findings.of(load_sweep(folder), arguments.ranks)
    result, claims, sobol = findings.result, findings.claims, findings.sobol
    report = write_page(findings, folder, points)
    if not arguments.json:
        said = [indices_as_text(result, sobol)] if sobol else findings.opening()
        print("\n".join(said) or why_no_claims(result) or "This sweep tests no claim of the paper.")
        print(f"Report: {report}")
        return
    figures = [figure_path(folder, name, kind) for name in FIGURES for kind in ("pdf", "png")]
    print_json(
        {
            "report": str(report),
            "figures": [str(path) for path in figures if path.exists()],
            "runs": asdict(count_runs(result)),
            "claims": claims.to_dict("records"),
            "variance_shares": findings.variance_shares.to_dict(),
            "sobol": {name: found.indices.to_dict("index") for name, found in sobol.items()},
            "sobol_notes": describe_indices(result, sobol),
        }
    )


if __name__ == "__main__":
    sys.exit(main())
