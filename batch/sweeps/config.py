"""A sweep described in a file: TOML, or the manifest of a stored sweep."""

import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

from analysis.study.stored_sweep import MANIFEST, read_manifest
from batch.network_options import GRAPH_OPTIONS
from batch.sweeps.inputs import InputFile
from diffusion_io.tables.decoding import decode
from model import PARAMETERS
from model.parameters import check_names

MAX_CONFIG_BYTES = 1_000_000
FILE_KEYS = ("graph", "innovators")
# The keys whose values the design does not check, with the type of each.
OTHER_KEYS = {"out": str, "scheduler": str, "report": bool} | GRAPH_OPTIONS
KEYS = (*PARAMETERS, *FILE_KEYS, "replicates", "seed", "engine", "workers", *OTHER_KEYS)


def read_config(path: str | Path, **overrides: Any) -> dict[str, Any]:
    """Keyword arguments for `run_sweep`, from a TOML file, a manifest or a sweep's folder.

    Raises:
        ValueError: if the file is malformed or has an unknown key.
    """
    path = Path(path)
    path = path / MANIFEST if path.is_dir() else path
    settings = _from_manifest(path, overrides) if path.suffix == ".json" else _from_toml(path)
    if {"workers", "scheduler"} & overrides.keys():  # either one overrides both
        settings = {key: v for key, v in settings.items() if key not in ("workers", "scheduler")}
    return attach_file_options(settings | overrides)


def attach_file_options(settings: dict[str, Any]) -> dict[str, Any]:
    """Move `directed`, `header` and `encoding` to the files that they are about."""
    options = {key: settings[key] for key in GRAPH_OPTIONS if key in settings}
    settings = {key: value for key, value in settings.items() if key not in options}
    if options and "graph" not in settings:
        raise ValueError(f"{next(iter(options))} is about a network file. Give a graph too.")
    for key, own in [("graph", GRAPH_OPTIONS), ("innovators", ("encoding",))]:
        if key in settings and (chosen := {name: options[name] for name in own if name in options}):
            files = [f if isinstance(f, InputFile) else InputFile(Path(f)) for f in settings[key]]
            settings[key] = [replace(file, options={**file.options, **chosen}) for file in files]
    return settings


def _from_toml(path: Path) -> dict[str, Any]:
    if path.stat().st_size > MAX_CONFIG_BYTES:
        raise ValueError(f"{path} is larger than {MAX_CONFIG_BYTES:,} bytes: it is no design.")
    try:
        text, _ = decode(path.read_bytes(), None)
        settings = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
        for key, value in settings.items():
            if isinstance(value, dict):
                raise ValueError(f"remove the line [{key}]: every key goes at the top level.")
        check_names(settings, KEYS)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    for key, kind in OTHER_KEYS.items():
        if key in settings and not isinstance(settings[key], kind):
            wanted = "true or false" if kind is bool else "text in quotes"
            raise ValueError(f"{path}: {key} must be {wanted}, not {settings[key]!r}.")
    # Paths are relative to the file, so that a design can be moved with its data.
    if "out" in settings:
        settings["out"] = path.parent / Path(settings["out"]).expanduser()
    for key in settings.keys() & FILE_KEYS:
        names = settings[key] if isinstance(settings[key], list) else [settings[key]]
        if not all(isinstance(name, str) for name in names):
            raise ValueError(f"{path}: {key} must be a file name in quotes, or a list of them.")
        settings[key] = [path.parent / Path(name).expanduser() for name in names]
    return settings


def _from_manifest(path: Path, overrides: dict[str, Any]) -> dict[str, Any]:
    manifest = read_manifest(path)
    settings = manifest["design"] | {
        key: manifest.get(key) for key in ("replicates", "seed", "engine")
    }
    for axis, named in manifest["inputs"].items():
        records = list(named.values())
        if axis in overrides:
            # A file that has moved is still read as it was.
            settings |= records[0].get("options", {}) if axis == "graph" else {}
        elif all("file" in record for record in records):
            settings[axis] = [
                InputFile(Path(r["file"]), r["options"], r["sha256"]) for r in records
            ]
        else:
            raise ValueError(
                f"That sweep's {axis} came from Python, so the manifest has only its hash. "
                f"Give it again: read_config(path, {axis}=...)."
            )
    return dict(settings)
