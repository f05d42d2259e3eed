"""A package's public names, imported when they are first used."""

import ast
import inspect
import sys
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import Any


def import_on_use(package: str) -> Callable[[str], Any]:
    """A `__getattr__` for a package that lists its imports under `if TYPE_CHECKING`.

    Mesa, pandas and SciPy take a second and 100 MB, which reading a network should not cost.
    """
    module = sys.modules[package]
    homes = {
        name.name: statement.module
        for statement in ast.walk(ast.parse(inspect.getsource(module)))
        if isinstance(statement, ast.ImportFrom) and statement.module
        for name in statement.names
    }

    def find(name: str) -> Any:
        if name in homes:
            return getattr(import_module(homes[name]), name)
        if name.isidentifier() and find_spec(f"{package}.{name}"):
            return import_module(f"{package}.{name}")
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find
