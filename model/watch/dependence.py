"""What a rule reads when the stand-in asks it in a range of situations.

A rule may read more in some other situation, so this decides only notices, and what to try
first. Who adopts never rests on it.
"""

from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from types import FunctionType
from typing import Any

import mesa
import numpy as np

from model.spec import is_collection
from model.watch.read_only import Watch
from model.watch.stand_in import CONTACTS_IN, NeedsAgents, StandIn, own_action
from model.watch.surroundings import trying_out

# Adopters and contacts. With Δu = 0.6, one of five is a tie.
CONTACTS = [(0, 0), (0, 8), (1, 8), (1, 5), (2, 4), (3, 8), (6, 8), (8, 8), (12, 40)]
MOMENTS = [(1, 0.02), (2, 0.98), (15, 0.3), (100, 0.6), (10_000, 0.1)]  # a tick and a trait
TRIED = [*product(CONTACTS, MOMENTS), *(((2, 4), (tick, 0.5)) for tick in range(3, 61))]
MOST_KEPT = 64


@dataclass(frozen=True)
class Dependence:
    """What asking a rule showed."""

    reads: frozenset[str] = frozenset()
    """The parts of the situation, parameters and methods that it read. The clock is "tick"."""
    obstacle: str = ""
    """Why it needs agents, as words to follow its name. Empty if nothing showed that."""


_found: dict[Any, Dependence] = {}


def dependence_of(parameters: Any) -> Dependence:
    """Ask the rule of these parameters, with each value that they give it.

    >>> from model import Imitator, Parameters
    >>> class Patient(Imitator):
    ...     def adoption_chance(self):
    ...         return sum(contact.adopted for contact in self.contacts) > 1
    >>> dependence_of(Parameters(imitator_class=Patient)).obstacle
    'reads contacts'
    """
    stage = {name: spec.default for name, spec in parameters.own_specs.items()}
    stages = set()
    for values in [parameters.rule_values, *parameters.changes.values()]:
        stage |= {name: _first(values[name]) for name in values.keys() & stage.keys()}
        stages.add(tuple(stage.items()))
    key = (version_of(parameters.rule_class), parameters.weighted, frozenset(stages))
    if (found := _found.get(key)) is None:
        if len(_found) >= MOST_KEPT:
            _found.clear()
        found = _found[key] = _ask_widely(parameters, [dict(stage) for stage in stages])
    return found


def version_of(rule: type) -> tuple[Any, ...]:
    """A key that changes when a method or a number of the class is replaced."""
    members = [
        value
        for owner in rule.__mro__
        if owner not in mesa.Agent.__mro__
        for value in vars(owner).values()
    ]
    return rule, *(value for value in members if isinstance(value, FunctionType | int | float))


def _ask_widely(parameters: Any, stages: list[dict[str, Any]]) -> Dependence:
    if obstacle := own_action(parameters.rule_class):
        return Dependence(obstacle=obstacle)
    states = parameters.states.deciding
    with trying_out(parameters.rule_class) as surroundings:
        watches = [_ask_in(parameters, state, values) for state in states for values in stages]
        obstacles = [watch.obstacle for watch in watches] + [surroundings.change()]
    reads = frozenset().union(*(watch.reads for watch in watches))
    return Dependence(reads, next(filter(None, obstacles), ""))


def _ask_in(parameters: Any, state: str, values: dict[str, Any]) -> Watch:
    now = dict(values)
    stand_in = StandIn(parameters, lambda name: _value(name, now), state)
    for (adopters, contacts), (tick, trait) in TRIED:
        stand_in.tick = tick
        now |= _situation(adopters, contacts, trait)
        names = [n for n in stand_in.watch.reads if n in now or n.startswith(CONTACTS_IN)]
        with suppress(Exception):  # this situation may never come, and if it does it fails then
            stand_in.ask_each(names, [[_value(name, now) for name in names]])
    with suppress(NeedsAgents):
        stand_in.check_unchanged()
    return stand_in.watch


def _situation(adopters: int, contacts: int, trait: float) -> dict[str, Any]:
    return {
        "contact_count": contacts,
        "adopted_contacts": adopters,
        "newly_adopted_contacts": adopters * (trait < 0.5),
        "adopted_weight": adopters / (contacts or 1),
        "trait": trait,
        "alpha": 0.5,
        "delta_u": 0.6,
    }


def _value(name: str, situation: dict[str, Any]) -> Any:
    return situation["adopted_contacts" if name.startswith(CONTACTS_IN) else name]


def _first(value: Any) -> Any:
    """One agent's value, where each has its own."""
    if hasattr(value, "keys"):
        value = [value[key] for key in list(value.keys())[:1]]
    return next(iter(np.asarray(value).ravel().tolist()), 0) if is_collection(value) else value
