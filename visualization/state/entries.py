"""What a visitor may type into the controls, and how it is read."""

import csv
import io
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from batch import read_graph
from batch.inputs.change_text import parse_changes, show_changes
from model import PARAMETERS, Network
from model.market.parameters import SEED
from model.spec import Spec
from visualization.state.flag_wording import without_flags
from visualization.state.network_upload import NetworkUpload
from visualization.state.notices import collect_notices

# One server works for a whole class, so the app takes less than the library does.
MAX_SIDE = 200
MAX_FULLY_MIXED_SIDE = 30
MAX_LINKS = 500_000
MAX_TICKS = 50_000  # enough to reach everyone in the largest market one at a time
MAX_FILM = 10_000_000  # agents × ticks, under a rule with more states
MAX_STATES = 8  # as many as have colours that can be told apart
MAX_CHANGES = 20
MAX_NUMBER_LENGTH = 30

SPECS: Mapping[str, Spec] = {
    **PARAMETERS,
    "side": replace(PARAMETERS["side"], high=MAX_SIDE),
    "max_ticks": replace(PARAMETERS["max_ticks"], default=MAX_TICKS, high=MAX_TICKS),
    "rng": SEED,
    "changes": Spec("", "Changes", "new values from a tick on, such as 10:delta_u=0.8"),
}

PRESETS: Mapping[str, Mapping[str, Any]] = {
    "Defaults": {},
    "Fig. 1a: regular, slow launch": {"gamma": 200},
    "Fig. 1b: regular, fast launch": {"gamma": 500},
    "Fig. 1c: small world, slow launch": {"gamma": 200, "p_rewire": 0.04},
    "Fig. 1d: small world, fast launch": {"gamma": 500, "p_rewire": 0.04},
    "Close-up: 30 × 30": {"side": 30, "gamma": 5},
    "Small scale-free network": {"topology": "scale_free", "side": 12, "k": 4, "gamma": 1},
    "Users who leave": {"rule": "churn", "side": 60, "gamma": 20, "max_ticks": 60},
    "Two rivals": {"rule": "rivals", "side": 60, "gamma": 20, "value_a": 0.5, "value_b": 0.5},
    "Fully mixed, varied tastes": {
        "topology": "fully_mixed",
        "side": 30,
        "gamma": 5,
        "delta_u_sd": 0.2,
    },
}


@dataclass(frozen=True)
class OwnNetwork:
    """An uploaded network, with what its reader had to say."""

    name: str
    network: Network
    notes: tuple[str, ...] = ()
    reading: Mapping[str, Any] = field(default_factory=dict)
    """The arguments with which `read_graph` gives this network from the file."""
    upload: NetworkUpload | None = None

    @classmethod
    def read(cls, upload: NetworkUpload) -> "OwnNetwork":
        """Raises ValueError if the file is malformed, ambiguous or too large for the app."""
        options = upload.options()
        with collect_notices() as notices:
            network = read_graph(
                upload.data,
                name=upload.name,
                max_people=MAX_SIDE**2,
                max_links=MAX_LINKS,
                **options,
            )
        if notices.error:
            raise ValueError(notices.error)
        return cls(upload.name, network, tuple(map(without_flags, notices.notes)), options, upload)

    @cached_property
    def statement(self) -> str:
        """What was read."""
        return self.network.describe()

    def __post_init__(self) -> None:
        if len(self.network) > MAX_SIDE**2 or self.network.link_count > MAX_LINKS:
            raise ValueError(
                f"{self.name} has {len(self.network):,} nodes and {self.network.link_count:,} "
                f"links. The app takes {MAX_SIDE**2:,} nodes and {MAX_LINKS:,} links; "
                "a sweep takes more."
            )


def read_entry(spec: Spec, text: str) -> Any:
    """The value that a control's text stands for.

    Raises:
        ValueError: if the entry is empty, not a number or out of range.
    """
    if not text:
        raise ValueError(f"{spec.label} is empty. It must be {spec.allowed}.")
    if len(text) > MAX_NUMBER_LENGTH:
        raise ValueError(f"{spec.label} must be at most {MAX_NUMBER_LENGTH} characters long.")
    return spec.parse(spec.label, text)


def written(value: Any) -> str:
    """A value as one would type it."""
    if isinstance(value, Mapping):
        return show_changes(value)
    return str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0")


def read_changes(text: str) -> dict[int, dict[str, Any]]:
    """The `changes` that text such as "10:delta_u=0.8, 3:gamma=100" stands for."""
    items = re.split(r"[,;]?\s+|[,;](?=\d+:)", re.sub(r"\s*([:=])\s*", r"\1", text))
    if len(items) > MAX_CHANGES:
        raise ValueError(f"The app takes at most {MAX_CHANGES} changes, not {len(items)}.")
    return parse_changes(list(filter(None, items)))


def read_labels(text: str, labels: Sequence[Hashable]) -> list[Hashable]:
    """The labels in a list with commas. One that is not among `labels` stays as it was typed."""
    by_text = {str(label): label for label in labels}
    rows = csv.reader(io.StringIO(text, newline=""), skipinitialspace=True)
    names = [cell if cell in by_text else cell.strip() for row in rows for cell in row]
    return [by_text.get(name, name) for name in names if name]


def written_labels(labels: Iterable[Hashable]) -> str:
    """The list that `read_labels` reads."""
    return ",".join(
        '"{}"'.format(name.replace('"', '""')) if re.search(r'[,"\s]', name) else name
        for name in map(str, labels)
    )
