"""The states that people can be in, and what a rule may answer about moving between them."""

from dataclasses import dataclass
from typing import Any

ROUNDING = 1e-9  # chances that are meant to add up to 1 may pass it by this much
COLLECTED = ("adoption_fraction", "new_adopters", "adopted_innovators", "adopted_imitators")
# Each state gets a column beside these, and a sweep adds final_<state> beside final_fraction.
COLUMNS = {*COLLECTED, "tick", "run", "fraction", "seed", "RunId", "iteration", "Step", "AgentID"}
MAX_STATES = 100


@dataclass(frozen=True)
class States:
    """A rule's states. Everyone starts in the first."""

    names: tuple[str, ...] = ("waiting", "adopted")
    adopted: tuple[str, ...] = ("adopted",)
    declared: bool = False
    """Whether the rule has its own `chances()`. If not, adoption is for good."""

    @property
    def deciding(self) -> tuple[str, ...]:
        """Those in which people still have a decision to make."""
        return self.names if self.declared else self.names[:1]

    def check(self, state: Any) -> str:
        """Return `state`, if it is one of these."""
        if state not in self.names:
            raise ValueError(
                f"There is no state {state!r}. The rule's states are {', '.join(self.names)}. "
                "For others, list them in states and write chances()."
            )
        return state

    def moves(self, chances: Any, now: str | None) -> list[tuple[str, float]]:
        """The moves that `chances` allow from the state `now`, in the order of the states.

        >>> States().moves({"adopted": 0.25, "waiting": 0.75}, now="waiting")
        [('adopted', 0.25)]
        """
        if not isinstance(chances, dict):
            raise ValueError(
                f'chances must return a dictionary, such as {{"adopted": 0.1}}, not {chances!r}. '
                "To stay, return {}."
            )
        moves, total = [], 0.0
        for state, chance in chances.items():
            if state not in self.names or type(chance) is not float or not 0 <= chance <= 1:
                subject = f"chances must give {self.check(state)!r}" if self.declared else ""
                chance = float(check_chance(chance, subject))
            total += chance
            if chance and state != now:
                moves.append((state, chance))
        if total > 1 + ROUNDING:
            raise ValueError(
                f"The chances of moving add up to {total:.6g}, which is more than 1: {chances}."
            )
        if len(moves) > 1:
            moves.sort(key=lambda move: self.names.index(move[0]))
        return moves


def check_chance(chance: Any, subject: str = "") -> Any:
    """Return a rule's answer, if it is a chance."""
    try:
        if 0 <= chance <= 1:
            return chance
    except TypeError:
        pass
    raise ValueError(
        f"{subject or 'adoption_chance must return'} a number from 0 to 1, not {chance}."
    )


def has_states(rule: type) -> bool:
    """Whether a rule moves people between states, by a `chances` method of its own.

    A class that writes `chances` beside `adoption_chance` or `step` may mean it as a helper for
    those, so it has to list its `states` too.
    """
    *own, _consumer = [vars(owner) for owner in rule.__mro__ if "chances" in vars(owner)]
    if not own or not callable(own[-1]["chances"]):
        return False
    first = own[-1]
    if first.keys().isdisjoint(["adoption_chance", "step"]):
        return True
    names = first.get("states")
    adopted = first.get("adopted_states", isinstance(names, tuple | list) and "adopted" in names)
    return bool(names and adopted) and "state" not in first


def states_of(rule: Any) -> States:
    """A rule's states, checked."""
    if not has_states(rule):
        return States()
    for attribute in ("states", "adopted_states"):
        names = getattr(rule, attribute)
        is_list = isinstance(names, tuple | list) and 0 < len(names) <= MAX_STATES
        if not (is_list and all(isinstance(name, str) and name for name in names)):
            raise ValueError(
                f"{rule.__name__}.{attribute} must be a tuple of up to {MAX_STATES} names, such "
                f'as ("adopted",) with its comma, not {names!r}.'
            )
        if len(set(names)) < len(names):
            raise ValueError(f"{rule.__name__}.{attribute} has a name twice: {names}.")
    states = States(tuple(rule.states), tuple(rule.adopted_states), declared=True)
    if not set(states.adopted) <= set(states.names[1:]):
        raise ValueError(
            f"{rule.__name__}.adopted_states is {states.adopted}. Set it to those of the states "
            f"after the first that count as adopted: {', '.join(states.names[1:]) or 'add one'}."
        )
    if not isinstance(rule.state, property):
        raise ValueError(f"Remove {rule.__name__}.state. Everyone starts in the first of states.")
    for name in states.names:
        check_state_name(name, name in COLUMNS or hasattr(rule, f"final_{name}"))
    return states


def check_state_name(name: str, is_taken: bool) -> None:
    """Refuse a state whose column would take the place of another."""
    if is_taken:
        raise ValueError(f"The state {name!r} clashes with a column of the results. Rename it.")
