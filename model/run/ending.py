"""When a run is over, and why."""

from model.agents import Imitator
from model.arrays.stand_in import stand_in
from model.market.parameters import Parameters, rule_parameters

NEGLIGIBLE = 1e-4  # adoptions expected in a tick, over the whole market
PATIENCE = 200  # quiet ticks to wait for a rule whose next answer cannot be foreseen

ALL_ADOPTED, STALLED, NEGLIGIBLE_CHANCE = "all_adopted", "stalled", "negligible_chance"
GAVE_UP, MAX_TICKS = "gave_up", "max_ticks"


class Ending:
    """Counts quiet ticks: those in which nobody adopted, and hardly anyone had a chance to."""

    def __init__(self, parameters: Parameters, has_timed_step: bool) -> None:
        rule, dependence = parameters.rule_class, parameters.dependence
        self._parameters, self._quiet = parameters, 0
        self._last_change = max(parameters.changes, default=0)
        own = rule_parameters(rule)
        stages = [dict(parameters.rule_values)]
        for new in parameters.changes.values():
            stages.append(stages[-1] | {name: new[name] for name in new.keys() & own})
        # It may be a property, which follows the rule's parameters.
        wait = max(stand_in(parameters, values).quiet_ticks for values in stages)
        # News of an adoption is itself a change, one tick later, when it stops being new.
        self._least = max(wait, 1 + ("newly_adopted_contacts" in dependence.reads))
        self._doubt = ""
        self._mend = "Set quiet_ticks on the class to the longest wait it can cause"
        if "tick" in dependence.reads:
            self._doubt = "reads the tick"
        elif dependence.remembers:
            self._doubt = "may keep a memory or depend on time"
        elif has_timed_step:
            self._doubt = "runs in a model whose own step reads the tick"
        if any("quiet_ticks" in vars(owner) for owner in rule.__mro__ if owner is not Imitator):
            raised = [n for given in stages for n in given if given[n] > max(wait, own[n].default)]
            if raised and not isinstance(rule.quiet_ticks, property):
                self._mend = f"Make quiet_ticks a property, so that it can follow {raised[0]}"
            else:
                self._doubt = ""
        self.advice = ""
        """What to do about a run that gave up."""

    def after(self, tick: int, adopters: int, expected: float, drew: bool) -> str | None:
        """Why a run with people left ends at this tick, or None if it goes on.

        Args:
            expected: the sum of everyone's chances in this tick.
            drew: whether the rule drew random numbers of its own.
        """
        if tick in self._parameters.changes:
            self._quiet = 0
        self._quiet = 0 if adopters or expected >= NEGLIGIBLE else self._quiet + 1
        if self._quiet >= self._least and tick >= self._last_change:
            if not (drew or self._doubt):
                return NEGLIGIBLE_CHANCE if expected else STALLED
            if self._quiet >= PATIENCE:
                self.advice = self._advice(drew)
                return GAVE_UP
        return MAX_TICKS if tick >= self._parameters.max_ticks else None

    def _advice(self, drew: bool) -> str:
        cause, mend = self._doubt, self._mend
        if drew:
            cause = "draws its own random numbers"
            mend = "Return the probability from adoption_chance for an exact end"
        return (
            f"The run was ended after {self._quiet} ticks without an adoption. "
            f"{self._parameters.rule_class.__name__} {cause}, so more might have followed. {mend}."
        )
