"""How likely a rule makes the adoptions that happened, and the waits."""

from collections.abc import Mapping
from functools import cache
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.special import softmax

from batch.estimation.survey import Survey
from model.arrays.answers import MOST_SITUATIONS, Answers
from model.market.parameters import Parameters
from model.watch.stand_in import CONTACTS_IN

Floats = NDArray[np.float64]
# The log of a chance of 0, while searching. It steers the search to where all is possible, and
# a fit that ends with any such event is refused.
IMPOSSIBLE = -700.0
TRAITS, MOST_TRAITS = 120, 960  # points on 0 to 1; with 120, most shares of contacts fall between
MAX_CELLS = 30_000_000


class Likelihood:
    """The log-likelihood of a rule's values, over the person-periods up to the tick `until`.

    The rule is asked once for each situation that it can tell apart. A rule that reads `trait`
    is asked for a range of traits, and each person's whole history is averaged over them.
    With `by_period`, each period's best background chance is found for the values given.
    """

    def __init__(
        self,
        survey: Survey,
        parameters: Parameters,
        held: Mapping[str, Any],
        by_period: bool,
        until: int,
    ) -> None:
        self.reads: set[str] = set()
        self.backgrounds = np.zeros(until)
        self._survey, self._parameters, self._by_period = survey, parameters, by_period
        self._personal = {name: v for name, v in held.items() if isinstance(v, np.ndarray)}
        self._held = {name: v for name, v in held.items() if name not in self._personal}
        self._group()

    def __call__(self, values: Mapping[str, float]) -> float:
        histories = self._histories(self._chances(values))
        if histories.size == 1:
            return float(histories[0, 0])
        most = histories.max(axis=1, keepdims=True)  # or the exponential would underflow
        return float(np.log(np.exp(histories - most).mean(axis=1)).sum() + most.sum())

    def predict(self, values: Mapping[str, float]) -> Floats:
        """The chance in each of the survey's person-periods, given all that came before it."""
        chances, rows = self._chances(values), self._survey.person_periods
        if len(self._traits) == 1:
            return chances[self._situation, 0]
        # Someone who has waited for long most likely has a reluctant trait.
        predicted = np.empty(len(self._situation))
        waited = np.zeros((len(self._survey.tick), len(self._traits)))
        for now in _places(rows["tick"]).values():
            nodes, own = rows["node"][now], chances[self._situation[now]]
            predicted[now] = (softmax(waited[nodes], axis=1) * own).sum(axis=1)
            waited[nodes] += _log(1 - own)
        return predicted

    def _column(self, name: str) -> NDArray[Any]:
        rows = self._survey.person_periods
        if name in self._personal:
            return self._personal[name][rows["node"]]
        if name.startswith(CONTACTS_IN):  # the states are 0, waiting, and 1, adopted
            waiting = rows["contact_count"] - rows["adopted_contacts"]
            return waiting * ("0" in name) + rows["adopted_contacts"] * ("1" in name)
        return rows[name]

    def _group(self) -> None:
        """Number the situations, by what the rule has read, and count what happened in each."""
        rows, until = self._survey.person_periods, len(self.backgrounds)
        names = [
            name
            for name in self.reads | ({"tick"} if self._by_period else set())
            if name in rows or name in self._personal or name.startswith(CONTACTS_IN)
        ]
        situation = np.zeros(len(rows["node"]), np.intp)
        for name in sorted(names):
            codes, kinds = pd.factorize(self._column(name))
            situation = pd.factorize(situation * len(kinds) + codes)[0]
        example = np.empty(situation.max() + 1, np.intp)
        example[situation] = np.arange(len(situation))
        self._situation, self._ticks = situation, rows["tick"][example]

        count, whose = 1, np.zeros_like(situation)  # without a trait, all histories can be pooled
        if "trait" in self.reads:
            count = int(np.clip(2 * rows["contact_count"].max(), TRAITS, MOST_TRAITS))
            count, whose = -(-count // TRAITS) * TRAITS, rows["node"]
            if max(len(self._survey.tick), len(example)) * count > MAX_CELLS:
                raise ValueError(
                    f"{self._parameters.rule_class.__name__} reads trait, and on this network "
                    f"such a rule is limited to {MAX_CELLS // count:,} people, and as many "
                    "distinct situations. Estimate it on a part of the network."
                )
        self._traits = (np.arange(count) + 0.5) / count

        @cache
        def by_cell(name: str) -> NDArray[Any]:
            if name == "trait":
                return np.tile(self._traits, len(example))
            return self._column(name)[example].repeat(count)

        tally = SimpleNamespace(
            column=lambda name, cells: by_cell(name).take(cells),
            most_contacts=MOST_SITUATIONS,  # the situations are distinct, so a table saves nothing
        )
        self._answers = Answers(self._parameters, self._held, tally)
        ticks = by_cell("tick") if "tick" in self.reads else np.ones(len(example) * count, int)
        self._cells_by_tick = _places(ticks)
        self._adopted, self._waited = (
            csr_array(
                (np.ones(chosen.sum()), (whose[chosen], situation[chosen])),
                shape=(whose.max() + 1, len(example)),
            )
            for chosen in (rows["tick"] <= until) & np.array([rows["adopts"], ~rows["adopts"]])
        )

    def _chances(self, values: Mapping[str, float]) -> Floats:
        """A row for each situation, and a column for each trait."""
        chances, reads = self._ask({**self._held, **values})
        if not reads <= self.reads:  # the rule tells more situations apart than was known
            self.reads |= reads
            self._group()
            return self._chances(values)
        if not self._by_period:
            return chances
        periods = np.minimum(self._ticks, len(self.backgrounds)) - 1  # later ones take the last's

        def with_background() -> Floats:
            return chances + (1 - chances) * self.backgrounds[periods, None]

        self.backgrounds = self.backgrounds.clip(1e-3, 0.999)
        for _ in range(200):  # one round is exact, unless people have traits
            before = self.backgrounds
            adopted = self._adopted.T @ softmax(self._histories(with_background()), axis=1)
            waited = np.bincount(periods, self._waited.sum(axis=0), len(before))
            self.backgrounds = _best_backgrounds(chances, adopted, waited, periods)
            if len(self._traits) == 1 or abs(self.backgrounds - before).max() < 1e-5:
                break
        return with_background()

    def _ask(self, values: Mapping[str, Any]) -> tuple[Floats, set[str]]:
        """The rule's chances, and what it read. To `Answers`, each cell is one person."""
        chances, reads = np.empty((len(self._ticks), len(self._traits))), set()
        answers = self._answers
        answers.change(values)
        for tick, cells in self._cells_by_tick.items():
            chances.flat[cells] = answers.chances(cells, tick, afresh=True)[0]
            reads |= answers.reads
        return chances, reads

    def _histories(self, chances: Floats) -> Floats:
        """The log-likelihood of each person's history, for each trait."""
        return self._adopted @ _log(chances) + self._waited @ _log(1 - chances)


def _places(ticks: NDArray[Any]) -> dict[int, NDArray[np.intp]]:
    """Where each tick stands, in order of tick."""
    places = pd.Series(ticks).groupby(ticks).indices
    return {int(tick): places[tick] for tick in sorted(places)}


def _log(chances: Floats) -> Floats:
    return np.log(chances, out=np.full_like(chances, IMPOSSIBLE), where=chances > 0)


def _best_backgrounds(chances: Floats, adopted: Floats, waited: Floats, periods: Any) -> Floats:
    """Each period's likelihood has one peak in its background chance, so halving finds it."""
    cells = adopted.nonzero()
    chances, adopted, periods = chances[cells], adopted[cells], periods[cells[0]]
    best = np.zeros(len(waited))
    for step in 0.5 ** np.arange(1, 28):
        trial = best + step
        gain = adopted * (1 - chances) / (chances + (1 - chances) * trial[periods])
        rises = np.bincount(periods, gain, len(best)) * (1 - trial) > waited
        best = np.where(rises, trial, best)
    return best
