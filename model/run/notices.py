"""Sentences for what a user set or wrote that has no effect, since silence would mislead."""

from collections.abc import Iterator, Sequence
from types import FunctionType

from model.agents import Imitator
from model.consumer import Consumer
from model.market.market import Market
from model.market.parameters import CHANGEABLE, Parameters, rule_parameters
from model.rules import RULES
from model.run.habits import extends, overrides
from model.spec import is_number
from model.watch.surroundings import DRAWS

CHANGED_OUTSIDE = (
    "has changed a value in its class or module, so the next run in this process starts from "
    "where this one ends. If that can change a decision, keep the value on self.model."
)
DREW_OUTSIDE = (
    f"{DRAWS}, so the seed cannot repeat this run. Return a probability from adoption_chance, or "
    "draw from self.random or self.rng."
)


def idle_settings(parameters: Parameters, market: Market) -> Iterator[str]:
    """What is known before any agent exists."""
    yield from parameters.notes()
    if market.network.weights is not None and not parameters.weighted:
        yield "Link weights are set aside: every contact counts alike. weighted uses them."
    elif parameters.weighted and market.network.weights is None and not parameters.model_class:
        yield "weighted has no effect: this network's links have no weights other than 1."
    elif parameters.weighted and parameters.rule_class is not Imitator:
        dependence = parameters.dependence
        if not (dependence.obstacle or "adopted_weight" in dependence.reads):
            yield "weighted has no effect with this rule, which does not read adopter_share."
    rule, model = parameters.rule_class, parameters.model_class
    for name in CHANGEABLE:
        if is_number(getattr(rule, name, None)):
            yield f"{rule.__name__}.{name} has no effect. Give {name} to the model."
    for name in rule_parameters(rule).keys() & (rule_parameters(model) if model else ()):
        yield (
            f"The rule and the model each have their own {name}, and setting one leaves the other. "
            f"To share it, remove the rule's and read self.model.{name}."
        )
    if parameters.rule_class not in (Imitator, *RULES.values()):
        yield from _idle_members(parameters)


def _idle_members(parameters: Parameters) -> Iterator[str]:
    rule, dependence = parameters.rule_class, parameters.dependence
    title = rule.__name__
    has_states, reads = parameters.states.declared, dependence.reads
    if overrides(rule, Consumer, "step") and rule.adopters_act is None and not has_states:
        yield (
            f"{title}.step is called only until the agent adopts. Set adopters_act = True on "
            "the class to have it called after that too, or False to keep it so."
        )
    if callable(rule.advance) and not (extends(rule, Consumer, "advance") or "advance" in reads):
        yield f"The model calls {title}.advance only if it begins with super().advance()."
    if parameters.activation == "random" and not extends(rule, Consumer, "act"):
        yield f"Random order calls {title}.act, which does not call super().act(). Is that meant?"
    if callable(rule.adopt) and not extends(rule, Consumer, "adopt"):
        yield f"{title}.adopt does not call super().adopt(), so it must set self.adopted itself."
    has_chances = overrides(rule, Consumer, "chances") and callable(rule.chances)
    if has_chances and not (has_states or "chances" in reads):
        yield f"The model asks {title}.chances only if the class lists its states too."
    if dependence.obstacle:
        return
    for name in sorted(parameters.named_values):
        if f"parameters.{name}" in dependence.reads and name in ("alpha", "delta_u"):
            raise ValueError(f"To give {name} a value, the rule must read it as self.{name}.")
        is_idle = name in rule_parameters(rule) and name not in dependence.reads
        is_shared = parameters.model_class or parameters.innovator_class
        if is_idle and not (is_shared or isinstance(rule.quiet_ticks, property)):
            yield f"{name} has no effect: the rule was not seen to read self.{name}."
    if vars(rule).keys().isdisjoint(["adoption_chance", "chances"]):
        for name, value in vars(rule).items():
            is_new = isinstance(value, FunctionType) and not hasattr(Imitator, name)
            if is_new and name[0] != "_" and name not in reads:
                yield f"{title}.{name} has no effect: the model asks adoption_chance."


def overwritten_values(parameters: Parameters, consumers: Sequence[Consumer]) -> Iterator[str]:
    """The given parameters that the rule's own `__init__` put back to their defaults."""
    rule = parameters.rule_class
    for name in parameters.rule_values.keys() & rule_parameters(rule).keys():
        value, usual = parameters.rule_values[name], getattr(rule, name)
        kept = {getattr(c, name) == usual for c in consumers if isinstance(c, Imitator)}
        if is_number(value) and value != usual and kept == {True}:
            yield f"{name} has no effect: {rule.__name__}.__init__ sets it to {usual}."
