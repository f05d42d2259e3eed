"""What a rule's answer depends on, found by reading its compiled code and all that it calls.

Reading the code, unlike trying it, also sees the branches that a run takes late or rarely.
Whatever is not known to be harmless counts as an obstacle, which only costs speed.
"""

import builtins
import dis
import random
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from numbers import Number
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from model.agents import Imitator
from model.consumer import Consumer

COUNTS = ("contact_count", "adopted_contacts", "newly_adopted_contacts")
PERSONAL = ("adopted_weight", "alpha", "delta_u", "trait")
CLOCK = {"tick", "steps", "time"}
SITUATION = {*COUNTS, *PERSONAL, "adopted", "model"}
# What else a model shows that stays as it is while nobody adopts.
STEADY = {"adoption_fraction", "adopted_innovators", "adopted_imitators", "adoption_tick", "seed"}
STEADY |= {"agents", "agents_by_type", "agent_at", "consumers", "contacts_of", "node_of", "grid"}
STEADY |= {"market", "is_innovator", "random", "rng", "toss", "adopting", "trait_of"}
UNSTEADY = {"__dict__", "new_adopters", "datacollector"}

PURE_LIBRARIES = {"math", "cmath", "numpy", "scipy", "statistics", "operator", "bisect", "builtins"}
CHANCE_LIBRARIES = {"random", "secrets", "uuid", "numpy.random"}
GENERATORS = (random.Random, np.random.Generator, np.random.RandomState)
PLAIN_METHODS = {name for kind in (float, str, tuple, list, dict, set) for name in dir(kind)}
PLAIN_METHODS |= {"cdf", "sf", "pdf", "pmf", "ppf", "sum", "mean", "min", "max", "item", "size"}
CHANGING = {"append", "add", "pop", "popitem", "update", "extend", "insert", "remove", "discard"}
CHANGING |= {"setdefault", "clear", "sort", "reverse", "put", "fill", "copyto", "out", "setitem"}
OPAQUE = {"id", "hash", "getattr", "hasattr", "open", "input", "dir", "locals", "__import__"}
OPAQUE_MEMORY = {"setattr", "delattr", "vars", "globals", "eval", "exec"}
TYPE_TESTS = {"isinstance", "type", "print", "PUSH_EXC_INFO", "IS_OP", "MATCH_CLASS"}


@dataclass
class Dependence:
    """What reading a rule showed."""

    rule: type[Imitator]
    reads: set[str] = field(default_factory=set)
    """The parts of the situation and the parameters that it reads. The clock is "tick"."""
    obstacle: str = ""
    """Why it depends on more than the situation, as words to follow its name. Empty if not."""
    remembers: bool = False
    """Whether it may keep a memory, or read something that changes by itself."""
    unseeded: bool = False
    """Whether it reaches random numbers other than the model's."""
    takes_columns: bool = True
    """False if it could tell a column of numbers from one number."""
    off_class: set[str] = field(default_factory=set)
    """Numbers that it reads from elsewhere than `self`, where no keyword or change sets them."""
    attributes: set[str] = field(default_factory=set)
    """Every attribute that it reads, of whatever object."""
    functions: list[FunctionType] = field(default_factory=list)
    constants: list[tuple[Mapping[str, Any], str]] = field(default_factory=list)
    """Where each value that it takes from outside itself is kept."""

    def outside(self) -> list[Any]:
        """Those values as they are now. If they change, so has everyone's situation."""
        return [_frozen(space.get(name)) for space, name in self.constants]

    def __reduce__(self) -> tuple[Any, ...]:
        return dependence_of, (self.rule,)  # a class's namespace cannot be pickled or copied


def dependence_of(rule: type[Imitator]) -> Dependence:
    """Read a rule.

    >>> class Patient(Imitator):
    ...     def adoption_chance(self):
    ...         return sum(contact.adopted for contact in self.contacts) > 1
    >>> dependence_of(Patient).obstacle
    'reads contacts'
    """
    return _Reader(rule).found


class _Reader:
    def __init__(self, rule: type[Imitator]) -> None:
        self.found, self._seen = Dependence(rule), set[object]()
        self._owners = [owner for owner in rule.__mro__ if owner not in Consumer.__mro__]
        self._changes = self._has_containers = False
        self._member("adoption_chance")
        own = {
            name: value
            for owner in self._owners
            if owner is not Imitator
            for name, value in vars(owner).items()
            if isinstance(value, FunctionType | staticmethod)
        }
        for name in own:
            if name in ("step", "adopt", "__getattr__", "__getattribute__"):
                self._member(name)
                self._refuse(f"has its own {name}")
            elif name in ("__init__", "__new__", "__setattr__"):
                self._has_containers = True
                remembers = self.found.remembers  # setting an agent up is no memory yet
                self._refuse(f"has its own {name}")
                self._value(own[name], name)
                self.found.remembers = remembers
        if self._changes and self._has_containers:
            self._refuse("keeps a memory", remembers=True)

    def _refuse(self, why: str, remembers: bool = False) -> None:
        self.found.obstacle = self.found.obstacle or why
        self.found.remembers |= remembers

    def _member(self, name: str, inherited: bool = False) -> bool:
        """Read the class's attribute of this name, if it has one."""
        spaces = [vars(owner) for owner in self._owners if name in vars(owner)]
        for space in spaces if inherited else spaces[:1]:
            self._kept_in(space, name)
        return bool(spaces)

    def _kept_in(self, space: Mapping[str, Any], name: str) -> Any:
        if (id(value := space.get(name)), name) not in self._seen:
            self._seen.add((id(value), name))
            if not (callable(value) or isinstance(value, ModuleType | property | classmethod)):
                self.found.constants.append((space, name))
            self._value(value, name)
        return value

    def _value(self, value: Any, name: str) -> None:
        if value is None or isinstance(value, Number | str | bytes | range):
            return
        if isinstance(value, property | staticmethod | classmethod):
            self._value(value.fget if isinstance(value, property) else value.__func__, name)
        elif isinstance(value, tuple | frozenset | list | set | dict | np.ndarray):
            self._has_containers |= not isinstance(value, tuple | frozenset)
            if id(value) not in self._seen and getattr(value, "dtype", object) == object:  # noqa: E721
                self._seen.add(id(value))
                for item in value.values() if isinstance(value, dict) else value:
                    self._value(item, name)
        elif _is_chance(value):
            self.found.unseeded = True
            self._refuse("draws its own random numbers")
        elif _is_pure(value):
            return
        elif isinstance(value, FunctionType):
            self._function(value)
        elif not (isinstance(value, type) and issubclass(value, Consumer)):
            self._refuse(f"uses {name}", remembers=not isinstance(value, ModuleType | type))
            for owner in value.__mro__[:-1] if isinstance(value, type) else ():
                for key in written_members(owner):
                    self._kept_in(vars(owner), key)
            if isinstance(value, np.vectorize):
                self._value(value.pyfunc, name)

    def _function(self, function: FunctionType) -> None:
        if function in self.found.functions:
            return
        self.found.functions.append(function)
        code = function.__code__
        cells = dict(zip(code.co_freevars, function.__closure__ or (), strict=True))
        free = {name: cell.cell_contents for name, cell in cells.items() if name != "__class__"}
        if defaults := (*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()):
            self._kept_in({"a default": defaults}, "a default")
        calls_parent = "super" in code.co_names
        owner: Any = None  # what the last instruction left on the stack, where that is known
        for operation, name in instructions(code):
            self.found.takes_columns &= TYPE_TESTS.isdisjoint((operation, name))
            self._changes |= operation.endswith(("_SUBSCR", "_SLICE")) and "BINARY" not in operation
            self._changes |= name in CHANGING or operation == "IN_PLACE"
            if operation in ("LOAD_ATTR", "LOAD_METHOD", "LOAD_SUPER_ATTR"):
                owner = self._attribute(owner, name, calls_parent)
            elif operation == "LOAD_GLOBAL" and name not in function.__globals__:
                if name in OPAQUE | OPAQUE_MEMORY or not hasattr(builtins, name):
                    self._refuse(f"uses {name}", remembers=name not in ("id", "hash"))
                self._changes |= name == "next"
                owner = None
            elif operation == "LOAD_GLOBAL" or (operation == "LOAD_DEREF" and name in free):
                owner = self._kept_in(function.__globals__ if "GLOBAL" in operation else free, name)
            elif operation == "IMPORT_NAME":
                owner = self._kept_in(sys.modules, name)
                self._refuse(f"imports {name} inside a function")
            elif operation.startswith(("STORE_", "DELETE_")) and (
                operation.endswith(("ATTR", "GLOBAL")) or name in free
            ):
                self._refuse("keeps a memory", remembers=True)
            else:
                owner = name if name in ("self", "model", "cls") else operation

    def _attribute(self, owner: Any, name: str, calls_parent: bool) -> Any:
        if isinstance(owner, ModuleType):
            getattr(owner, name, None)  # NumPy loads some of its parts only when asked
            return self._kept_in(vars(owner), name)
        kind = owner if isinstance(owner, str) else ""
        self.found.attributes.add(name)
        if kind == "parameters" or name in SITUATION | {"parameters"}:
            self.found.reads.add(name)
            if kind == "parameters" and name in ("alpha", "delta_u"):
                self.found.off_class.add(name)
            elif name == "trait" and self._member(name):
                self._refuse("has its own trait")
        elif name in CLOCK and kind != "self":
            self.found.reads.add("tick")
        elif kind != "model" and self._member(name, calls_parent or isinstance(owner, type)):
            if isinstance(owner, type) or kind in ("cls", "__class__", "CALL"):
                self.found.off_class.add(name)
        elif name in ("random", "rng", "rvs"):
            self._refuse("draws its own random numbers")
        elif kind == "model":
            self._refuse(f"reads model.{name}", remembers=name not in STEADY)
        elif name != "__class__" and (kind == "self" or name not in PLAIN_METHODS):
            self._refuse(f"reads {name}", remembers=name in UNSTEADY)
        return name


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


def _home(value: Any) -> str:
    """The name of the module that a thing comes from."""
    if isinstance(value, ModuleType):
        return value.__name__
    return getattr(value, "__module__", None) or type(value).__module__


def _is_pure(value: Any) -> bool:
    """A library's module or function, which wraps no code of the user's and changes no object."""
    if isinstance(value, np.ufunc | np.vectorize):
        return isinstance(value, np.ufunc) and "vectorized" not in value.__name__
    is_free = callable(value) and isinstance(getattr(value, "__self__", None), ModuleType | None)
    is_library = _home(value).partition(".")[0] in PURE_LIBRARIES
    return is_library and (is_free or isinstance(value, ModuleType))


def _is_chance(value: Any) -> bool:
    return (
        isinstance(getattr(value, "__self__", value), GENERATORS)
        or getattr(value, "__name__", "") == "urandom"
        or f"{_home(value)}.".startswith(tuple(f"{name}." for name in CHANCE_LIBRARIES))
    )


def _frozen(value: Any, depth: int = 8) -> Any:
    """A copy that can be compared and hashed. Of other objects it keeps only the type."""
    if isinstance(value, np.ndarray):
        return value.tobytes()
    if isinstance(value, tuple | list | dict) and depth:
        items = value.items() if isinstance(value, dict) else value
        return tuple(_frozen(item, depth - 1) for item in items)
    if isinstance(value, set | frozenset):
        return tuple(sorted(map(repr, value)))
    plain = value is None or isinstance(value, Number | str | bytes | range)
    return repr(value) if plain else type(value).__name__
