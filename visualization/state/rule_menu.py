"""The rules that a visitor can choose: the built-in ones, and files that the server was given.

A visitor only ever sends a name to look up here, never code or a path.
"""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from batch.inputs.rule_file import load_rule, split_rule
from model import Imitator
from model.market.parameters import rule_parameters
from model.rules import RULES
from model.spec import Spec
from visualization.state.notices import collect_notices

SENT_CODE = "<dynamic-code>"
LOOK_EVERY = 0.5  # seconds


@dataclass(frozen=True)
class Rule:
    """A rule as it was at one moment. If it cannot be used, `error` says why."""

    name: str
    edition: int = 0
    """1 for a rule's file as it was first read, and one more for each edit. 0 if built in."""
    imitator: type[Imitator] | None = field(default=None, compare=False)
    specs: Mapping[str, Spec] = field(default_factory=dict, compare=False)
    error: str = ""
    path: Path | None = None

    def without_folder(self, message: str) -> str:
        """A message about the rule's file, for visitors, who need not learn where it is kept."""
        if not self.path:
            return message
        # Code that has been sent to another process has lost its file's name.
        return message.replace(str(self.path), self.path.name).replace(SENT_CODE, self.path.name)


class _RuleFile:
    def __init__(self, path: Path, choice: str) -> None:
        self._path, self._choice = path, choice
        self._text: bytes | None = None
        self._lock = threading.Lock()
        self.rule = Rule(path.name + choice, path=path)

    def current(self) -> Rule:
        """The rule, read again if the file has been edited."""
        with self._lock:
            try:
                text = self._path.read_bytes()
            except OSError:
                text = b""  # loading says what is wrong
            if text != self._text:
                imitator = None
                with collect_notices() as notices:
                    imitator = load_rule(f"{self._path}{self._choice}")
                self.rule = replace(
                    self.rule,
                    edition=self.rule.edition + 1,
                    imitator=imitator,
                    specs=rule_parameters(imitator) if imitator else {},
                    error=self.rule.without_folder(notices.error),
                )
                self._text = text
            return self.rule


_BUILT_IN = {name: Rule(name, 0, rule, rule_parameters(rule)) for name, rule in RULES.items()}
_files: dict[str, _RuleFile] = {}


def offer_rule(source: str) -> str:
    """Put FILE.py or FILE.py:Class on the menu, and return its name there.

    Raises:
        ValueError: if there is no such file, or its name is taken. A mistake in the file is for
            the page to show.
    """
    if source in _BUILT_IN:
        return source
    parts = split_rule(source)
    if not parts or not parts[0].is_file():
        raise ValueError(f"There is no rule file {source}. Give FILE.py or FILE.py:Class.")
    file = _RuleFile(parts[0].resolve(), f":{parts[1]}" if parts[1] else "")
    if _files.setdefault(file.rule.name, file).rule.path != file.rule.path:
        raise ValueError(f"Two rules are called {file.rule.name}. Rename one of the files.")
    return file.rule.name


def rule_names() -> list[str]:
    return [*_BUILT_IN, *_files]


def find_rule(name: str) -> Rule:
    """The rule of this name, as it is now."""
    if name in _files:
        return _files[name].current()
    error = f"Rule must be one of {', '.join(rule_names())}, not {name[:60]!r}."
    return _BUILT_IN.get(name) or Rule(name, error=error)


def watch_rule(name: str, tell: Callable[[int], None]) -> Callable[[], None] | None:
    """Keep telling the edition of a rule from a file, until the returned function is called."""
    if name not in _files:
        return None
    stopped = threading.Event()

    def watch() -> None:
        while not stopped.wait(LOOK_EVERY):
            tell(find_rule(name).edition)

    threading.Thread(target=watch, daemon=True).start()
    return stopped.set
