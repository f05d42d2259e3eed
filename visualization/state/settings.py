"""What a visitor has set, and the model's arguments that follow from it."""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from model import Parameters
from model.market.parameters import TICKS_WITH_LEAVING
from model.spec import Spec, check_names
from model.states import has_states
from visualization.state.entries import (
    MAX_FILM,
    MAX_FULLY_MIXED_SIDE,
    MAX_LINKS,
    MAX_STATES,
    SPECS,
    OwnNetwork,
    read_changes,
    read_entry,
    read_labels,
    written,
    written_labels,
)
from visualization.state.rule_menu import Rule, find_rule


@dataclass(frozen=True)
class Settings:
    """The controls' contents. They are kept as typed, so a mistake can be shown where it is."""

    entries: Mapping[str, str] = field(default_factory=dict)
    """The controls that are not at their default."""
    innovators: str = ""
    """Node labels separated by commas, or nothing."""
    own: OwnNetwork | None = None
    rule: Rule = field(init=False)

    def __post_init__(self) -> None:
        name = self.entries.get("rule", SPECS["rule"].default)
        object.__setattr__(self, "rule", find_rule(name))
        entries = {n: text for n, text in self.entries.items() if not self._is_default(n)}
        object.__setattr__(self, "entries", entries)

    @classmethod
    def of(cls, *, innovators: Sequence[Hashable] = (), **keywords: Any) -> Self:
        """The defaults, with these model arguments in their place."""
        entries = {name: written(value) for name, value in keywords.items()}
        settings = cls(entries, written_labels(innovators))
        check_names(entries, list(settings.specs))
        return settings

    @property
    def specs(self) -> dict[str, Spec]:
        """Every control: the model's, and the rule's own."""
        last = SPECS["max_ticks"]
        if self.has_frames:
            last = replace(last, default=TICKS_WITH_LEAVING)
        return {**SPECS, "max_ticks": last, **self.rule.specs}

    @property
    def has_frames(self) -> bool:
        """Whether adopters go on deciding, so that a film needs everyone's state in every tick."""
        return self.rule.imitator is not None and (
            has_states(self.rule.imitator) or bool(self.rule.imitator.adopters_act)
        )

    def entry(self, name: str) -> str:
        return self.entries.get(name, written(self.specs[name].default))

    def with_entry(self, name: str, text: str) -> Self:
        """These settings with one control changed. Another rule starts from its own defaults."""
        kept = {n: entry for n, entry in self.entries.items() if name != "rule" or n in SPECS}
        return replace(self, entries=kept | {name: text.strip()})

    def suited_to_network(self) -> tuple[Self, list[str]]:
        """These settings with a side and a k that their network takes, and a note for each move."""
        topology, mistakes = self.entry("topology"), self.mistakes
        if self.own or mistakes.keys() & {"side", "k"}:
            return self, []
        if topology == "fully_mixed" and self.value("side") > MAX_FULLY_MIXED_SIDE:
            side = MAX_FULLY_MIXED_SIDE
            note = f"The market is now {side} × {side}, the most that the app can mix fully."
            return self.with_entry("side", str(side)), [note]
        if topology == "lattice" and self.value("k") not in SPECS["k"].choices:
            return self.with_entry("k", "8"), ["k is now 8, because the lattice takes 4 or 8."]
        return self, []

    def with_innovator(self, node: int) -> Self:
        """These settings with a node added to the listed innovators, or taken off the list."""
        listed, label = read_labels(self.innovators, self.labels), self.labels[node]
        others = [other for other in listed if other != label]
        return replace(self, innovators=written_labels(others + [label] * (label not in listed)))

    def value(self, name: str) -> Any:
        """One control's checked value."""
        if name == "rule":
            if self.rule.error:
                raise ValueError(self.rule.error)
            return self.rule.name
        if name == "changes":
            changes = read_changes(self.entry(name))
            return Parameters.from_keywords(self._rule_keyword | {name: changes}).changes
        return read_entry(self.specs[name], self.entry(name))

    @property
    def labels(self) -> Sequence[Hashable]:
        return self.own.network.labels if self.own else range(self.value("side") ** 2)

    @property
    def link_count(self) -> int:
        """About how many links the market has."""
        if self.own:
            return self.own.network.link_count
        size = len(self.labels)
        contacts = size - 1 if self.value("topology") == "fully_mixed" else self.value("k")
        return round(size * contacts / 2)

    @cached_property
    def unused(self) -> dict[str, str]:
        """The controls that have no effect beside the others, each with the reason."""
        topology = self.entry("topology")
        shape = Parameters(
            topology=topology if topology in SPECS["topology"].choices else "lattice",
            side=MAX_FULLY_MIXED_SIDE,  # any side that suits every topology
            graph=self.own and self.own.network,
            innovators=[] if self.innovators else None,
            **self._rule_keyword,
        )
        unread = [] if self.rule.edition else shape.unread()  # asking runs the rule
        return shape.unused() | dict.fromkeys(unread, "with this rule")

    @cached_property
    def mistakes(self) -> dict[str, str]:
        """The controls whose entries cannot be used, each with the message."""
        mistakes = {}
        for name in self.changed:
            try:
                self.value(name)
            except ValueError as error:
                mistakes[name] = str(error)
        return mistakes

    @property
    def changed(self) -> list[str]:
        """The controls in use that are not at their default."""
        return [name for name in self.specs if name in self.entries and name not in self.unused]

    def keywords(self) -> dict[str, Any]:
        """The model's arguments: the seed, and those that are not at their default.

        Raises:
            ValueError: if an entry cannot be used, or the market is too large for the app.
        """
        keywords = {name: self.value(name) for name in [*self.changed, "rng"]}
        if keywords.get("topology") == "fully_mixed" and self.value("side") > MAX_FULLY_MIXED_SIDE:
            raise ValueError(
                "A fully mixed market links everyone to everyone, so the app takes a "
                f"{SPECS['side'].label.lower()} of at most {MAX_FULLY_MIXED_SIDE}, "
                f"not {self.value('side')}."
            )
        if self.link_count > MAX_LINKS:
            raise ValueError(f"The app takes at most {MAX_LINKS:,} links. Lower k or the side.")
        if self.has_frames:
            self._check_film()
        if keywords.pop("rule", None):
            keywords = self._rule_keyword | keywords
        if self.own:
            keywords["graph"] = self.own.network
        if self.innovators:
            keywords["innovators"] = read_labels(self.innovators, self.labels)
        return keywords

    def _check_film(self) -> None:
        size, last = len(self.labels), self.value("max_ticks")
        if size * last > MAX_FILM:
            raise ValueError(
                f"Under this rule the app keeps everyone's state in every tick, up to {MAX_FILM:,} "
                f"in all. With {size:,} agents, lower Last tick from {last:,} to "
                f"{MAX_FILM // size:,} or less."
            )
        if (count := len(Parameters(**self._rule_keyword).states.names)) > MAX_STATES:
            raise ValueError(f"The app has colours for {MAX_STATES} states, not for {count}.")

    @property
    def _rule_keyword(self) -> dict[str, Any]:
        if self.rule.error:
            return {}
        rule = self.rule
        return {"imitator_class": rule.imitator} if rule.edition else {"rule": rule.name}

    def _is_default(self, name: str) -> bool:
        with suppress(KeyError, ValueError):
            default = self.specs[name].default
            return self.entries[name] == default or self.value(name) == default
        return False


def phrase(spec: Spec, text: str) -> str:
    """A control's symbol and contents, such as "Δu = 0.6"."""
    return f"{spec.symbol or spec.label} = {text.replace('_', ' ') if spec.choices else text}"


def tell_apart(several: Sequence[Settings]) -> list[str]:
    """A name for each of these settings, made of whatever is not the same in all of them."""
    facts = [_facts(settings) for settings in several]
    # What a run does not have, such as another rule's parameter, is no difference of its own.
    return [
        ", ".join(said for name, said in own.items() if len({f.get(name, said) for f in facts}) > 1)
        for own in facts
    ]


def _facts(settings: Settings) -> dict[str, str]:
    used = {name: spec for name, spec in settings.specs.items() if name not in settings.unused}
    facts = {name: phrase(spec, settings.entry(name)) for name, spec in used.items()}
    edition, innovators = settings.rule.edition, settings.innovators
    return facts | {
        "rule": settings.rule.name + f" (edit {edition - 1})" * (edition > 1),
        "changes": settings.entry("changes") or "no changes",
        "topology": settings.own.name if settings.own else facts["topology"],
        "innovators": f"innovators {innovators}" if innovators else "no listed innovators",
    }
