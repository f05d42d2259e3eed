"""What a folder's manifest says of its sweep, and whether two manifests are of the same one."""

import hashlib
import os
import platform
import warnings
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from importlib.resources import files
from pathlib import Path
from typing import Any

from analysis.study.stored_sweep import FORMAT_VERSION
from batch.fingerprint import value_fingerprint
from batch.sweeps.design import Design

PACKAGES = ("diffusion-abm", "mesa", "numpy", "scipy", "pandas", "networkx")
RULE_MODULES = ("agents.py", "rules.py", "utility.py")


def describe_sweep(design: Design, engine: str, folder: Path | None) -> dict[str, Any]:
    """What is known before any run. Files are named as seen from `folder`."""
    manifest: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "design": {name: list(values) for name, values in design.axes.items()},
        "inputs": {
            axis: {name: _relative(item.record, folder) for name, item in named.items()}
            for axis, named in design.inputs.items()
        },
        "rule_defaults": design.rules.unset,
        "cells": design.cells_hash,
        "replicates": design.replicates,
        "seed": design.seed,
        "engine": engine,
    }
    if any("source" in item.record for named in design.inputs.values() for item in named.values()):
        # Only a user's own code reads a graph's attributes.
        graphs = manifest["inputs"].get("graph", {})
        for name, item in design.inputs.get("graph", {}).items():
            graphs[name] = graphs[name] | {"attributes": value_fingerprint(item.value.attributes)}
    if states := design.rules.states:
        manifest["states"] = states
    if sampling := design.sampling:
        manifest["sampling"] = vars(sampling) | {"columns": list(sampling.columns)}
    return manifest


def check_same_sweep(
    stored: dict[str, Any], ours: dict[str, Any], design: Design, at: Path
) -> None:
    """Refuse another sweep's manifest. Engine, replicates and file locations may differ."""
    theirs, mine = _identity(stored), _identity(ours)
    for axis, named in design.inputs.items():
        for name, item in named.items():
            key = f"{axis} {name} source (by hash)"
            if theirs.get(key) in [other[:16] for other in item.also]:
                theirs[key] = mine[key]
    for name in mine.keys() & design.defaults.keys():
        theirs.setdefault(name, [design.defaults[name]])  # it is newer than the folder
    for key in mine.keys() - theirs.keys():
        if key.endswith("attributes (by hash)"):  # the folder is from before they were kept
            del mine[key]
    if "cells" not in stored:
        if any(key.endswith("source (by hash)") for key in mine):
            warnings.warn(
                f"{at} does not record its rule's source. If you have edited the rule since, "
                "choose another folder.",
                stacklevel=2,
            )
        mine = {key: value for key, value in mine.items() if key in theirs or "hash" not in key}
    for key in mine | theirs:
        if mine.get(key) != theirs.get(key):
            was, now = _short(theirs.get(key, "not set")), _short(mine.get(key, "unset"))
            cause = f"its {key} is {was}, not {now}"
            if key.endswith("source (by hash)") and key in mine and key in theirs:
                cause = f"its {key.removesuffix(' source (by hash)')} has been edited since"
                cause += ", or a value that it uses has changed"
            if key.startswith("graph ") and _files(stored) == _files(ours) != []:
                cause = (
                    "it read the same network file in another way. To go on with it, use "
                    f"--config {at} in place of the network's flags"
                )
                if "cells" not in stored:  # such a sweep read no weights, and no word as nobody
                    cause += ", and if need be add --columns 1 2 or --nobody ''"
            raise ValueError(f"{at} holds a different sweep: {cause}. Choose another --out.")


def stretches_of(manifest: dict[str, Any]) -> list[dict[str, Any]]:
    """Each stretch of work on a folder: the `versions` used, and the runs `done_before` it."""
    return manifest.get("stretches") or [{"done_before": 0, "versions": manifest.get("versions")}]


def versions_now() -> dict[str, str]:
    """The software in use. The built-in rules count too, because students edit them."""
    found = {"python": platform.python_version()}
    for package in PACKAGES:
        with suppress(PackageNotFoundError):  # running from a checkout that is not installed
            found[package] = version(package)
    source = "".join((files("model") / name).read_text("utf-8") for name in RULE_MODULES)
    return found | {"built-in rules": hashlib.sha256(source.encode()).hexdigest()[:8]}


def warn_of_other_versions(stored: dict[str, Any], at: Path, only: str = "") -> None:
    """Warn if earlier runs in a folder were made with other software, or `only` that part of it."""
    now = versions_now()
    differences = {
        f"{name} {earlier} (now {now[name]})": None
        for stretch in stretches_of(stored)
        for name, earlier in (stretch["versions"] or {}).items()
        if now.get(name, earlier) != earlier and only in ("", name)
    }
    if differences:
        warnings.warn(
            f"Runs in {at} were made with other versions: {', '.join(differences)}. They are kept, "
            "and the manifest records each. For one set of versions, choose another folder.",
            stacklevel=2,
        )


def _identity(manifest: dict[str, Any]) -> dict[str, Any]:
    labels = {
        "content": "",
        "source": " source",
        "weights": " weights",
        "attributes": " attributes",
    }
    hashes = {
        f"{axis} {name}{label} (by hash)": record[key][:16]
        for axis, named in manifest["inputs"].items()
        for name, record in named.items()
        for key, label in labels.items()
        if key in record and (key != "weights" or any(manifest["design"].get("weighted", ())))
    }
    design = manifest["design"]
    cells = {"list of cells (by hash)": manifest["cells"][:16]} if "cells" in manifest else {}
    samples = manifest.get("sampling", {}).get("samples", 0)
    return {"seed": manifest["seed"], "number of samples": samples, **hashes, **design, **cells}


def _files(manifest: dict[str, Any]) -> list[tuple[str, str | None]]:
    graphs = manifest["inputs"].get("graph", {}).values()
    return [(g["sha256"], g.get("people", {}).get("sha256")) for g in graphs if "sha256" in g]


def _relative(record: dict[str, Any], folder: Path | None) -> dict[str, Any]:
    """With its file named relative to the folder, so that the two can move together."""
    if "people" in record:
        record = record | {"people": _relative(record["people"], folder)}
    if "file" in record and folder is not None:
        with suppress(ValueError):  # Windows has no path from one drive to another
            return record | {
                "file": Path(os.path.relpath(record["file"], folder.resolve())).as_posix()
            }
    return record


def _short(value: Any) -> str:
    return str(value) if len(str(value)) < 80 else f"{str(value)[:76]}…"
