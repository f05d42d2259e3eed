"""Estimate a rule from a network and who adopted when, and test for contagion."""

import argparse
import io
import shlex
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from batch.estimation.estimator import estimate_rule
from batch.estimation.fitting import BACKGROUNDS, PREFERENCES
from batch.estimation.reading import EXAMPLES, MAX_PEOPLE, example_files
from batch.estimation.result import RuleEstimate
from batch.estimation.ticks import UNITS
from batch.inputs.flags import add_flag, add_rule_flags, given, rule_keywords
from batch.inputs.graph_file import read_graph, read_nodes
from batch.inputs.network_options import GRAPH_OPTIONS, add_network_flags
from diffusion_io.command import Parser, print_json, run_command
from diffusion_io.export import csv_text
from diffusion_io.files import replacing
from diffusion_io.saved import check_new
from model.market.parameters import PARAMETERS, SEED

SETTINGS = (*PREFERENCES, "tie_probability")
OPTIONS = ("rule", "background", "adopted", "group", "start", "end", "period", "weighted", "seed")
FIGURE, CHANCES, INNOVATORS, RULE = "fit.png", "next.csv", "innovators.csv", "rule.py"


def make_parser() -> Parser:
    parser = Parser("batch.estimate", __doc__, "--graph links.csv --people people.csv --out fit")
    add = parser.add_argument
    add("--example", choices=EXAMPLES, help="a shipped survey, in place of --graph and --people")
    add("--rule", nargs="+", action="extend", help="names or FILE.py, to rank (default: bass)")
    add(
        "--background",
        nargs="?",
        const=BACKGROUNDS[0],
        choices=BACKGROUNDS,
        help="add a chance of adopting for other reasons: one for each period, or one for all",
    )
    add("--out", type=Path, metavar="DIR", help=f"a new folder, for {FIGURE} and {CHANCES}")
    add_flag(parser, "seed", SEED)
    parser.add_json_flag()
    add = parser.add_argument_group("the people file: id, adopted and perhaps group").add_argument
    add("--adopted", metavar="NAME", help="the column of periods, before, never or unknown")
    add("--group", metavar="NAME", help="the column that names each person's village or the like")
    add("--start", metavar="PERIOD", help="the first period (default: 1, or the first seen)")
    add("--end", metavar="PERIOD", help="the last period observed (default: the last seen)")
    add("--period", choices=UNITS, metavar="UNIT", help=f"join dates by {', '.join(UNITS[1:])}")
    add_network_flags(parser)
    group = parser.add_argument_group("parameters: give one to hold it, in place of estimating it")
    group.add_argument("--weighted", action="store_true", help=PARAMETERS["weighted"].help)
    for name in SETTINGS:
        add_flag(group, name, PARAMETERS[name])
    parser.late_flags = lambda argv: add_rule_flags(parser, {}, argv)
    parser.set_defaults(change=None)
    return parser


def estimate(arguments: argparse.Namespace) -> None:
    check_new(arguments.out, "--out")
    keywords = given(arguments, [*OPTIONS, *SETTINGS, "decimal", "encoding"])
    if arguments.example:
        if stray := given(arguments, ["graph", "people", *GRAPH_OPTIONS]):
            raise ValueError(f"--example has its own files. Leave out --{next(iter(stray))}.")
        keywords["example"], arguments.directed = arguments.example, True
        arguments.graph, arguments.people = example_files(arguments.example)
    elif arguments.graph and arguments.people:
        graph = read_graph(
            arguments.graph, max_people=MAX_PEOPLE, **given(arguments, GRAPH_OPTIONS)
        )
        keywords |= {"graph": graph, "people": arguments.people}
    else:
        raise ValueError("Give --graph and --people, or try --example kfamily.")
    if arguments.innovators:
        keywords["innovators"] = read_nodes(arguments.innovators, encoding=arguments.encoding)
    result = estimate_rule(**keywords, **rule_keywords(arguments), progress=True)

    flags, files = _simulation(result, arguments, arguments.out or Path("DIR"))
    if arguments.out:
        image = io.BytesIO()
        result.figure().savefig(image, format="png", dpi=200)
        files |= {FIGURE: image.getvalue(), CHANCES: _csv(result.next_chances())}
        arguments.out.mkdir()
        for name, data in files.items():
            with replacing(arguments.out / name) as file:
                file.write(data)
    elif files:
        flags = []
    written = [str(arguments.out / name) for name in files] if arguments.out else []
    if arguments.json:
        print_json(result.to_dict() | {"flags": flags or None, "files": written})
        return
    print(f"{result}\n")
    if flags:
        join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
        print(f"To simulate it:\n  python -m batch.adopters {join(flags)}")
    if written:
        print(f"Wrote {', '.join(written)}.")
    else:
        also = "" if flags else ", and the files and flags that simulate this rule"
        print(
            f"--out DIR gives a figure, and each waiting person's chance in the next period{also}."
        )


def _simulation(
    result: RuleEstimate, arguments: argparse.Namespace, folder: Path
) -> tuple[list[str], dict[str, bytes]]:
    """The flags that simulate the fitted rule, and the files in `folder` that they name."""
    keywords, files = result.keywords, {}
    chosen: dict[str, Any] = given(arguments, ["graph", "people", *GRAPH_OPTIONS])
    chosen["rule"] = result.rule
    if source := result.source_with_background():
        files[RULE], chosen["rule"] = source.encode(), f"{folder / RULE}:WithBackground"
    chosen |= {name: v for name, v in keywords.items() if isinstance(v, int | float)}
    chosen["innovators"] = "none"
    if keywords["innovators"]:
        files[INNOVATORS] = _csv(pd.DataFrame({"id": keywords["innovators"]}))
        chosen["innovators"] = folder / INNOVATORS
    changes = keywords.get("changes", {}).items()
    chosen["change"] = [f"{t}:{name}={v:.4g}" for t, new in changes for name, v in new.items()]
    return [word for name, value in chosen.items() for word in _words(name, value)], files


def _words(name: str, value: Any) -> list[str]:
    flag = f"--{name.replace('_', '-')}"
    if isinstance(value, bool):
        return [flag if value else f"--no-{name}"]
    if isinstance(value, list):
        return [flag, *value] * bool(value)
    text = f"{value:.6g}" if isinstance(value, float) else str(value)
    return [f"{flag}={text}"] if text.startswith("-") else [flag, text]


def _csv(table: pd.DataFrame) -> bytes:
    return csv_text(table).encode("utf-8-sig")  # the mark tells Excel that it is UTF-8


def main(argv: Sequence[str] | None = None) -> int:
    return run_command(make_parser(), estimate, argv)


if __name__ == "__main__":
    sys.exit(main())
