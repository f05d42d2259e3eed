"""A run, computed once from start to end. The model is let go, and the browser plays the rest."""

import uuid
import warnings
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from analysis import RunFit, fit_run
from analysis.study.census import STALLED_BELOW
from model.arrays.thresholds import follows_paper
from model.explanation import Explanation, explain_agent, explain_stall
from visualization.drawing.layout import Drawing, drawing_of
from visualization.state.apart import Report, long_turns, turn_at, unheard
from visualization.state.history import History, history_of
from visualization.state.playing import Played, is_small, play_apart, play_here, reason_for_agents
from visualization.state.settings import Settings

QUICK_SECONDS = 0.15  # of the server's own CPU; a run that needs more starts again elsewhere


@dataclass(frozen=True, eq=False)
class Run:
    """All that the pages show of a finished run."""

    id: str
    settings: Settings
    apart: bool
    """Whether it ran in another process."""
    why_agents: str
    """Why it ran on real agents, or "" if it ran on arrays."""
    follows_paper: bool
    """Whether its rule is Eq. 5 as published: without noise, weights or an edit."""
    reads_delta_u: bool
    adoption_tick: np.ndarray
    is_innovator: np.ndarray
    contacts: int
    """How many contacts the median agent has."""
    curve: pd.DataFrame
    """`tick` and the DataCollector's columns."""
    fit: RunFit
    end_reason: str | None
    stall: str | None
    drawing: Drawing
    history: History | None
    """Everyone's state in every tick, unless `adoption_tick` tells it all."""

    @property
    def last_adoption(self) -> int:
        return int(self.adoption_tick.max())

    @property
    def is_comparable(self) -> bool:
        """Whether so many adopted that its p and q can be set beside those of other runs."""
        return self.fit.m >= STALLED_BELOW

    def adoption_table(self) -> pd.DataFrame:
        """The model's table of this name."""
        kinds = np.where(self.is_innovator, "innovator", "imitator")
        nodes = list(self.settings.labels)
        table = pd.DataFrame({"node": nodes, "kind": kinds, "adoption_tick": self.adoption_tick})
        if self.history:
            table["state"] = np.array(self.history.states.names)[self.history.at(-1)]
        return table

    def explain(self, node: int, tick: int, report: Report = unheard) -> Explanation:
        """Why an agent had or had not adopted by this tick. The seed gives the model again."""

        def ask(played: Played) -> Explanation:
            if not np.array_equal(played.model.adoption_tick, self.adoption_tick):
                raise ValueError(
                    "This rule gives another run each time, so its agents cannot be asked. "
                    "Draw from self.random, or return the chance from adoption_chance."
                )
            return explain_agent(played.model, node, tick=tick)

        if self.apart:
            return play_apart(self.id, self.settings, self.why_agents, ask, report)
        return play_here(self.settings, self.why_agents, ask, report)


def make_run(settings: Settings, report: Report = unheard) -> Run:
    """The run that these settings give. A slow one, or an own rule's, is made in another process.

    Raises:
        ValueError: if the settings cannot be used, or the rule fails.
    """
    name, why = uuid.uuid4().hex, reason_for_agents(settings, report)
    record = partial(_record, name, settings)
    is_long = bool(why) and not is_small(settings)
    if not (is_long or settings.rule.edition):
        with suppress(TimeoutError):
            return play_here(settings, why, partial(record, False), report, QUICK_SECONDS)
    with turn_at(long_turns, report) if is_long else nullcontext():
        return play_apart(name, settings, why, partial(record, True), report)


def _record(name: str, settings: Settings, apart: bool, played: Played) -> Run:
    model, history = played.model, history_of(played)
    network, count = model.market.network, int(model.is_innovator.sum())
    is_steady = "gamma" not in settings.value("changes").get(0, {})
    if "gamma" in settings.changed and is_steady and settings.value("gamma") > count > 0:
        warnings.warn(
            f"There are only {count:,} innovators, so every γ from {count:,} up gives this run.",
            stacklevel=1,
        )
    return Run(
        id=name,
        settings=settings,
        apart=apart,
        why_agents=played.why_agents,
        follows_paper=follows_paper(model.parameters),
        reads_delta_u="delta_u" not in model.parameters.unread(),
        adoption_tick=model.adoption_tick,
        is_innovator=model.is_innovator,
        contacts=int(np.median(network.contact_count)),
        curve=model.datacollector.get_model_vars_dataframe().rename_axis("tick").reset_index(),
        fit=fit_run(model.curve),
        end_reason=model.end_reason,
        stall=explain_stall(model),
        drawing=drawing_of(network, int(model.parameters.k)),
        history=history,
    )
