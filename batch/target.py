"""Find whom to give the product to first, so that the most people adopt."""

import argparse
import io
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from batch.inputs.flags import add_flag, add_model_flags, given, model_keywords
from batch.inputs.graph_file import read_nodes
from batch.inputs.rule_file import rule_errors
from batch.inputs.short_help import ShortHelpParser
from batch.sweeps.design import DEFAULT_SEED
from batch.sweeps.workers import WORKERS, WorkerError
from batch.targeting.choosing import BUDGET, COUNT, NOT_YOURS, choose_innovators
from diffusion_io.command import Parser, print_json, run_command, say
from diffusion_io.export import csv_text
from diffusion_io.files import replacing
from diffusion_io.networks.links import several
from diffusion_io.saved import check_new
from model.market.parameters import PARAMETERS, SEED

FIGURE_FORMATS = (".png", ".pdf", ".svg")
SECTIONS = {
    "the question": "graph directed count candidates max_ticks rule delta_u people",
    "the search": "runs workers seed",
    "the answer": "out figure json",
}


def make_parser() -> Parser:
    parser = ShortHelpParser(
        "batch.target",
        __doc__,
        "--graph friends.csv --count 8 --out first.csv --figure reach.png",
        usage="--graph FILE --count N [flags]",
        sections=SECTIONS,
        default_of=lambda name, default: "none" if name == "max_ticks" else default,
    )
    file: dict[str, Any] = {"type": Path, "metavar": "FILE"}
    add_flag(parser, "count", COUNT, "required", required=True)
    parser.add_argument("--candidates", help="who may be chosen, one a line", **file)
    add_flag(parser, "runs", BUDGET, "20,000, or fewer if they are slow")
    add_flag(parser, "workers", WORKERS)
    add_flag(parser, "seed", SEED, DEFAULT_SEED)
    parser.add_argument("--out", help="a new CSV file of the chosen, for --innovators", **file)
    parser.add_argument("--figure", help="a new .png, .pdf or .svg: reach by number chosen", **file)
    parser.add_json_flag()
    add_model_flags(parser)
    parser.reword("--max-ticks", "the deadline: count the adopters at this tick")
    for name in NOT_YOURS:
        parser.reword(f"--{name.replace('_', '-')}", argparse.SUPPRESS)
    return parser


def target(arguments: argparse.Namespace) -> None:
    _check_files(arguments.out, arguments.figure)
    keywords = model_keywords(arguments) | given(arguments, ["runs", "workers", "seed"])
    if "graph" not in keywords:
        raise ValueError("Give --graph, the file of the network to choose from.")
    if arguments.innovators is None and keywords.pop("innovators", None) is not None:
        warnings.warn(f"{arguments.people.name}: its innovators are set aside.", stacklevel=1)
    if arguments.candidates:
        keywords["candidates"] = read_nodes(arguments.candidates, encoding=arguments.encoding)
        say(f"Read {arguments.candidates.name}: {several(len(keywords['candidates']), 'name')}.")
    try:
        with rule_errors():
            result = choose_innovators(count=arguments.count, **keywords)
    except WorkerError as error:
        raise ValueError(f"{error} Try --workers 1.") from error
    if arguments.json:
        print_json(result.to_dict())
    else:
        print(result)
    if arguments.out:
        text = csv_text(pd.DataFrame({"node": result.innovators}))
        with replacing(arguments.out) as file:
            file.write(text.encode("utf-8-sig"))  # the mark tells Excel that it is UTF-8
        if arguments.count > PARAMETERS["gamma"].default:
            say(f"note: Beside --innovators, give --gamma {arguments.count} to start them at once.")
    if arguments.figure:
        image = io.BytesIO()
        result.plot().savefig(image, format=arguments.figure.suffix[1:].lower(), dpi=200)
        with replacing(arguments.figure) as file:
            file.write(image.getvalue())


def _check_files(out: Path | None, figure: Path | None) -> None:
    check_new(out, "--out")
    check_new(figure, "--figure")
    if figure and figure.suffix.lower() not in FIGURE_FORMATS:
        raise ValueError(f"--figure must end in one of {', '.join(FIGURE_FORMATS)}.")
    if out and figure and out.resolve() == figure.resolve():
        raise ValueError("--out and --figure name the same file. Give two names.")


def main(argv: Sequence[str] | None = None) -> int:
    return run_command(make_parser(), target, argv)


if __name__ == "__main__":
    sys.exit(main())
