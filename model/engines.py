"""Choosing between the two models."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

from model.agent_model import DiffusionModel
from model.arrays.array_model import ArrayDiffusionModel, check_arrays
from model.market.parameters import Parameters
from model.market.streams import SeedLike, resolve_seed
from model.run.base import BaseDiffusionModel
from model.spec import Spec
from model.watch.stand_in import NeedsAgents

__all__ = [
    "ENGINE",
    "ENGINES",
    "NeedsAgents",
    "choose_engine",
    "quickest_model",
    "started_again",
    "why_agents",
]

NOT_PARAMETERS = {"rng", "seed", "log_moves", "model_reporters"}


def _on_agents(*, model_class: Any = None, **keywords: Any) -> BaseDiffusionModel:
    return (model_class or DiffusionModel)(**keywords)


ENGINES: dict[str, Callable[..., BaseDiffusionModel]] = {
    "array": ArrayDiffusionModel,
    "agents": _on_agents,
}
ENGINE = Spec("array", "Engine", "which model runs the simulations", choices=tuple(ENGINES))


def why_agents(keywords: Mapping[str, Any]) -> str:
    """Why a model with these keywords needs real agents, or "" if nothing shows that yet.

    The array model may still raise `NeedsAgents` in mid-run.
    """
    parameters = Parameters.from_keywords(
        {n: keywords[n] for n in keywords.keys() - NOT_PARAMETERS}
    )
    if not issubclass(parameters.model_class or DiffusionModel, DiffusionModel):
        raise ValueError("model_class must be a subclass of model.DiffusionModel.")
    try:
        check_arrays(parameters)
    except NeedsAgents as need:
        return need.reason
    return ""


def choose_engine(wanted: str | None, reason: str) -> str:
    """The engine that was asked for, or else the quickest. `reason` is from `why_agents`."""
    engine = ENGINE.check("engine", wanted or ("agents" if reason else "array"))
    if reason and engine == "array":
        raise ValueError(f'{reason}, so the array model cannot run it. Use the engine "agents".')
    if reason and not wanted:
        warnings.warn(f"{reason}, so it runs on agents, which is slower.", stacklevel=3)
    return engine


def started_again(need: NeedsAgents) -> str:
    """What to say of a run that the array model had to give up."""
    return f"{need.reason}, as a run showed. So it was started again on agents, which is slower."


def quickest_model(*, rng: SeedLike = None, **keywords: Any) -> BaseDiffusionModel:
    """A finished run: on arrays where the rule allows, and otherwise on agents."""
    rng = rng if "seed" in keywords else resolve_seed(rng)  # both tries must have the same seed
    model = None
    try:
        model = ArrayDiffusionModel(rng=rng, **keywords)
        model.run_model()
    except NeedsAgents as need:
        if model is not None:
            warnings.warn(started_again(need), stacklevel=2)
        model = _on_agents(rng=rng, **keywords)
        model.run_model()
    return model
