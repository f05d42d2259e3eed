"""Who adopted when, and the situation of each person in each period that they were waiting."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from diffusion_io.series.periods import Calendar
from model.market.networks.network import Network, Nodes

MAX_PERSON_PERIODS = 10_000_000


@dataclass(frozen=True, eq=False)
class Survey:
    """A network, and what is known of each of its nodes."""

    network: Network
    tick: Nodes
    """When each adopted: 0 for before the first period, and `last + 1` for not by the last."""
    last: int
    is_innovator: NDArray[np.bool_]
    """Who adopted for reasons outside the rule. They influence others, but are never at risk."""
    group: Nodes
    weighted: bool = False
    columns: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    """The parameters that differ by person."""
    calendar: Calendar = field(default_factory=Calendar)
    idle_columns: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if max(self.size, self.last) > MAX_PERSON_PERIODS:
            raise ValueError(
                f"{len(self.tick):,} people over {self.last:,} periods make {self.size:,} "
                f"person-periods, and the limit is {MAX_PERSON_PERIODS:,}. Take longer periods "
                "(--period month), or fewer (--start and --end)."
            )

    @property
    def size(self) -> int:
        """The number of person-periods: each is one decision to adopt or to wait."""
        return int(np.minimum(self.tick, self.last)[~self.is_innovator].sum())

    @property
    def curve(self) -> NDArray[np.float64]:
        """The share who have adopted by tick 0, 1, ... `last`."""
        return np.bincount(self.tick, minlength=self.last + 2).cumsum()[:-1] / len(self.tick)

    @cached_property
    def arcs(self) -> tuple[Nodes, Nodes, NDArray[np.float64]]:
        """Each contact, whom they influence, and their share of that person's contacts."""
        network = self.network
        contacts, people = np.arange(len(network)).repeat(network.sizes), network.targets
        weights = network.weights if self.weighted else None
        weights = np.ones(len(people)) if weights is None else weights
        whole = np.bincount(people, weights, len(network))
        return contacts, people, weights / np.where(whole > 0, whole, 1)[people]

    @cached_property
    def person_periods(self) -> dict[str, NDArray[Any]]:
        """A row for each person in each period up to their adoption, as columns.

        Those still waiting at the end also have a row for the next period, `last + 1`. As in the
        models, a person sees the adoptions up to the tick before.
        """
        lengths = np.where(self.is_innovator, 0, self.tick)
        first = lengths.cumsum() - lengths
        node = np.arange(len(lengths)).repeat(lengths)
        tick = np.arange(len(node)) - first[node] + 1

        def so_far(news: NDArray[Any]) -> NDArray[Any]:
            total = news.cumsum()
            return total - (total - news)[first[node]]

        contacts, people, shares = self.arcs
        seen = self.tick[contacts] < lengths[people]
        rows = first[people[seen]] + self.tick[contacts[seen]]
        newly = np.bincount(rows, minlength=len(node))
        adopted_contacts, contact_count = so_far(newly), self.network.contact_count[node]
        share = adopted_contacts / np.maximum(contact_count, 1)
        if self.weighted:  # rounded, or the long sum's error would make equal shares differ
            share = so_far(np.bincount(rows, shares[seen], len(node))).round(9)
        return {
            "node": node,
            "tick": tick,
            "adopts": (tick == self.tick[node]) & (tick <= self.last),
            "contact_count": contact_count,
            "adopted_contacts": adopted_contacts,
            "newly_adopted_contacts": newly,
            "adopted_weight": share,
        }

    def describe(self) -> str:
        """What was read, in a sentence."""
        label, groups = self.calendar.label, len(np.unique(self.group))
        before, never = (int((self.tick == tick).sum()) for tick in (0, self.last + 1))
        length = "" if self.calendar.unit == "period" else f", by {self.calendar.period_name}"
        return (
            f"Of {len(self.tick):,} people{f' in {groups:,} groups' * (groups > 1)}, "
            + f"{before:,} had adopted before, " * bool(before)
            + f"{len(self.tick) - before - never:,} adopted in {self.last:,} periods "
            + f"({label(1)} to {label(self.last)}{length}), and {never:,} did not."
            + f" Values by person: {', '.join(self.columns)}." * bool(self.columns)
            + f" Columns not used: {', '.join(self.idle_columns)}." * bool(self.idle_columns)
        )
