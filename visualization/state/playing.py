"""Playing a model to its end: on which engine, and in which process."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np

from batch.inputs.rule_file import rule_errors
from model import ArrayDiffusionModel, DiffusionModel
from model.engines import NeedsAgents, why_agents
from model.memory import release
from model.run.base import BaseDiffusionModel
from visualization.state.apart import Report, run_apart, unheard
from visualization.state.settings import Settings

Result = TypeVar("Result")

SMALL_AGENTS, SMALL_LINKS = 400, 10_000  # up to these, real agents take a moment
MAX_SECONDS = 300


@dataclass(frozen=True)
class Played:
    """A model at its end."""

    model: BaseDiffusionModel
    why_agents: str
    """Why it ran on real agents, or "" if it ran on arrays."""
    frames: list[np.ndarray]
    """Everyone's state in each tick, if the rule lets people move on from adopting."""


_kept: dict[str, Played] = {}  # a worker's last model, for clicks on its agents


def is_small(settings: Settings) -> bool:
    """Whether real agents are quick. With more states they are not, as nobody stops deciding."""
    is_few = len(settings.labels) <= SMALL_AGENTS and settings.link_count <= SMALL_LINKS
    return is_few and not settings.has_frames


def reason_for_agents(settings: Settings, report: Report) -> str:
    """Why a run on show starts on real agents, or "" if it starts on arrays."""

    def ask(_: Report) -> str:
        with visitor_errors(settings):
            return why_agents(settings.keywords()) or "the market is small" * is_small(settings)

    # Finding out runs the rule, and the server never runs an own rule: it might not return.
    return run_apart(ask, report, seconds=MAX_SECONDS) if settings.rule.edition else ask(report)


def play_here(
    settings: Settings,
    why: str,
    use: Callable[[Played], Result],
    report: Report,
    seconds: float = math.inf,
) -> Result:
    """What `use` makes of the run. It raises TimeoutError after `seconds` of this thread's CPU."""
    played = _played(settings, why, report, time.thread_time() + seconds)
    try:
        return use(played)
    finally:
        release(played.model)


def play_apart(
    name: str, settings: Settings, why: str, use: Callable[[Played], Result], report: Report
) -> Result:
    """The same in another process, which keeps the model under this `name` for the next call."""
    return run_apart(partial(_in_worker, name, settings, why, use), report, seconds=MAX_SECONDS)


def after_run(settings: Settings, use: Callable[[BaseDiffusionModel], Result]) -> Result:
    """What `use` makes of the finished model, run here on the quickest engine."""
    with visitor_errors(settings):
        why = why_agents(settings.keywords())
        return play_here(settings, why, lambda played: use(played.model), unheard)


@contextmanager
def visitor_errors(settings: Settings) -> Iterator[None]:
    """Turn a slip in the rule's file into one line that a visitor may see."""
    try:
        with rule_errors():
            yield
    except ValueError as error:
        raise ValueError(settings.rule.without_folder(str(error))) from None


def _in_worker(
    name: str, settings: Settings, why: str, use: Callable[[Played], Result], report: Report
) -> Result:
    with visitor_errors(settings):
        if name not in _kept:
            while _kept:
                release(_kept.popitem()[1].model)
            _kept[name] = _played(settings, why, report)
        return use(_kept[name])


def _played(settings: Settings, why: str, report: Report, deadline: float = math.inf) -> Played:
    last, has_frames = settings.value("max_ticks"), settings.has_frames
    keywords: dict[str, Any] = settings.keywords()
    keywords |= {"max_ticks": last, "log_moves": has_frames}
    try:
        model = (DiffusionModel if why else ArrayDiffusionModel)(**keywords)
        frames = [model.states_at(0)] * has_frames
        while model.running:
            if time.thread_time() > deadline:
                release(model)
                raise TimeoutError
            adopters = model.adopted_innovators + model.adopted_imitators
            report(*(model.tick, last) if has_frames else (adopters, len(model.adoption_tick)))
            model.step()
            if has_frames:
                frames.append(model.states_at(model.tick))
    except NeedsAgents as need:
        why = f"{need.reason}. The array model found that out in mid-run, so the run began again"
        return _played(settings, why, report, deadline)
    return Played(model, why, frames)
