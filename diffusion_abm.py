"""The command `diffusion-abm`. Unlike `python -m`, it never looks in the working folder, where a
file called model.py or analysis.py would take the place of our package."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from diffusion_io.command import Parser

COMMANDS = {
    "sweep": ("batch.sweep", "run a sweep and fit each run; by default the paper's 360"),
    "adopters": ("batch.adopters", "run the model once, and write who adopted when"),
    "estimate": ("batch.estimate", "estimate a rule from a network and who adopted when"),
    "target": ("batch.target", "find whom to give the product to first"),
    "calibrate": ("batch.calibrate", "find markets that could have given your sales"),
    "campaign": ("batch.campaign", "decide whether a campaign pays"),
    "fit": ("analysis.fit", "fit and forecast a sales series"),
    "report": ("analysis.report", "rebuild the report of a stored sweep"),
    "app": ("visualization.__main__", "open the app in a browser"),
}


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    parser = argparse.ArgumentParser(
        prog="diffusion-abm", description="From individual adoption decisions to Bass curves."
    )
    parser.add_argument(
        "--version", action="version", version=f"%(prog)s {version('diffusion-abm')}"
    )
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, (_, help) in COMMANDS.items():
        commands.add_parser(name, help=help)
    command = parser.parse_args(argv[:1] or ["--help"]).command
    Parser.program = f"diffusion-abm {command}"
    return int(import_module(COMMANDS[command][0]).main(argv[1:]))
