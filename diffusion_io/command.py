"""What every command shares: help with an example, plain errors, and JSON output."""

import argparse
import json
import math
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NoReturn

import numpy as np

MISTAKE = 2
INTERRUPTED = 130
TABLE_FLAGS = ("sheet", "decimal", "encoding")


class Parser(argparse.ArgumentParser):
    """An argument parser that reports a mistake in one line."""

    def __init__(self, module: str, description: str | None, example: str) -> None:
        super().__init__(
            prog=f"python -m {module}",
            description=description,
            epilog=f"example:\n  python -m {module} {example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )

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
    arguments = parser.parse_args(argv)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a Windows code page has no γ
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say(f"note: {message}")
        try:
            return action(arguments) or 0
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
