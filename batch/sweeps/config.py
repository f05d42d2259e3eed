"""A sweep described in a file: TOML, or the manifest of a stored sweep."""

import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from analysis.study.stored_sweep import MANIFEST, read_manifest
from batch.inputs.network_options import GRAPH_OPTIONS
from batch.inputs.rule_file import load_model, load_rule, split_rule
from batch.sweeps.inputs import InputFile
from batch.sweeps.sampling import Sampling
from diffusion_io.tables.decoding import decode
from model import PARAMETERS
from model.market.parameters import RULE_PREFIX, check_rule_names, rule_parameters

MAX_CONFIG_BYTES = 1_000_000
FILE_KEYS = ("graph", "innovators")
# The keys whose values the design does not check, with the type of each.
OTHER_KEYS = {"out": str, "design": str, "people": str, "scheduler": str, "report": bool}
OTHER_KEYS |= GRAPH_OPTIONS
KEYS = (*PARAMETERS, *FILE_KEYS, "replicates", "seed", "engine", "workers", *OTHER_KEYS)
KEYS += ("changes", "vary", "samples", "model_class")


def read_config(path: str | Path, **overrides: Any) -> dict[str, Any]:
    """Keyword arguments for `run_sweep`, from a TOML file, a manifest or a sweep's folder.

    Raises:
        ValueError: if the file is malformed or has an unknown key.
    """
    path = Path(path).expanduser()
    path = path / MANIFEST if path.is_dir() else path
    settings = (
        _from_manifest(path, overrides) if path.suffix == ".json" else _from_toml(path, overrides)
    )
    if {"workers", "scheduler"} & overrides.keys():  # either one overrides both
        settings = {key: v for key, v in settings.items() if key not in ("workers", "scheduler")}
    if {"vary", "design"} & overrides.keys():
        settings = {key: v for key, v in settings.items() if key not in ("vary", "design")}
    elif "samples" in overrides and isinstance(stored := settings.get("design"), Sampling):
        settings |= {"vary": stored.vary, "design": None} if stored.vary else {}
    return attach_file_options(settings | overrides)


def config_rules(path: str | Path, key: str = "rule") -> list[Any]:
    """The rules that a design file or a manifest names, as `load_rule` takes them.

    With the key "model_class", its models.
    """
    path = Path(path).expanduser()
    path = path / MANIFEST if path.is_dir() else path
    is_stored = path.suffix == ".json"
    rules = (_stored(path, key) if is_stored else _rules(_parse_toml(path), path, key)) or []
    return [
        ":".join([str(r.path), *r.options.values()]) if isinstance(r, InputFile) else r
        for r in rules
    ]


def attach_file_options(settings: dict[str, Any]) -> dict[str, Any]:
    """Move options such as `directed` and `columns` to the files that they are about."""
    options = {key: settings[key] for key in GRAPH_OPTIONS if key in settings}
    settings = {key: value for key, value in settings.items() if key not in options}
    if options and "graph" not in settings:
        raise ValueError(f"{next(iter(options))} is about a network file. Give a graph too.")
    for key, own in [("graph", GRAPH_OPTIONS), ("innovators", ("encoding",))]:
        if key in settings and (chosen := {name: options[name] for name in own if name in options}):
            files = [
                f if isinstance(f, InputFile) else InputFile(Path(f).expanduser())
                for f in settings[key]
            ]
            settings[key] = [replace(file, options={**file.options, **chosen}) for file in files]
    return settings


def _parse_toml(path: Path) -> dict[str, Any]:
    if path.stat().st_size > MAX_CONFIG_BYTES:
        raise ValueError(f"{path} is larger than {MAX_CONFIG_BYTES:,} bytes: it is no design.")
    try:
        text = decode(data, None)[0] if (data := path.read_bytes()) else ""
        settings = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    if not settings:
        raise ValueError(f"{path} sets nothing. For the paper's sweep, leave out --config.")
    if "model" in settings:  # as the flag is called
        settings["model_class"] = settings.pop("model")
    return settings


def _rules(settings: dict[str, Any], path: Path, key: str = "rule") -> list[str]:
    names = settings.get(key, [])
    return [
        str(path.parent / Path(name).expanduser()) if split_rule(name) else name
        for name in map(str, names if isinstance(names, list) else [names])
    ]


def _from_toml(path: Path, overrides: dict[str, Any]) -> dict[str, Any]:
    settings = _parse_toml(path)
    for key in settings.keys() & {"rule", "model_class"}:
        settings[key] = _rules(settings, path, key)
    try:
        for key, value in settings.items():
            if isinstance(value, dict) and key not in ("changes", "vary"):
                raise ValueError(f"remove the line [{key}]: every key goes at the top level.")
        rules = (settings | overrides).get("rule", "utility")
        classes: list[type] = [
            r if isinstance(r, type) else load_rule(r) for r in np.atleast_1d(rules)
        ]
        models = np.atleast_1d((settings | overrides).get("model_class", []))
        classes += [m if isinstance(m, type) else load_model(m) for m in models]
        own = [name for rule in classes for name in rule_parameters(rule)]
        plain = [key.removeprefix(RULE_PREFIX) for key in settings]
        check_rule_names(plain, [*KEYS, *own])
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    for key, kind in OTHER_KEYS.items():
        if key in settings and not isinstance(settings[key], kind):
            wanted = {bool: "true or false", list: "a list in brackets", str: "text in quotes"}[
                kind
            ]
            raise ValueError(f"{path}: {key} must be {wanted}, not {settings[key]!r}.")
    # Paths are relative to the file, so that a design can be moved with its data.
    for key in settings.keys() & {"out", "design", "people"}:
        settings[key] = path.parent / Path(settings[key]).expanduser()
    for key in settings.keys() & FILE_KEYS:
        names = settings[key] if isinstance(settings[key], list) else [settings[key]]
        if not all(isinstance(name, str) for name in names):
            raise ValueError(f"{path}: {key} must be a file name in quotes, or a list of them.")
        settings[key] = [path.parent / Path(name).expanduser() for name in names]
    return settings


def _from_manifest(path: Path, overrides: dict[str, Any]) -> dict[str, Any]:
    manifest = _read_stored(path)
    settings = manifest["design"] | {
        key: manifest.get(key) for key in ("replicates", "seed", "engine")
    }
    for name in manifest.get("rule_defaults", ()):
        del settings[name]
    if sampling := manifest.get("sampling"):
        columns = {name: settings.pop(name) for name in sampling["columns"]}
        settings["design"] = Sampling(**sampling | {"columns": columns})
    for axis, named in manifest["inputs"].items():
        first = next(iter(named.values()))
        if "people" in first:
            settings["people"] = _stored_file(path, first["people"])
        if "from_people" in first:
            del settings[axis]
        elif axis in overrides:
            # A file that has moved is still read as it was.
            settings |= first.get("options", {}) if axis == "graph" else {}
        elif values := _stored(path, axis):
            settings[axis] = dict(zip(named, values, strict=True)) if axis == "changes" else values
        else:
            raise ValueError(
                f"That sweep's {axis} came from Python, so the manifest has only its hash. "
                f"Give it again: read_config(path, {axis}=...)."
            )
    return dict(settings)


def _read_stored(path: Path) -> dict[str, Any]:
    """A manifest. One that lists no cells was made without a direction for any edge list."""
    manifest = read_manifest(path)
    for graph in manifest["inputs"].get("graph", {}).values() if "cells" not in manifest else ():
        if "file" in graph and not graph["file"].lower().endswith((".graphml", ".gexf")):
            graph["options"] = {"directed": False} | graph["options"]
    return manifest


def _stored(path: Path, axis: str) -> list[Any] | None:
    """The values on an axis of a stored sweep, unless it has only a hash of one."""
    manifest = _read_stored(path)
    records = manifest["inputs"].get(axis, {}).values()
    if not all(record.keys() & {"file", "value"} for record in records):
        return None
    values = [_stored_file(path, r) if "file" in r else r["value"] for r in records]
    if axis == "innovators":  # "none" stands where a file would, and is no node's label
        values = [Path(value) if isinstance(value, str) else value for value in values]
    return values or manifest["design"].get(axis)


def _stored_file(manifest: Path, record: dict[str, Any]) -> InputFile:
    path = (manifest.parent / record["file"]).resolve()
    return InputFile(path, record["options"], record["sha256"])
