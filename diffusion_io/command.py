"""What every command shares: help with an example, plain errors, and JSON output."""

import argparse
import codecs
import difflib
import json
import math
import sys
import unicodedata
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

MISTAKE = 2
INTERRUPTED = 130
TABLE_FLAGS = ("sheet", "decimal", "encoding")
SIGNS = {"−": "-", "–": "-", "×": "x", "≥": ">=", "≤": "<=", "≈": "~", "±": "+/-", "→": "->"}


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
        self.stored_rules: Callable[[Sequence[str], str], Sequence[Any]] = lambda *_: ()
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
    codecs.register_error("spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="spell")  # on Windows a pipe has a code page, with no γ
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


def _spell(error: UnicodeError) -> tuple[str, int]:
    """A character that a stream cannot take, in ASCII: - for −, gamma for γ, R2 for R²."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    name = unicodedata.name(character, "").split()
    if name[:1] == ["GREEK"] and len(name) == 4:
        return name[-1].lower() if character.islower() else name[-1].title(), error.start + 1
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return SIGNS.get(character) or plain or ascii(character)[1:-1], error.start + 1


def print_csv(text: str) -> None:
    """Print a table as a file would hold it: in UTF-8, so that no label changes."""
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode())
    else:  # Jupyter takes only text
        print(text, end="")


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
