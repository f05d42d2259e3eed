"""What innovators and imitators have in common: a state, contacts, and a way to change."""

from typing import Any

import mesa

from model.computed import computed
from model.run.habits import extends
from model.run.weights import weighted_share


class Consumer(mesa.Agent):
    """Anyone in the market. What it sees of its contacts is read from the grid when asked."""

    model: Any  # a DiffusionModel
    adopted = False
    states: tuple[str, ...] = ("waiting", "adopted")
    adopted_states: tuple[str, ...] = ("adopted",)
    adopters_act: bool | None = None
    """Set it to True to have `step` called after adoption too."""

    _state: str | None = None  # the last state that it moved to
    _adopted_at: int | None = None  # the tick of its latest adoption, once that is recorded
    _has_states = False
    _node: int  # its position in the model's arrays

    def __init__(self, model: mesa.Model, contact_count: int) -> None:
        super().__init__(model)
        self._state = self._adopted_at = None  # Python is slower with attributes that come later
        self._links_at_start = contact_count
        self._has_states = self.model.parameters.states.declared
        self._product = self.model.parameters.states.adopted[0]  # where adopting leads
        self.model._enrol(self)

    # What it sees

    @property
    def contacts(self) -> list["Consumer"]:
        """The people who influence this one."""
        return self.model.contacts_of(self)

    @computed
    def contact_count(self) -> int:
        """How many contacts it has."""
        return self._links_at_start if self.pos is None else len(self.model.contacts_of(self))

    @computed
    def adopted_contacts(self) -> int:
        """How many contacts have adopted."""
        return len([contact for contact in self.model.contacts_of(self) if contact.adopted])

    @computed
    def newly_adopted_contacts(self) -> int:
        """How many contacts adopted in the last tick."""
        last = self.model._last_recorded
        return len([contact for contact in self.contacts if contact._adopted_at == last])

    @computed
    def adopted_weight(self) -> float:
        """With `weighted`, the adopters' share of the weight of this one's links."""
        if not self.model.parameters.weighted:
            return 0.0
        return weighted_share(self.model._weights_of(self), lambda contact: contact.adopted)

    def contacts_in(self, *states: str) -> int:
        """How many contacts are in one of these states."""
        for state in states:
            self.model.parameters.states.check(state)
        return len([contact for contact in self.contacts if contact._state_now() in states])

    def share_in(self, *states: str) -> float:
        """The share of contacts in one of these states, or with weights, of their links' weight."""
        count = self.contacts_in(*states)
        if self.model.parameters.weighted:
            return weighted_share(self.model._weights_of(self), lambda c: c._state_now() in states)
        return self._share_of_contacts(count)

    def _share_of_contacts(self, count: int) -> float:
        return count / (self.contact_count or 1) if count else 0.0

    @property
    def trait(self) -> float:
        """This person's own number, uniform on 0 to 1. The seed decides it, once."""
        return self.model.trait_of(self)

    # What it decides

    def adoption_chance(self) -> float:
        """The chance of adopting in this tick, from 0 to 1."""
        raise NotImplementedError

    def chances(self) -> dict[str, float]:
        """The chance of moving to each other state in this tick. The rest is that of staying."""
        return {} if self.adopted else {self._product: self.adoption_chance()}

    def step(self) -> None:
        """Decide. The decision takes effect in `advance`."""
        if self._has_states:
            state = self.model._choose(self.chances(), self._state_now())
        else:  # such a rule may have its own use for the name `chances`
            state = self.model._choose(Consumer.chances(self), None)
        if state is None:
            return
        if not self.adopted and state == self._product:
            self.adopt()
        else:
            self.model._moves[self] = state

    def adopt(self) -> None:
        """Decide to adopt. Everyone else sees it after `advance`, or at the end of the tick."""
        if not self.adopted:
            self.model._moves[self] = self._product

    def advance(self) -> None:
        """Carry out the decision. An `advance` of your own begins with `super().advance()`."""
        if self in self.model._moves:
            self.model._moved.setdefault(self, self._state_now())
            self._enter(self.model._moves.pop(self))

    def act(self) -> None:
        """Decide, and carry it out at once."""
        self.step()
        advance(self)

    def remove(self) -> None:
        """Leave the market, and the grid."""
        if self.pos is not None and self.pos in self.model.grid.G:
            self.model.grid.remove_agent(self)
        self.model._gone.add(self)
        super().remove()

    # Its state

    @property
    def state(self) -> Any:
        """One of the rule's `states`. Under a rule with only the two, the name is free for use."""
        return self._own_state if "_own_state" in vars(self) else self._state_now()

    @state.setter
    def state(self, state: Any) -> None:
        if self._has_states:
            self._enter(self.model.parameters.states.check(state))
        else:
            self._own_state = state

    def _state_now(self) -> str:
        states = self.model.parameters.states
        if self._state and bool(self.adopted) == (self._state in states.adopted):
            return self._state
        return self._product if self.adopted else states.names[0]  # `adopted` was set by hand

    def _enter(self, state: str) -> None:
        self._state = state
        self.adopted = state in self.model.parameters.states.adopted


def advance(consumer: Consumer) -> None:
    """Call an agent's `advance`, unless its class has another use for that name."""
    kind = type(consumer)
    if kind.advance is Consumer.advance or extends(kind, Consumer, "advance"):
        consumer.advance()
    else:
        Consumer.advance(consumer)
