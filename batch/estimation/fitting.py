"""One rule, fitted to a survey."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.study.selection import listed
from batch.estimation.background import with_background
from batch.estimation.likelihood import Floats, Likelihood
from batch.estimation.search import Search
from batch.estimation.survey import Survey
from model.agents import Imitator
from model.market.parameters import PARAMETERS, Parameters, rule_parameters
from model.rules import Bass, Utility
from model.spec import Spec
from model.states import has_states
from model.watch.stand_in import NeedsAgents

BACKGROUNDS = ("period", "constant")
PREFERENCES = ("alpha", "delta_u")


@dataclass(frozen=True)
class Estimated:
    """A parameter's most likely value, and its 95% interval."""

    estimate: float
    low: float
    high: float


def specs_of(rule: type[Imitator]) -> dict[str, Spec]:
    """The parameters that a rule may read of an agent."""
    return rule_parameters(rule) | {name: PARAMETERS[name] for name in PREFERENCES}


def check_rule(rule: type[Imitator], name: str, weighted: bool) -> None:
    """Refuse a rule whose chances do not follow from who adopted when."""
    if has_states(rule):
        raise ValueError(
            f"{name} moves people between states, and a date of adoption does not show those "
            "moves. Only a rule with adoption_chance, where adoption is for good, can be estimated."
        )
    if obstacle := Parameters(imitator_class=rule, weighted=weighted).dependence.obstacle:
        raise NeedsAgents(f"{name} {obstacle}")


class Fit:
    """The most likely values of those of a rule's parameters that are not `given`."""

    def __init__(
        self,
        survey: Survey,
        name: str,
        rule: type[Imitator],
        given: Mapping[str, Any],
        background: str | None,
        until: int | None = None,
    ) -> None:
        self.survey, self.name, self.rule, self.notes = survey, name, rule, list[str]()
        self._given, self._background = given, background
        # Bass's rule has a background chance of its own, and any other gets one.
        is_own = rule is Bass and "spontaneous" not in given
        self.carrier = "spontaneous" if is_own else "background"
        self.simulated = with_background(rule) if background and not is_own else rule
        specs = specs_of(self.simulated)
        self.held = {n: v for n, v in given.items() if n in specs or n == "tie_probability"}
        if rule is Utility and given.keys().isdisjoint(specs_of(rule)):
            self.held["alpha"] = specs["alpha"].default
            self.notes.append(
                "Adoptions can tell only two of alpha, delta_u and temperature, so alpha is held "
                f"at {self.held['alpha']}. Give another of them to hold that instead."
            )
        self._by_period = background == "period"
        fixed = self.held | ({self.carrier: 0.0} if self._by_period else {})
        parameters = Parameters(
            imitator_class=self.simulated,
            weighted=survey.weighted,
            tie_probability=given.get("tie_probability", 0.0),
        )
        defaults = {name: spec.default for name, spec in specs.items()}
        self._likelihood = Likelihood(
            survey, parameters, defaults | fixed, self._by_period, until or survey.last
        )
        self._likelihood({})
        reads = self._likelihood.reads | parameters.dependence.reads
        unread = [n for n in PREFERENCES if n not in reads]
        self.held = {name: value for name, value in self.held.items() if name not in unread}
        free = {n: spec for n, spec in specs.items() if n not in fixed and n not in unread}
        self._search = Search(self._likelihood, free)

    def until(self, tick: int) -> "Fit":
        """The same rule, fitted to the periods up to `tick` alone."""
        return Fit(self.survey, self.name, self.rule, self._given, self._background, tick)

    @property
    def values(self) -> dict[str, float]:
        """The estimates."""
        return {name: self._search.best[name] for name in self._search.specs}

    @property
    def log_likelihood(self) -> float:
        return self._likelihood(self.values)

    @property
    def backgrounds(self) -> list[float]:
        """Each period's own background chance, if it has one."""
        self._likelihood(self.values)
        return self._likelihood.backgrounds.tolist() if self._by_period else []

    @property
    def count(self) -> int:
        """How many numbers were fitted."""
        return len(self.values) + len(self.backgrounds)

    @property
    def aic(self) -> float:
        return 2 * self.count - 2 * self.log_likelihood

    def chances(self) -> Floats:
        """The fitted chance in each of the survey's person-periods."""
        return self._likelihood.predict(self.values)

    def why_impossible(self) -> str:
        """What happened that the rule rules out even at its best values, or "" if nothing."""
        rows, chances = self.survey.person_periods, self.chances()
        adoptions = int((rows["adopts"] & (chances < 1e-250)).sum())
        waited = ~rows["adopts"] & (rows["tick"] <= self.survey.last)
        waiters = len(np.unique(rows["node"][waited & (chances > 1 - 1e-12)]))
        why = []
        if adoptions:
            why.append(
                f"{self.name} calls {adoptions:,} of the {rows['adopts'].sum():,} adoptions "
                "impossible. Add a chance of adopting for other reasons, with --background "
                "constant, or --background period for one in each period."
            )
        if waiters:
            why.append(
                f"{self.name} is certain that {waiters:,} people adopt in a period in which they "
                f"waited. {'Hold fewer of its parameters, or u' if self.held else 'U'}se a rule "
                "that leaves room for chance."
            )
        return " ".join(why)

    def estimates(self) -> tuple[dict[str, Estimated], list[str]]:
        """The estimates with their intervals, and what to beware of in them."""
        intervals, notes = self._search.intervals(), list(self.notes)
        found = {name: Estimated(value, *intervals[name]) for name, value in self.values.items()}
        inseparable = [n for n in found if self._search.is_inseparable(n, intervals[n])]
        if inseparable:
            others = " from the other parameters" * (len(inseparable) == 1)
            notes.append(
                f"These data cannot separate {listed(inseparable)}{others}: other values fit just "
                "as well, so go by the intervals. Give one of them a value to hold it fixed."
            )
        for name, one in found.items():
            spec = self._search.specs[name]
            if name in inseparable:
                continue
            if (one.low, one.high) == (spec.low, spec.high):
                notes.append(f"These data say nothing of {name}: any value fits about as well.")
            elif one.estimate in (spec.low, spec.high):
                notes.append(
                    f"The estimate of {name} is on its boundary, {one.estimate:g}. The data might "
                    "prefer a value beyond it, so go by the interval."
                )
            elif math.isinf(one.high - one.low):
                notes.append(f"These data bound {name} on one side only, so go by the interval.")
        return found, notes
