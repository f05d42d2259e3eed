"""A rule by name, or from a user's Python file."""

import re
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from batch.fingerprint import OUR_PACKAGES, fingerprint, unmoved_fingerprints
from diffusion_io.tables.decoding import decode
from model.agent_model import DiffusionModel
from model.agents import Imitator
from model.rules import RULES
from model.spec import nearest_name

FILE_AND_CLASS = re.compile(r"(.+\.py)(?::(\w+))?", re.IGNORECASE | re.DOTALL)
MODULE_NAME = "_own_rule"
MAX_BYTES = 1_000_000

_importing = threading.Lock()


def split_rule(text: str | Path) -> tuple[Path, str | None] | None:
    """The file and the class in FILE.py or FILE.py:Class. None for anything else."""
    found = FILE_AND_CLASS.fullmatch(str(text))
    return (Path(found[1]).expanduser(), found[2]) if found else None


def load_rule(text: str | Path) -> type[Imitator]:
    """The class that a built-in name, FILE.py or FILE.py:Class stands for. It runs the file.

    Raises:
        ValueError: in one line, if there is no such rule or the file has an error.
    """
    if not (parts := split_rule(text)):
        if text in RULES:
            return RULES[str(text)]
        nearest = nearest_name(str(text), list(RULES))
        offer = f" Did you mean {nearest!r}?" * (nearest in RULES)
        raise ValueError(
            f"rule must be one of {', '.join(RULES)}, or FILE.py, not {str(text)!r}.{offer}"
        )
    return _load_class(*parts, Imitator, "rule")


def load_model(text: str | Path) -> type[DiffusionModel]:
    """The subclass of DiffusionModel that FILE.py or FILE.py:Class stands for. It runs the file.

    Raises:
        ValueError: in one line, if there is no such class or the file has an error.
    """
    if not (parts := split_rule(text)):
        raise ValueError(f"A model must be FILE.py or FILE.py:Class, not {str(text)!r}.")
    return _load_class(*parts, DiffusionModel, "model")


def with_one_rule(keywords: dict[str, Any]) -> dict[str, Any]:
    """Where a model's file has the rule too, use that copy, which its `isinstance` knows."""
    name = "imitator_class" if "imitator_class" in keywords else "rule"
    rule, model = keywords.get(name), keywords.get("model_class")
    if model and isinstance(rule, type) and hasattr(rule, "_file"):
        for method in vars(model).values():
            twin = getattr(method, "__globals__", {}).get(rule.__name__)
            if isinstance(twin, type) and issubclass(twin, Imitator):
                return keywords | {name: twin}
    return keywords


def _load_class(path: Path, name: str | None, base: type, noun: str) -> Any:
    module = _run(path)
    rules = {
        key: value
        for key, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, base)
    }
    own = {rule: key for key, rule in rules.items() if rule.__module__ == module.__name__}
    for rule in own:
        rule._file = path.resolve()  # type: ignore[attr-defined]  # a saved calibration names it
    if name in rules:
        return rules[name]
    if not own:
        raise ValueError(f"{path} has no {noun}. Write a subclass of model.{base.__name__} in it.")
    if name is None and len(own) == 1:
        return next(iter(own))
    lack = f"has no {noun} {name}" if name else f"has several {noun}s"
    raise ValueError(
        f"{path} {lack}. Choose from {', '.join(own.values())}, "
        f"as in {path}:{list(own.values())[-1]}."
    )


def describe_error(error: BaseException) -> str:
    """An error in one line, with the place in a rule's file that it came from, if any."""
    places = [
        f"{frame.f_code.co_filename}, line {line}: "
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__") == MODULE_NAME
    ]
    words = str(error)
    if isinstance(error, SyntaxError):
        places, words = [f"{error.filename}, line {error.lineno}: "], error.msg
    return f"{''.join(places[-1:])}{type(error).__name__}: {' '.join(words.split())}"


@contextmanager
def rule_errors() -> Iterator[None]:
    """Make an error in a rule from a file a ValueError: it is bad input, and not our fault."""
    try:
        yield
    except Exception as error:
        told = describe_error(error)
        if told.startswith(type(error).__name__):
            raise
        raise ValueError(told) from error


def source_hash(rule: type, path: Path | None = None) -> str:
    """A hash that changes with the rule: of its file, and of all the code and values it uses."""
    return fingerprint(rule, path, "" if path is None else _source(path))


def unmoved_hashes(rule: type[Imitator], path: Path | None = None) -> set[str]:
    """The hashes that a stored sweep may have for this rule, if its file has never moved."""
    return unmoved_fingerprints(rule, path, "" if path is None else _source(path))


def _source(path: Path) -> str:
    if not path.is_file():
        raise ValueError(f"There is no file {path}.")
    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"{path} is larger than {MAX_BYTES:,} bytes: it is no rule.")
    data = path.read_bytes()
    return re.sub(r"\r\n?", "\n", decode(data, None)[0] if data else "")


def _run(path: Path) -> ModuleType:
    """Run a file as a module that nobody can import, so that workers get its classes whole."""
    source, module = _source(path), ModuleType(MODULE_NAME)
    module.__file__, folder = str(path), path.resolve().parent
    with _importing:
        known, search_path = set(sys.modules), list(sys.path)
        sys.modules[module.__name__] = module  # dataclasses look for it there
        sys.path.append(str(folder))
        try:
            exec(compile(source, str(path), "exec"), vars(module))
        except (Exception, SystemExit) as error:
            raise ValueError(describe_error(error)) from None
        finally:
            sys.path[:] = search_path
            for name in set(sys.modules) - known:  # its neighbours too are the rule's own
                top, file = name.partition(".")[0], getattr(sys.modules[name], "__file__", None)
                homes = (folder / f"{top}.py", folder / top)
                is_beside = any(Path(file or "").resolve().is_relative_to(home) for home in homes)
                if name == module.__name__ or (is_beside and top not in OUR_PACKAGES):
                    del sys.modules[name]
    return module
