"""A run, computed once from start to end. The model is let go, and the browser plays the rest."""

import math
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from analysis import RunFit, fit_run
from analysis.study.census import STALLED_BELOW
from batch.inputs.rule_file import rule_errors
from model import ArrayDiffusionModel, DiffusionModel
from model.arrays.thresholds import follows_paper
from model.engines import why_agents
from model.explanation import Explanation, explain_agent, explain_stall
from model.memory import release
from model.run.base import BaseDiffusionModel
from visualization.drawing.layout import Drawing, drawing_of
from visualization.state.apart import Report, long_turns, run_apart, turn_at, unheard
from visualization.state.settings import Settings

Result = TypeVar("Result")

SMALL_AGENTS, SMALL_LINKS = 1000, 10_000  # up to these, real agents take a moment
QUICK_SECONDS = 0.15  # of the server's own CPU; a run that needs more starts again elsewhere
MAX_SECONDS = 300

_kept: dict[str, BaseDiffusionModel] = {}  # a worker's last model, for clicks on its agents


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
        return pd.DataFrame({"node": nodes, "kind": kinds, "adoption_tick": self.adoption_tick})

    def explain(self, node: int, tick: int, report: Report = unheard) -> Explanation:
        """Why an agent had or had not adopted by this tick. The seed gives the model again."""

        def ask(model: BaseDiffusionModel) -> Explanation:
            if not np.array_equal(model.adoption_tick, self.adoption_tick):
                raise ValueError(
                    "This rule gives another run each time, so its agents cannot be asked. "
                    "Draw from self.random, or return the chance from adoption_chance."
                )
            return explain_agent(model, node, tick=tick)

        if self.apart:
            return _apart(self.id, self.settings, ask, report)
        return _here(self.settings, ask, report)


def make_run(settings: Settings, report: Report = unheard) -> Run:
    """The run that these settings give. A slow one, or an own rule's, is made in another process.

    Raises:
        ValueError: if the settings cannot be used, or the rule fails.
    """
    name, reason = uuid.uuid4().hex, _why_agents(settings)
    record = partial(_record, name, settings, reason)
    is_long = bool(reason) and not _is_small(settings)
    if not (is_long or settings.rule.edition):
        with suppress(TimeoutError):
            return _here(settings, partial(record, False), report, QUICK_SECONDS)
    with turn_at(long_turns, report) if is_long else nullcontext():
        return _apart(name, settings, partial(record, True), report)


def after_run(settings: Settings, use: Callable[[BaseDiffusionModel], Result]) -> Result:
    """What `use` makes of these settings' finished model, run here on the quickest engine."""
    with _rule_errors(settings):
        return _here(settings, use, unheard, quickest=True)


def _is_small(settings: Settings) -> bool:
    return len(settings.labels) <= SMALL_AGENTS and settings.link_count <= SMALL_LINKS


def _why_agents(settings: Settings) -> str:
    return why_agents(settings.keywords()) or "the market is small" * _is_small(settings)


def _here(
    settings: Settings,
    use: Callable[[Any], Result],
    report: Report,
    seconds: float = math.inf,
    quickest: bool = False,
) -> Result:
    deadline, model = time.thread_time() + seconds, _built(settings, quickest)
    try:
        _play(model, report, deadline)
        return use(model)
    finally:
        release(model)


def _apart(name: str, settings: Settings, use: Callable[[Any], Result], report: Report) -> Result:
    return run_apart(partial(_in_worker, name, settings, use), report, seconds=MAX_SECONDS)


def _in_worker(
    name: str, settings: Settings, use: Callable[[Any], Result], report: Report
) -> Result:
    with _rule_errors(settings):
        if name not in _kept:
            while _kept:
                release(_kept.popitem()[1])
            model = _built(settings)
            _play(model, report)
            _kept[name] = model
        return use(_kept[name])


@contextmanager
def _rule_errors(settings: Settings) -> Iterator[None]:
    try:
        with rule_errors():
            yield
    except ValueError as error:
        raise ValueError(settings.rule.without_folder(str(error))) from None


def _built(settings: Settings, quickest: bool = False) -> BaseDiffusionModel:
    reason = why_agents(settings.keywords()) if quickest else _why_agents(settings)
    engine = DiffusionModel if reason else ArrayDiffusionModel
    return engine(**settings.keywords() | {"max_ticks": settings.value("max_ticks")})


def _play(model: BaseDiffusionModel, report: Report, deadline: float = math.inf) -> None:
    while model.running:
        if time.thread_time() > deadline:
            raise TimeoutError
        report(model.adopted_innovators + model.adopted_imitators, len(model.adoption_tick))
        model.step()


def _record(name: str, settings: Settings, why: str, apart: bool, model: BaseDiffusionModel) -> Run:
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
        why_agents=why,
        follows_paper=follows_paper(model.parameters),
        adoption_tick=model.adoption_tick,
        is_innovator=model.is_innovator,
        contacts=int(np.median(network.contact_count)),
        curve=model.datacollector.get_model_vars_dataframe().rename_axis("tick").reset_index(),
        fit=fit_run(model.curve),
        end_reason=model.end_reason,
        stall=explain_stall(model),
        drawing=drawing_of(network, int(model.parameters.k)),
    )
