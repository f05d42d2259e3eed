"""Sentences for what a user set or wrote that has no effect, since silence would mislead."""

from collections.abc import Iterator, Sequence
from types import FunctionType

from model.agents import Imitator
from model.consumer import Consumer
from model.market.market import Market
from model.market.parameters import Parameters, rule_parameters


def idle_settings(parameters: Parameters, market: Market) -> Iterator[str]:
    """What is known before any agent exists."""
    yield from parameters.notes()
    rule, dependence = parameters.rule_class, parameters.dependence
    if market.network.weights is not None and not parameters.weighted:
        yield "Link weights are set aside: every contact counts alike. weighted uses them."
    elif parameters.weighted and market.network.weights is None:
        yield "weighted has no effect: this network's links have no weights."
    elif parameters.weighted and not (dependence.obstacle or "adopted_weight" in dependence.reads):
        yield "weighted has no effect with this rule, which does not read adopter_share."
    for name in ("alpha", "delta_u"):
        if isinstance(getattr(rule, name, None), int | float):
            yield f"{rule.__name__}.{name} has no effect. Give {name} to the model."
    if dependence.obstacle:
        return
    if not isinstance(rule.quiet_ticks, property):
        for name in sorted(parameters.named_values & rule_parameters(rule).keys()):
            if name not in dependence.attributes:
                yield f"{name} has no effect: the rule does not read self.{name} when it decides."
    for name, value in vars(rule).items() if "adoption_chance" not in vars(rule) else ():
        if isinstance(value, FunctionType) and value not in dependence.functions and name[0] != "_":
            yield f"{rule.__name__}.{name} has no effect: the model asks adoption_chance."


def overwritten_values(parameters: Parameters, consumers: Sequence[Consumer]) -> Iterator[str]:
    """The given parameters that the rule's own `__init__` put back to their defaults."""
    rule = parameters.rule_class
    for name, value in parameters.rule_values.items():
        usual = getattr(rule, name, value)
        kept = (getattr(c, name) for c in consumers if isinstance(c, Imitator))
        if value != usual and next(kept, value) == usual and all(own == usual for own in kept):
            yield f"{name} has no effect: {rule.__name__}.__init__ sets it to {usual}."
