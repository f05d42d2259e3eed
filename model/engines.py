"""Choosing between the two models."""

from collections.abc import Callable, Mapping
from typing import Any

from model.agent_model import DiffusionModel
from model.array_model import ArrayDiffusionModel
from model.base import BaseDiffusionModel
from model.chance import SeedLike
from model.parameters import Parameters

ENGINES: dict[str, Callable[..., BaseDiffusionModel]] = {
    "array": ArrayDiffusionModel,
    "agents": DiffusionModel,
}


def why_agents(keywords: Mapping[str, Any]) -> str:
    """Why a model with these keywords needs real agents, or "" if arrays give the same run."""
    parameters = Parameters.from_keywords({n: v for n, v in keywords.items() if n != "rng"})
    obstacle = parameters.dependence.obstacle
    return obstacle and f"{parameters.rule_class.__name__} {obstacle}"


def quickest_model(*, rng: SeedLike = None, **keywords: Any) -> BaseDiffusionModel:
    """A finished run: on arrays where the rule allows, and otherwise on agents."""
    model = (DiffusionModel if why_agents(keywords) else ArrayDiffusionModel)(rng=rng, **keywords)
    model.run_model()
    return model
