"""What innovators and imitators have in common."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import mesa

if TYPE_CHECKING:
    from model.agent_model import DiffusionModel


class Consumer(mesa.Agent):
    """Anyone in the market. The model keeps the counts below up to date."""

    model: DiffusionModel
    adopted = False
    adopted_contacts = 0
    newly_adopted_contacts = 0
    """How many contacts adopted in the last tick."""
    adopted_weight = 0.0
    """With `weighted`, the adopters' share of the weight of this one's links."""
    _watched = False

    def __init__(self, model: DiffusionModel, contact_count: int) -> None:
        super().__init__(model)
        self.contact_count = contact_count

    @property
    def contacts(self) -> list[Consumer]:
        """The people who influence this one."""
        return self.model.contacts_of(self)

    @property
    def trait(self) -> float:
        """This person's own number, uniform on 0 to 1. The seed decides it, once."""
        return self.model.trait_of(self)

    def adoption_chance(self) -> float:
        """The chance of adopting in this tick, from 0 to 1."""
        raise NotImplementedError

    def step(self) -> None:
        """Decide. The model calls this for those who have not adopted."""
        if self.model.toss(self.adoption_chance()):
            self.adopt()

    def adopt(self) -> None:
        """Adopt for good. Everyone else sees it in the next tick."""
        self.model.adopting.append(self)

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "adopted" and value != self.adopted:
            raise ValueError(
                "Call adopt() in place of setting adopted, so that the model counts it and tells "
                "the agent's contacts. Adoption is for good."
            )
        object.__setattr__(self, name, value)
        if self._watched:
            self.model.keep_asking(self)
