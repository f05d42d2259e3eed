"""What a visitor has typed into the controls, and the model's arguments that follow from it."""

import csv
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from model import PARAMETERS, Network, Parameters
from model.parameters import SEED, Spec

# Every open page holds a model, so the app takes less than the library does.
MAX_SIDE = 200
MAX_FULLY_MIXED_SIDE = 30
MAX_LINKS = 500_000
MAX_NUMBER_LENGTH = 30

SPECS: Mapping[str, Spec] = {
    **PARAMETERS,
    "side": replace(PARAMETERS["side"], high=MAX_SIDE),
    "rng": SEED,
}

PRESETS: Mapping[str, Mapping[str, Any]] = {
    "Defaults": {},
    "Fig. 1a: regular, slow launch": {"gamma": 200},
    "Fig. 1b: regular, fast launch": {"gamma": 500},
    "Fig. 1c: small world, slow launch": {"gamma": 200, "p_rewire": 0.04},
    "Fig. 1d: small world, fast launch": {"gamma": 500, "p_rewire": 0.04},
    "Close-up: 30 × 30": {"side": 30, "gamma": 5},
    "Small scale-free network": {"topology": "scale_free", "side": 12, "k": 4, "gamma": 1},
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

    def __post_init__(self) -> None:
        if len(self.network) > MAX_SIDE**2 or self.network.link_count > MAX_LINKS:
            raise ValueError(
                f"{self.name} has {len(self.network):,} nodes and {self.network.link_count:,} "
                f"links. The app takes {MAX_SIDE**2:,} nodes and {MAX_LINKS:,} links; "
                "python -m batch.sweep --graph takes more."
            )


@dataclass(frozen=True)
class Settings:
    """The controls' contents. They are kept as typed, so a mistake can be shown where it is."""

    entries: Mapping[str, str]
    innovators: str = ""
    """Node labels separated by commas, or nothing."""
    own: OwnNetwork | None = None

    @classmethod
    def of(cls, **keywords: Any) -> Self:
        """The defaults, with these model arguments in their place."""
        defaults = {name: spec.default for name, spec in SPECS.items()}
        return cls({name: _written(value) for name, value in (defaults | keywords).items()})

    def with_entry(self, name: str, text: str) -> Self:
        """These settings with one control changed."""
        return replace(self, entries={**self.entries, name: text.strip()})

    def value(self, name: str) -> Any:
        """One control's checked value."""
        return read_entry(SPECS[name], self.entries[name])

    def unused(self) -> dict[str, str]:
        """The controls that have no effect beside the others, each with the reason."""
        shape = Parameters(
            topology=self.value("topology"),
            side=MAX_FULLY_MIXED_SIDE,  # any side that suits every topology
            graph=self.own and self.own.network,
            innovators=[] if self.innovators else None,
        )
        return shape.unused()

    def mistakes(self) -> dict[str, str]:
        """The controls whose entries cannot be used, each with the message."""
        mistakes = {}
        for name in self._used():
            try:
                self.value(name)
            except ValueError as error:
                mistakes[name] = str(error)
        return mistakes

    def keywords(self) -> dict[str, Any]:
        """The arguments of `DiffusionModel`.

        Raises:
            ValueError: if an entry cannot be used, or the market is too large for the app.
        """
        keywords = {name: self.value(name) for name in self._used()}
        if keywords.get("topology") == "fully_mixed" and keywords["side"] > MAX_FULLY_MIXED_SIDE:
            raise ValueError(
                "A fully mixed market links everyone to everyone, so the app takes a "
                f"{SPECS['side'].label.lower()} of at most {MAX_FULLY_MIXED_SIDE}, "
                f"not {keywords['side']}."
            )
        if self.own:
            keywords["graph"] = self.own.network
        if self.innovators:
            labels = self.own.network.labels if self.own else range(keywords["side"] ** 2)
            keywords["innovators"] = _listed(self.innovators, labels)
        return keywords

    def changed(self) -> list[str]:
        """The controls in use that are not at their default."""
        defaults = Settings.of().entries
        return [name for name in self._used() if self.entries[name] != defaults[name]]

    def describe(self) -> str:
        """How these settings differ from the defaults, in a few words."""
        parts = [self.own.name] if self.own else []
        parts += map(self.describe_entry, self.changed())
        if self.innovators:
            parts.append(f"innovators: {self.innovators}")
        return ", ".join(parts) or "Defaults"

    def describe_entry(self, name: str) -> str:
        """One control's symbol and contents."""
        return f"{SPECS[name].symbol or SPECS[name].label} = {self.entries[name].replace('_', ' ')}"

    def _used(self) -> list[str]:
        unused = self.unused()
        return [name for name in SPECS if name not in unused]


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


def _written(value: Any) -> str:
    return str(value).removesuffix(".0")


def _listed(text: str, labels: Sequence[Hashable]) -> list[Hashable]:
    by_text = {str(label): label for label in labels}
    names = [cell.strip() for row in csv.reader([text], skipinitialspace=True) for cell in row]
    return [by_text.get(name, name) for name in names if name]
