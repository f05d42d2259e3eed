"""A calibration's known facts as plain values, so that its JSON is all that a campaign needs."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from batch.inputs.rule_file import load_model, load_rule, with_one_rule
from model import Imitator, Network

CLASSES = {"imitator_class", "innovator_class", "model_class"}


def plain_facts(known: Mapping[str, Any]) -> dict[str, Any]:
    """Model keywords for JSON. A network is written out, and a rule's file is named."""
    return {name: _plain(value) for name, value in known.items()}


def facts_from_plain(saved: Mapping[str, Any], rule: type[Imitator] | None) -> dict[str, Any]:
    """The keywords that `plain_facts` was given. A `rule` takes the place of the rule's file."""
    known = {name: _restored(value) for name, value in saved.items() if name not in CLASSES}
    for key in saved.keys() & CLASSES:
        known[key] = rule if rule and key == "imitator_class" else _class(key, **saved[key])
    return with_one_rule(known)


def _plain(value: Any) -> Any:
    if isinstance(value, Network):
        tails, heads = value.links()
        weights = value.weights
        if weights is not None and not value.directed:
            weights = weights[np.arange(len(value)).repeat(value.sizes) < value.targets]
        columns = {"tails": tails, "heads": heads, "weights": weights}
        text = {n: " ".join(map(str, v.tolist())) for n, v in columns.items() if v is not None}
        names = {"labels": _plain(value.labels), "aliases": _plain(value.aliases)}
        if people := {n: v.tolist() for n, v in value.columns.items() if not isinstance(v, str)}:
            names["people"] = people
        return {**names, "directed": value.directed, **text}
    if isinstance(value, type):
        file = vars(value).get("_file")
        return {"name": value.__name__, "file": file and str(file), "sha256": file and _hash(file)}
    if isinstance(value, Mapping):  # JSON's keys are text, and ticks and labels need not be
        return {"items": [_plain(item) for item in value.items()]}
    if np.iterable(value) and not isinstance(value, str):
        return [_plain(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _restored(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_restored, value))
    if not isinstance(value, Mapping):
        return value
    if "items" in value:
        return dict(_restored(value["items"]))
    tails, heads = (np.array(value[name].split(), np.int32) for name in ("tails", "heads"))
    weights = np.array(value["weights"].split(), float) if "weights" in value else None
    labels, directed = _restored(value["labels"]), value["directed"]
    network = Network.from_links(
        labels, tails, heads, weights=weights, directed=directed, any_weights=True
    )
    people = {name: np.array(values) for name, values in value.get("people", {}).items()}
    return replace(network, aliases=_restored(value.get("aliases")), columns=people)


def _class(key: str, name: str, file: str | None, sha256: str | None) -> type:
    """Reading a class's file runs it, so it must be the very file that was calibrated with."""
    is_rule = key == "imitator_class"
    if file and Path(file).is_file() and _hash(Path(file)) == sha256:
        return (load_rule if is_rule else load_model)(f"{file}:{name}")
    cause = f"{file} is gone or has changed" if file else "no file was named for it"
    remedy = "Give that rule (--rule, or imitator_class) or, if it has changed, calibrate again."
    raise ValueError(
        f"The calibration was made with the {'rule' if is_rule else 'class'} {name}, and {cause}. "
        + (remedy if is_rule else "Calibrate again.")
    )


def _hash(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
