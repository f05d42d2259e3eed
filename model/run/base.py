"""What the two models share: the market, the course of a tick, and the end of a run."""

import warnings
from typing import Any

import numpy as np

from model.market.market import Market, build_market
from model.market.parameters import Parameters
from model.market.streams import SeedLike, Stream, resolve_seed, stream
from model.run.changes import Changes
from model.run.ending import ALL_ADOPTED, MAX_TICKS, Ending, Outlook
from model.run.habits import OWN_STEP, extends
from model.run.mesa_versions import refuse_lost_seed
from model.run.notices import idle_settings
from model.run.records import NOT_YET, Records
from model.run.results import Reporters, Results, check_reporters
from model.run.settings import Settings

__all__ = ["NOT_YET", "BaseDiffusionModel", "Reporters", "check_reporters", "take_seed"]


class BaseDiffusionModel(Results, Settings):
    """A run, apart from how people decide.

    Attributes:
        parameters: the checked settings, as they were before any change.
        seed: the whole number that gives this run again as `rng=`.
        market: the network, the innovators and the preferences, as they were at the start.
        adoption_tick: for each node, when it first adopted, or -1.
        is_innovator: for each node, whether it is one.
        new_adopters: how many adopted for the first time in the latest tick.
        adopted_innovators, adopted_imitators: how many are in an adopted state.
        end_reason: why the run ended, or None while it goes on.
    """

    def __init__(self, parameters: Parameters, seed: int, log_moves: bool = False) -> None:
        self.parameters, self.seed, self.imitator_class = parameters, seed, parameters.rule_class
        self.new_adopters = self.adopted_innovators = self.adopted_imitators = self._tick = 0
        super().__init__(seed)
        self.market = self._build_market()
        self._told: set[str] = set()
        for note in idle_settings(parameters, self.market):
            self._warn(note)
        is_innovator = np.zeros(len(self.market.network), dtype=bool)
        is_innovator[self.market.innovators] = True
        self._records = Records(parameters.states, is_innovator, log_moves)
        self.adoption_tick, self.is_innovator = self._records.adoption_tick, is_innovator
        self._changes, self._ending = Changes(parameters, self.market), Ending(parameters)
        self._coins = stream(seed, Stream.COINS)
        self._expected = 0.0
        self.end_reason: str | None = None
        self._show_parameters()

    def _build_market(self) -> Market:
        return build_market(self.parameters, self.seed)

    # A tick

    def step(self) -> None:
        """One tick: people decide, and then the records are taken."""
        if not self.running:
            return
        if self.end_reason:  # someone has set `running` again
            self.end_reason, self._ending = None, Ending(self.parameters)
        coins = self._coins.bit_generator.state
        try:
            self._tick += 1
            self._take_changes()
            self._play()
        except BaseException:  # such as a notebook's stop button
            if len(self._records.rows) <= self._tick:
                self._tick -= 1
                self._coins.bit_generator.state = coins
                self._take_back()
            raise
        self._close_tick()

    def run_model(self, ticks: int | None = None) -> None:
        """Step until the run ends, or for at most this many `ticks`."""
        last = None if ticks is None else self.steps + ticks
        while self.running and (last is None or self.steps < last):
            self.step()

    def _play(self) -> None:
        """Play the current tick into `_records`, and sum its chances in `_expected`."""
        raise NotImplementedError

    def _take_back(self) -> None:
        """Forget a tick that was cut short, so that it can be played again."""
        raise NotImplementedError

    def _outlook(self) -> Outlook:
        """What the rule will do after a quiet tick."""
        raise NotImplementedError

    def _close_tick(self) -> None:
        records = self._records
        self.new_adopters = records.first_adoptions
        self.adopted_innovators, self.adopted_imitators = records.innovators, records.imitators
        is_full = self.adoption_fraction == 1
        if is_full and not (self._adopters_decide() or (self._tick and self._has_events())):
            self.end_reason = ALL_ADOPTED
        elif reason := self._ending.after(self, not records.moved, self._expected, self._look):
            self.end_reason = reason
            if self.advice:
                self._warn(self.advice)
        if self.end_reason:
            self.running = False
        self._collect()
        if not self._tick:
            self._after_step()

    def _collect(self) -> None:
        if len(next(iter(self.datacollector.model_vars.values()), ())) > self._tick:
            self._warn_once(
                "The model collects a row in every tick by itself, so your own call of "
                "datacollector.collect adds a second one. Remove that call."
            )
        self.datacollector.collect(self)

    def _adopters_decide(self) -> bool:
        return self.parameters.states.declared

    def _look(self) -> Outlook:
        """The rule's outlook, unless other code of the user's can wake the market."""
        title = type(self).__name__
        if self._has_own("step") or self._has_own("activate"):
            doubt = f"{title} has its own {'step' if self._has_own('step') else 'activate'}"
        elif self._has_events():
            doubt = "An event is scheduled"
        elif self._changes.last_set >= self._tick:
            doubt = "Its values are being set"
        else:
            return self._outlook()
        outlook = self._outlook()
        return outlook if outlook.drew else Outlook(doubt, False, outlook.reads_news)

    def _whole_step(self, *arguments: Any, **keywords: Any) -> None:
        tick, was_running = self._tick, self.running
        if not tick and not any(self.datacollector.model_vars.values()):
            with self._at_start():  # a subclass has put its own DataCollector in place of ours
                self._collect()
        try:
            type(self).step(self, *arguments, **keywords)
        except BaseException:
            self.steps -= was_running and self._tick == tick
            raise
        if not (was_running or self.running or self._tick > tick):
            return self._warn_once(self._how_to_go_on())
        is_skipped = self.running and self._tick == tick
        if is_skipped and not extends(type(self), BaseDiffusionModel, "step"):
            raise ValueError(OWN_STEP)
        return self._after_step()

    def _after_step(self) -> None:
        self._end_batch_on_last_row()

    def _how_to_go_on(self) -> str:
        way = "set model.running = True"
        if self.end_reason == MAX_TICKS:
            way = "make the model with a greater max_ticks"
        return (
            f"The run ended at tick {self._tick} ({self.end_reason or 'stopped'}), so step() does "
            f"nothing. To go on, {way}."
        )

    @property
    def advice(self) -> str:
        """What to set, if the run gave up waiting for its rule."""
        return self._ending.advice

    def _warn(self, note: str) -> None:
        warnings.warn(note, stacklevel=4)

    def _warn_once(self, note: str) -> None:
        if note not in self._told:
            self._told.add(note)
            self._warn(note)


def take_seed(rng: SeedLike, keywords: dict[str, Any]) -> int:
    """The seed, given as `rng` or as `seed`, which leaves `keywords`.

    `seed` is in no signature because Mesa's `batch_run` would then overwrite it.
    """
    seed = keywords.pop("seed", None)
    if rng is None and seed is None:
        refuse_lost_seed()
    elif rng is not None and seed is not None and resolve_seed(rng) != resolve_seed(seed):
        raise ValueError("rng and seed are two names for one thing. Give only one.")
    return resolve_seed(rng if seed is None else seed)
