"""Values of a sweep's axis that are too large for a table: graphs, node lists, rules and so on."""

import hashlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from batch.inputs.change_text import parse_changes, show_changes
from batch.inputs.graph_file import means_nobody, read_graph, read_nodes
from batch.inputs.network_options import people_keywords
from batch.inputs.rule_file import load_model, load_rule, source_hash, split_rule, unmoved_hashes
from diffusion_io.export import as_text
from model import Network
from model.market.parameters import check_changes, rule_class
from model.rules import RULES
from model.spec import is_collection

OTHER_CLASSES = ("innovator_class", "model_class")
INPUT_NAMES = ("graph", "innovators", "imitator_class", "changes", *OTHER_CLASSES)


@dataclass(frozen=True)
class InputFile:
    """A file of links or of nodes, and the options of `read_graph` to read it with."""

    path: Path
    options: Mapping[str, Any] = field(default_factory=dict)
    sha256: str | None = None
    """What the file must still be, if a stored sweep names it."""


@dataclass(frozen=True, eq=False)
class Input:
    """One such value."""

    value: Any
    record: dict[str, Any]
    """What the manifest says of it: a `content` hash, and the `file`, `sha256` and `options`."""
    also: Collection[str] = ()
    """Other hashes of its `source` that a stored sweep may have."""


def named_inputs(axis: str, given: Any) -> dict[str, Input]:
    """The inputs on an axis, by name. There are none if the axis holds plain values."""
    if axis == "changes":
        given = _schedules(given)
    elif axis == "rule":
        rules = given.values() if isinstance(given, Mapping) else given
        if all(rule in list(RULES) for rule in (rules if is_collection(given) else [given])):
            return {}
    elif axis not in INPUT_NAMES and not isinstance(given, Mapping):
        return {}  # a mapping on any other axis names sets of values for each agent
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        several = isinstance(given, list | tuple) and (
            axis != "innovators" or any(isinstance(item, Path | InputFile) for item in given)
        )
        items = list(given) if several else [given]
        pairs = [(_name(axis, item, n * (len(items) > 1)), item) for n, item in enumerate(items, 1)]
    if not pairs:
        raise ValueError(f"{axis} has no values. Give at least one.")
    inputs = {as_text(" ".join(str(name).split())): _load(axis, item) for name, item in pairs}
    if len(inputs) < len(pairs) or "" in inputs:
        raise ValueError(f"Each {axis} of a sweep needs a name of its own. Rename one.")
    return inputs


def with_people(
    given: dict[str, Any], sampled: Collection[str], own: Collection[str]
) -> dict[str, Any]:
    """The axes, with a file of `people` turned into the graphs and values that it gives.

    `own` names the parameters of the rules, which it may have columns for too.
    """
    given = dict(given)
    if (file := given.pop("people", None)) is None:
        return given
    if "graph" not in given:
        raise ValueError("people is about a network file. Give a graph too.")
    if not isinstance(file, str | Path | InputFile):
        raise ValueError(f"people must be one file, not {type(file).__name__}.")
    file = file if isinstance(file, InputFile) else InputFile(Path(file).expanduser())
    record, graphs, values = _file_record("people", file), {}, {}
    for name, graph in named_inputs("graph", given["graph"]).items():
        options = graph.record.get("options", {})
        found = people_keywords(file.path, graph.value, options, {*given, *sampled}, own)
        whole = _load("graph", found.pop("graph"))
        graphs[name] = Input(whole.value, graph.record | whole.record | {"people": record})
        for axis, value in found.items():
            item = _load(axis, value)
            values[axis] = {file.path.name: Input(item.value, item.record | {"from_people": True})}
    return given | {"graph": graphs} | values


def _schedules(given: Any) -> Mapping[str, Any]:
    """Each set of changes by name. Unnamed ones go by their text."""
    if isinstance(given, Mapping) and not all(str(key).lstrip("-").isdigit() for key in given):
        return given
    several = isinstance(given, list | tuple) and not all(isinstance(c, str) for c in given)
    schedules = [_schedule(item) for item in (given if several else [given])]
    return {show_changes(changes) or "none": changes for changes in schedules}


def _schedule(given: Any) -> dict[int, dict[str, Any]]:
    if isinstance(given, str | list | tuple):
        return parse_changes([given] if isinstance(given, str) else map(str, given))
    # The names are checked later, against each cell's rule.
    return check_changes(given or {}, None)


def _name(axis: str, item: Any, number: int) -> str:
    if axis in ("rule", "model_class") and isinstance(item, InputFile):
        return ":".join([item.path.name, *item.options.values()])
    if isinstance(item, str | Path | InputFile):
        return Path(item.path if isinstance(item, InputFile) else item).name
    return getattr(item, "__name__", f"{axis}_{number}" if number else axis)


def _load(axis: str, item: Any) -> Input:
    if isinstance(item, Input):
        return item
    record: dict[str, Any] = {}
    also: Collection[str] = ()
    if axis in ("graph", "innovators") and isinstance(item, str | Path | InputFile):
        item, record = _read(
            axis, item if isinstance(item, InputFile) else InputFile(Path(item).expanduser())
        )
    if axis in ("rule", "model_class") and isinstance(item, str | Path | InputFile):
        return _load_rule(item, "rule" if axis == "rule" else "model")
    if axis == "graph":
        if not isinstance(item, nx.Graph | Network):
            raise ValueError(
                f"graph must be a NetworkX graph or a file, not {type(item).__name__}."
            )
        item = item if isinstance(item, Network) else Network.from_networkx(item)
        content = [item.directed, list(item.labels), *map(_digest, item.links())]
        if item.weights is not None:
            record["weights"] = hashlib.sha256(item.weights.astype("<f8").tobytes()).hexdigest()
    elif axis in ("imitator_class", "rule"):
        content = [rule_class("utility", item).__qualname__]
        record["source"], also = source_hash(item), unmoved_hashes(item)
    elif axis in OTHER_CLASSES:
        if not isinstance(item, type):
            raise ValueError(f"{axis} must be a class, not {item!r}.")
        content, record["source"] = [item.__qualname__], source_hash(item)
    elif axis == "changes":
        item = _schedule(item)
        content = sorted((t, name, v) for t, values in item.items() for name, v in values.items())
        record["value"] = show_changes(item)
    elif not is_collection(item):
        raise ValueError(f'In a sweep, name each set of values: {axis}={{"name": values}}.')
    elif hasattr(item, "keys") and axis != "innovators":
        content = list(item.items())
    else:
        item = content = item.tolist() if isinstance(item, np.ndarray) else list(item)
    if axis == "innovators":
        content = sorted(map(repr, content))  # their order has no effect
    return Input(
        item, {"content": hashlib.sha256(repr(content).encode()).hexdigest(), **record}, also
    )


def _load_rule(item: str | Path | InputFile, flag: str) -> Input:
    if isinstance(item, InputFile):
        if not item.path.exists():
            raise ValueError(
                f"That sweep's {item.path} is gone. Say where it is now with --{flag}."
            )
        text = ":".join([str(item.path), *item.options.values()])
    else:
        text = str(item)
    rule, parts = (load_rule if flag == "rule" else load_model)(text), split_rule(text)
    if parts is None:
        return Input(text, {"content": text, "value": text})
    path, name = parts
    source, also = source_hash(rule, path), unmoved_hashes(rule, path)
    if isinstance(item, InputFile) and item.sha256 not in (None, source, *also):
        raise ValueError(
            f"{path} has changed since that sweep. Restore it, or name it with --{flag}."
        )
    file = {"file": str(path.resolve()), "options": {"class": name} if name else {}}
    return Input(
        rule, {"content": rule.__qualname__, "source": source, "sha256": source, **file}, also
    )


def _read(axis: str, file: InputFile) -> tuple[Any, dict[str, Any]]:
    is_nobody = axis == "innovators" and means_nobody(file.path)
    record = {"value": "none"} if is_nobody else _file_record(axis, file)
    return (read_graph if axis == "graph" else read_nodes)(file.path, **file.options), record


def _file_record(axis: str, file: InputFile) -> dict[str, Any]:
    if file.sha256 and not file.path.exists():
        raise ValueError(f"That sweep's {file.path} is gone. Say where it is now with --{axis}.")
    with file.path.open("rb") as stream:
        sha256 = hashlib.file_digest(stream, "sha256").hexdigest()
    if file.sha256 not in (None, sha256):
        raise ValueError(
            f"{file.path} has changed since that sweep. Restore it, or name it with --{axis}."
        )
    return {"file": str(file.path.resolve()), "sha256": sha256, "options": {**file.options}}


def _digest(array: np.ndarray) -> str:
    return hashlib.sha256(array.astype("<i8").tobytes()).hexdigest()
