"""Whether a run suits the array model. A user's rule has to prove it on a small market."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from model.agent_model import DiffusionModel
from model.agents import Imitator
from model.arrays.thresholds import follows_paper
from model.market.networks.lattice import small_world
from model.market.networks.network import Network
from model.market.parameters import Parameters
from model.rules import RULES
from model.run.habits import check_constructor
from model.spec import is_collection
from model.watch.dependence import Dependence, version_of
from model.watch.stand_in import NeedsAgents
from model.watch.surroundings import trying_out

SIDE, TICKS = 30, 40
MOST_VERDICTS = 64

_verdicts: dict[Any, bool | str] = {}


def is_built_in(parameters: Parameters) -> bool:
    """Whether the rule is one of ours."""
    rule = parameters.rule_class
    return (
        follows_paper(parameters, weights_too=True) if rule is Imitator else rule in RULES.values()
    )


def usual_reads(rule: type[Imitator]) -> frozenset[str]:
    """What a built-in rule reads."""
    return _usual(version_of(rule)).reads


@lru_cache(maxsize=16)
def _usual(version: tuple[Any, ...]) -> Dependence:
    return Parameters(imitator_class=version[0]).dependence


def check_for_arrays(parameters: Parameters, arrays: Callable[..., Any]) -> bool:
    """Whether the rule can be handed whole columns. `arrays(by_columns, **keywords)` is a model.

    Raises:
        NeedsAgents: if the array model would not give the agents' run.
    """
    title = parameters.rule_class.__name__
    for own in filter(None, [parameters.model_class, parameters.innovator_class]):
        raise NeedsAgents(f"{own.__name__} is a class of your own")
    if parameters.activation == "random":
        raise NeedsAgents("People act one at a time")
    if parameters.weighted and parameters.states.declared:
        raise NeedsAgents(f"{title} has more states and weighted links")
    # Students edit the built-in rules too. Their usual values are enough to show how.
    is_ours = is_built_in(parameters)
    seen = _usual(version_of(parameters.rule_class)) if is_ours else parameters.dependence
    if seen.obstacle:
        raise NeedsAgents(f"{title} {seen.obstacle}")
    if is_ours:
        return True
    check_constructor(parameters.rule_class, "model", "contact_count", "alpha", "delta_u")
    keywords = _small_market(parameters)
    varied = [name for name, value in keywords.items() if isinstance(value, np.ndarray)]
    key = (version_of(parameters.rule_class), parameters.weighted, *varied)
    key += (bool(parameters.alpha_sd), bool(parameters.delta_u_sd))
    if key not in _verdicts:
        if len(_verdicts) >= MOST_VERDICTS:
            _verdicts.clear()
        with trying_out(parameters.rule_class):
            _verdicts[key] = _trial(keywords, arrays)
    if isinstance(verdict := _verdicts[key], str):
        raise NeedsAgents(verdict)
    return verdict


class _QuietAgents(DiffusionModel):
    def _warn(self, note: str) -> None:
        pass


def _trial(keywords: dict[str, Any], arrays: Callable[..., Any]) -> bool | str:
    """Whether arrays agree with agents when handed columns, or only without. Or else why not."""
    network = small_world(SIDE, 8, 0.1, np.random.default_rng(0))
    weights = np.random.default_rng(0).uniform(0.2, 3, network.link_count)
    keywords = keywords | {
        "graph": Network.from_links(network.labels, *network.links(), weights=weights)
    }
    expected = _history(partial(_QuietAgents, **keywords))
    try:
        for by_columns in (True, False):
            if _history(partial(arrays, by_columns, **keywords)) == expected:
                return by_columns
    except NeedsAgents as need:
        return need.reason
    title = keywords["imitator_class"].__name__
    return f"{title} gave another run on arrays than on agents in a small trial"


def _small_market(parameters: Parameters) -> dict[str, Any]:
    """The user's own values, for other people: enough innovators to make things happen."""
    names = ["alpha", "alpha_sd", "delta_u", "delta_u_sd", "tie_probability", "weighted"]
    keywords = {name: getattr(parameters, name) for name in names} | dict(parameters.rule_values)
    for name, values in keywords.items():
        if is_collection(values):
            values = [values[key] for key in values.keys()] if hasattr(values, "keys") else values  # noqa: SIM118
            keywords[name] = np.resize(list(values), SIDE**2)
    keywords |= {"imitator_class": parameters.rule_class, "changes": parameters.changes}
    return keywords | {"innovator_share": 0.1, "gamma": 5, "max_ticks": TICKS, "rng": 0}


def _history(build: Callable[[], Any]) -> list[Any]:
    """Everyone's state in each tick. A rule that fails on this market must fail alike in both."""
    history: list[Any] = []
    try:
        model = build()
        while model.tick < TICKS:
            model.running = True
            model.step()
            history.append(model.states_at(model.tick).tobytes())
    except NeedsAgents:
        raise
    except Exception as error:
        history.append(type(error))
    return history
