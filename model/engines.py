"""Choosing between the two models."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

from model.agent_model import DiffusionModel
from model.arrays.array_model import ArrayDiffusionModel
from model.market.parameters import Parameters
from model.market.streams import SeedLike
from model.run.base import BaseDiffusionModel
from model.spec import Spec

ENGINES: dict[str, Callable[..., BaseDiffusionModel]] = {
    "array": ArrayDiffusionModel,
    "agents": DiffusionModel,
}
ENGINE = Spec("array", "Engine", "which model runs the simulations", choices=tuple(ENGINES))


def why_agents(keywords: Mapping[str, Any]) -> str:
    """Why a model with these keywords needs real agents, or "" if arrays give the same run."""
    parameters = Parameters.from_keywords(
        {n: keywords[n] for n in keywords.keys() - {"rng", "seed"}}
    )
    obstacle = parameters.dependence.obstacle
    return obstacle and f"{parameters.rule_class.__name__} {obstacle}"


def choose_engine(wanted: str | None, reason: str) -> str:
    """The engine that was asked for, or else the quickest. `reason` is from `why_agents`."""
    engine = ENGINE.check("engine", wanted or ("agents" if reason else "array"))
    if reason and engine == "array":
        raise ValueError(f'{reason}, so the array model cannot run it. Use the engine "agents".')
    if reason and not wanted:
        warnings.warn(f"{reason}, so it runs on agents, which is slower.", stacklevel=3)
    return engine


def quickest_model(*, rng: SeedLike = None, **keywords: Any) -> BaseDiffusionModel:
    """A finished run: on arrays where the rule allows, and otherwise on agents."""
    model = (DiffusionModel if why_agents(keywords) else ArrayDiffusionModel)(rng=rng, **keywords)
    model.run_model()
    return model
