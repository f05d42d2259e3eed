"""`changes` as people type them: 10:delta_u=0.8 3:gamma=100."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from model.market.parameters import TICK
from model.spec import NUMBER

CHANGE = re.compile(r"([^:=]+):([\w-]+)=(.+)")


def parse_changes(texts: Iterable[str]) -> dict[int, dict[str, Any]]:
    """The `changes` of a model, which checks the names and values.

    >>> parse_changes(["10:delta_u=0.8", "3:gamma=100"])
    {10: {'delta_u': 0.8}, 3: {'gamma': 100}}
    """
    changes: dict[int, dict[str, Any]] = {}
    for text in " ".join(texts).split():
        if not (found := CHANGE.fullmatch(text)):
            raise ValueError(f"A change is TICK:NAME=VALUE, such as 10:delta_u=0.8, not {text!r}.")
        tick, name = TICK.parse("A change's tick", found[1]), found[2].replace("-", "_")
        if name in changes.setdefault(tick, {}):
            raise ValueError(f"{name} changes twice at tick {tick}. Keep one.")
        changes[tick][name] = NUMBER.parse(f"{name} at tick {tick}", found[3])
    return changes


def show_changes(changes: Mapping[Any, Mapping[str, Any]]) -> str:
    """The text that gives these changes."""
    ticks = sorted(changes, key=int)
    return " ".join(f"{t}:{name}={value}" for t in ticks for name, value in changes[t].items())
