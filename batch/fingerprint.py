"""A hash of a rule that changes with any code or value that it uses."""

import dis
import hashlib
import random
import sys
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from pathlib import Path, PurePath
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

OUR_PACKAGES = ("model", "analysis", "batch", "visualization", "diffusion_io")
GENERATORS = (random.Random, np.random.Generator, np.random.RandomState)
MESA_MEMBERS = ("_datasets",)  # what some versions of Mesa add to every agent class


def fingerprint(rule: type, path: Path | None = None, source: str = "") -> str:
    """Follow all that `rule` refers to. A library's code counts by its name alone.

    The `source` of the file at `path` stands for the code in it, and suits any Python version.
    Paths count as seen from that file's folder, so that the folder can move.
    """
    home = vars(rule).get("_file")

    def relative(value: PurePath) -> Any:
        whole = Path(value).resolve()
        if home is None or not whole.is_relative_to(home.parent):
            return value
        return whole.relative_to(home.parent).as_posix()

    return _hash(rule, path, source, relative, MESA_MEMBERS, typed=path)


def value_fingerprint(value: Any) -> str:
    """The same for any value, such as a graph's attributes."""
    return _hash(value, None, "", lambda path: path, ())


def unmoved_fingerprints(rule: type, path: Path | None = None, source: str = "") -> set[str]:
    """What stored sweeps may have instead: hashes with whole paths, as each Python pickles them."""
    forms: list[Callable[[PurePath], Any]] = [
        lambda value: value,
        lambda value: ((type(value), value.parts),),
        lambda value: ((type(value), (str(value),)),),
    ]
    return {_hash(rule, path, source, form, idle) for form in forms for idle in ((), MESA_MEMBERS)}


def _hash(
    rule: Any,
    path: Path | None,
    source: str,
    form: Callable[[PurePath], Any],
    idle: tuple[str, ...],
    typed: Path | None = None,
) -> str:
    digest, seen = hashlib.sha256(source.encode()), {}
    waiting, home = [rule], getattr(rule, "__module__", "")
    while waiting:
        value = waiting.pop()
        if typed and isinstance(value, str) and value == str(typed):  # the rule's __file__
            value = typed
        value = form(value) if isinstance(value, PurePath) else value
        if isinstance(value, bytes):
            digest.update(b"%d:%b" % (len(value), value))
        elif isinstance(value, int | float | complex | str | None):
            digest.update(f"{value!r},".encode(errors="backslashreplace"))
        elif isinstance(value, tuple):
            waiting += [*value, len(value)]
        elif id(value) not in seen:
            seen[id(value)] = value  # kept alive, so that no other takes its id
            waiting.append(tuple(_parts(value, home, str(path), idle)))
    return digest.hexdigest()


def _parts(value: Any, home: str, file: str, idle: tuple[str, ...]) -> Iterator[Any]:
    if isinstance(value, FunctionType) and not _is_library(value.__globals__.get("__name__"), home):
        code = value.__code__
        if code.co_filename != file:
            yield _compiled(code, value.__doc__)
        yield value.__defaults__, value.__kwdefaults__, value.__closure__
        names = (name for operation, name in instructions(code) if operation == "LOAD_GLOBAL")
        yield from map(value.__globals__.get, names)
    elif isinstance(value, type | ModuleType):
        yield value.__name__
        if not _is_library(getattr(value, "__module__", value.__name__), home):
            yield getattr(value, "__bases__", ())
            yield from (item for item in written_members(value).items() if item[0] not in idle)
    elif isinstance(value, property | cached_property):
        yield value.fget if isinstance(value, property) else value.func
    elif hasattr(value, "__wrapped__"):  # a cache, a static method or a library's decorator
        yield value.__wrapped__
    elif isinstance(value, dict | list):
        yield from value.items() if isinstance(value, dict) else value
    elif isinstance(value, set | frozenset):
        yield from sorted(value, key=repr)
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield value.dtype.str, value.shape, value.tobytes()
    elif not isinstance(value, GENERATORS):
        yield _state(value)


def _state(value: Any) -> Any:
    """What pickling would keep of any other object."""
    try:
        if isinstance(value, CellType):
            return value.cell_contents
        parts = value.__reduce_ex__(4)
        return (
            parts if isinstance(parts, str) else (*parts[:3], *map(tuple, filter(None, parts[3:5])))
        )
    except Exception:  # a library's function, a lock, an open file
        return getattr(value, "__qualname__", type(value).__name__)


def _is_library(module: Any, home: str) -> bool:
    package = str(module).partition(".")[0]
    file = getattr(sys.modules.get(package), "__file__", None) or ""
    is_installed = "-packages" in file and package != home.partition(".")[0]
    return is_installed or package in OUR_PACKAGES or package in sys.stdlib_module_names


def _compiled(code: CodeType, doc: str | None) -> tuple[Any, ...]:
    constants = [
        _compiled(value, None) if isinstance(value, CodeType) else value
        for value in code.co_consts
        if doc is None or value != doc
    ]
    return code.co_code, code.co_names, *constants


@lru_cache(maxsize=256)
def instructions(code: CodeType) -> list[tuple[str, str]]:
    """Each operation and the name that it is about, those of inner functions included."""
    found = []
    for step in dis.get_instructions(code):
        about = step.argval[-1] if isinstance(step.argval, tuple) and step.argval else step.argval
        in_place = step.opname == "BINARY_OP" and step.argrepr.endswith("=")
        if step.opname not in ("EXTENDED_ARG", "PUSH_NULL"):
            name = about if isinstance(about, str) else ""
            found.append(("IN_PLACE" if in_place else step.opname, name))
    inner = [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    return found + [step for constant in inner for step in instructions(constant)]


def written_members(owner: type | ModuleType) -> dict[str, Any]:
    """What a class or module holds, less what Python put there, such as `__doc__`."""
    members = vars(owner).items()
    return {name: v for name, v in members if name[:2] != "__" or isinstance(v, FunctionType)}
