"""What the two models share: the market, the clock, the records and the end of a run."""

import warnings
from collections.abc import Mapping
from typing import Any

import mesa
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from model.market.market import Market, build_market
from model.market.parameters import KEYWORDS, PARAMETERS, Parameters
from model.market.streams import SeedLike, Stream, resolve_seed, stream
from model.run.changes import Changes
from model.run.ending import ALL_ADOPTED, MAX_TICKS, Ending, Outlook
from model.run.habits import OWN_STEP, extends
from model.run.mesa_versions import MesaModel, refuse_lost_seed
from model.run.notices import idle_settings
from model.run.records import NOT_YET, Records
from model.states import check_state_name

__all__ = ["NOT_YET", "BaseDiffusionModel", "Reporters", "check_reporters", "take_seed"]

Reporters = Mapping[str, Any] | None


class BaseDiffusionModel(MesaModel):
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

    _settable: frozenset[str] = frozenset()  # the names that a change can set
    _fixed: Mapping[str, Any] = {}  # the other parameters
    _tick = 0

    def __init__(self, parameters: Parameters, seed: int, log_moves: bool = False) -> None:
        self.parameters, self.seed, self.imitator_class = parameters, seed, parameters.rule_class
        self.new_adopters = self.adopted_innovators = self.adopted_imitators = self._tick = 0
        super().__init__(seed)
        self.market = build_market(parameters, seed)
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

    # A tick

    def step(self) -> None:
        """One tick: people decide, and then the records are taken."""
        if not self.running:
            return self._warn_once(self._how_to_go_on())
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
        return self._close_tick()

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
        if self.adoption_fraction == 1 and not self._adopters_decide():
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
        is_skipped = self.running and self._tick == tick
        if is_skipped and not extends(type(self), BaseDiffusionModel, "step"):
            raise ValueError(OWN_STEP)
        self._after_step()

    def _after_step(self) -> None:
        self._end_batch_on_last_row()

    def _has_own(self, name: str) -> bool:
        """Whether a subclass overrides this method of ours."""
        owners = [c for c in type(self).__mro__ if name in vars(c) and c is not mesa.Model]
        return len(owners) > 1

    def _how_to_go_on(self) -> str:
        way = "set model.running = True"
        if self.end_reason == MAX_TICKS:
            way = "make the model with a greater max_ticks"
        return (
            f"The run ended at tick {self._tick} ({self.end_reason or 'stopped'}), so step() does "
            f"nothing. To go on, {way}."
        )

    # Parameters

    def _show_parameters(self) -> None:
        """Make the values that can change attributes of the model, and guard the others."""
        given, own_step = self.parameters, self._has_own("step")
        values = self._changes.agent_values(-1) | {"gamma": given.gamma}
        for name, value in values.items():
            if isinstance(value, np.ndarray):  # where people differ, a change sets their mean
                mean = getattr(given, name, None) if name in PARAMETERS else None
                values[name] = mean if isinstance(mean, float) else float(value.mean())
        settable = [name for name in values if not hasattr(self, name)]  # not Mesa's own `steps`
        for name in [*settable, *self._own_values(given.rule_values)]:
            setattr(self, name, values[name])
        self._settable = frozenset(settable)
        fixed = {name: getattr(given, name) for name in KEYWORDS if name not in values}
        fixed |= {"parameters": given, "imitator_class": self.imitator_class}
        # A subclass may well have its own use for words as common as these.
        free = ["graph", "innovators", "innovator_class", "model_class"]
        free += ["rule", "changes", "max_ticks", "activation"] * own_step
        self._fixed = {name: value for name, value in fixed.items() if name not in free}

    def _own_values(self, values: Mapping[str, Any]) -> list[str]:
        """Those of the names that are parameters of this model's own class."""
        return [
            name
            for name in values
            if name not in self.parameters._agent_specs and name not in PARAMETERS
        ]

    def _take_changes(self) -> None:
        if new := self._changes.by_tick.get(self._tick):
            for name in [*(self._settable & new.keys()), *self._own_values(new)]:
                object.__setattr__(self, name, new[name])

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self._settable:
            value = self._changes.add(self._tick + 1, name, value)
        elif name in self._fixed:
            old = self._fixed[name]
            if not (value is old or (isinstance(value, int | float | str | dict) and value == old)):
                raise ValueError(
                    f"Setting model.{name} would have no effect. Make a new model with the "
                    f"keywords that you want. You can set {', '.join(sorted(self._settable))}."
                )
        object.__setattr__(self, name, value)

    def conditions_at(self, tick: int) -> tuple[Market, dict[str, Any]]:
        """The market and the rule's given parameters, as changes have left them by `tick`."""
        return self._changes.at(tick)

    def reached_at(self, innovator: int) -> int:
        """The tick at which advertising reaches the innovator at this position."""
        return int(self._changes.release_ticks[self.market.innovators == innovator].item())

    # Results

    @property
    def tick(self) -> int:
        """The current tick. The first innovators have adopted at tick 0."""
        return self._tick

    @tick.setter
    def tick(self, tick: int) -> None:
        if tick != self._tick:
            raise ValueError("The model counts the ticks itself. Remove the line that sets tick.")

    @property
    def adoption_fraction(self) -> float:
        """The share of all agents who were in an adopted state at the end of the latest tick."""
        records = self._records
        return (records.innovators + records.imitators) / (sum(records.counts) or 1)

    @property
    def advice(self) -> str:
        """What to set, if the run gave up waiting for its rule."""
        return self._ending.advice

    @property
    def curve(self) -> NDArray[np.float64]:
        """The share who have ever adopted at ticks 0, 1, 2, ... up to the last first adoption."""
        firsts = np.bincount(self.adoption_tick + 1, minlength=2)[1:]
        return firsts.cumsum() / self.adoption_tick.size

    def state_shares(self) -> pd.DataFrame:
        """The share in each state: a row for each tick from 0, and a column for each state."""
        return self._records.shares()

    def states_at(self, tick: int) -> NDArray[np.int8]:
        """Each node's state at the end of `tick`, as its position among the rule's states.

        Under a rule with more states, an earlier tick needs `log_moves=True`.
        """
        return self._records.states_at(tick).copy()

    def move_table(self) -> pd.DataFrame:
        """Every move of a run made with `log_moves=True`: `tick`, `node` and the new `state`."""
        ticks, nodes, states = zip(*self._records.moves(), strict=True)
        labels = np.fromiter(self._labels(), dtype=object)
        names = list(self.parameters.states.names)
        table = {
            "tick": np.repeat(ticks, list(map(len, nodes))),
            "node": labels.take(np.concatenate(nodes)),
            "state": pd.Categorical.from_codes(np.concatenate(states), names),
        }
        return pd.DataFrame(table).infer_objects()

    def adoption_table(self) -> pd.DataFrame:
        """Who first adopted when: `node`, `kind` and `adoption_tick`, which is -1 for not yet.

        Under a rule with more states, `state` says where each is now.
        """
        table = {
            "node": self._labels(),
            "kind": np.where(self.is_innovator, "innovator", "imitator"),
            "adoption_tick": self.adoption_tick,
        }
        if self.parameters.states.declared:
            table["state"] = np.array([*self.parameters.states.names, None])[self._records.state]
        return pd.DataFrame(table)

    def _labels(self) -> list[Any]:
        return list(self.market.network.labels)

    def _more_reporters(self, given: Reporters) -> dict[str, Any]:
        """The share in each state, if the rule has its own, and the user's model reporters."""
        reporters, states = check_reporters("model_reporters", given), self.parameters.states
        shares = {}
        for number, name in enumerate(states.names if states.declared else ()):
            check_state_name(name, name in reporters)
            shares[name] = [self._share_in, [number]]
        return shares | reporters

    def _share_in(self, state: int) -> float:
        return self._records.counts[state] / (sum(self._records.counts) or 1)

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


def check_reporters(name: str, reporters: Any) -> dict[str, Any]:
    """A DataCollector's reporters, by column."""
    if reporters is not None and not isinstance(reporters, Mapping):
        raise ValueError(f"{name} must be a dictionary. For mesa.batch_run, put it in a list.")
    return dict(reporters or {})
