"""An uploaded network file, and the controls that stand for the options of `read_graph`."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from diffusion_io.networks.reading import FORMATS

DETECT = "detect it"
# Each menu's entries, with the options that they stand for. The other controls take text.
MENUS: dict[str, dict[str, dict[str, Any]]] = {
    "header": {DETECT: {}, "header": {"header": True}, "no header": {"header": False}},
    "directed": {
        "as the file says": {},
        "two-way": {"directed": False},
        "first influences second": {"directed": True, "reverse": False},
        "second influences first": {"directed": True, "reverse": True},
    },
    "format": {DETECT: {}} | {name: {"format": name} for name in FORMATS},
    "decimal": {DETECT: {}, "point": {"decimal": "."}, "comma": {"decimal": ","}},
}


@dataclass(frozen=True)
class NetworkUpload:
    """It is kept, so that another choice needs no second upload."""

    name: str
    data: bytes = field(repr=False)
    entries: Mapping[str, str] = field(default_factory=dict)
    """The controls that the visitor has changed."""

    def options(self) -> dict[str, Any]:
        """The entries as keywords of `read_graph`."""
        options: dict[str, Any] = {}
        for name, entry in self.entries.items():
            if name in MENUS:
                options |= MENUS[name].get(entry, {})
            elif entry := entry.strip():
                options[name] = _listed(entry) if name in ("columns", "nobody") else entry
        return options


def _listed(entry: str) -> list[str]:
    """Names parted by commas, or by spaces and in quotes, as the messages give them."""
    if "," in entry and entry[0] not in "'\"":
        return [name.strip() for name in entry.split(",")]
    try:
        return [name.rstrip(",") for name in shlex.split(entry)]
    except ValueError:  # an apostrophe
        return entry.split()
