"""What every command shares: help with an example, plain errors, and JSON output."""

import argparse
import difflib
import json
import math
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

MISTAKE = 2
INTERRUPTED = 130
TABLE_FLAGS = ("sheet", "decimal", "encoding")


class Parser(argparse.ArgumentParser):
    """An argument parser that reports a mistake in one line."""

    program: str | None = None
    """What the user typed, if not `python -m MODULE`."""

    def __init__(self, module: str, description: str | None, example: str) -> None:
        program = self.program or f"python -m {module}"
        super().__init__(
            prog=program,
            description=description,
            epilog=f"example:\n  {program} {example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        self.register("type", Path, lambda text: Path(text).expanduser())  # as in --out=~/x
        self.synonyms: dict[str, str] = {}
        self.late_flags: Callable[[Sequence[str]], None] = lambda argv: None
        """Adds the flags that depend on other arguments."""
        self.stored_rules: Callable[[Sequence[str]], Sequence[Any]] = lambda argv: ()
        """The rules that a file among the arguments names."""

    def has_flag(self, flag: str) -> bool:
        return flag in self._option_string_actions

    def read(self, argv: Sequence[str] | None) -> argparse.Namespace:
        """Parse the arguments. An unknown flag is answered with the nearest known one."""
        argv = sys.argv[1:] if argv is None else argv
        self.late_flags(argv)
        arguments, rest = self.parse_known_args(argv)
        for flag in (word.partition("=")[0] for word in rest if word.startswith("--")):
            near = [self.synonyms.get(flag.replace("_", "-"), "")]
            near += difflib.get_close_matches(flag, self._option_string_actions, cutoff=0.7)
            if offers := [offer for offer in near if self.has_flag(offer)]:
                self.error(f"unrecognized arguments: {flag}. The nearest is {offers[0]}")
        if rest:
            self.error(f"unrecognized arguments: {' '.join(rest)}")
        return arguments

    def error(self, message: str) -> NoReturn:
        self.exit(MISTAKE, f"error: {message}. See {self.prog} --help.\n")

    def add_json_flag(self) -> None:
        self.add_argument("--json", action="store_true", help="print the result as one JSON object")


def add_table_flags(group: Any) -> None:
    """Add the flags that settle what a user's table leaves open."""
    add = group.add_argument
    add("--sheet", metavar="NAME", help="the sheet of a workbook (default: the first table)")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, '.' or ','")
    add("--encoding", metavar="NAME", help="such as cp1250 (default: detected)")


def run_command(
    parser: Parser,
    action: Callable[[argparse.Namespace], int | None],
    argv: Sequence[str] | None = None,
) -> int:
    """Run `action` on the parsed arguments and return the exit status.

    The library raises ValueError for bad input, so that and OSError become one plain message.
    """
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a Windows code page has no γ
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say(f"note: {message}")
        try:
            return action(parser.read(argv)) or 0
        except ValueError as error:
            say(f"error: {error}")
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            say(f"error: {place}{error.strerror or error}")
        except KeyboardInterrupt:
            say("Interrupted.")
            return INTERRUPTED
    return MISTAKE


def say(message: str) -> None:
    """Tell the user something without disturbing standard output."""
    print(message, file=sys.stderr)


def json_text(result: Mapping[str, Any]) -> str:
    """Strict JSON, in which a missing number is null."""
    return json.dumps(_plain(result), indent=2, allow_nan=False) + "\n"


def print_json(result: Mapping[str, Any]) -> None:
    """Print a command's result for another program."""
    print(json_text(result), end="")


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
