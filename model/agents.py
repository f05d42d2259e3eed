"""The people in the market: innovators, who lead, and imitators, who weigh what others do."""

import mesa

from model.consumer import Consumer
from model.utility import TIE, utility_gain


class Innovator(Consumer):
    """Adopts when advertising reaches them, whatever their contacts do."""

    def __init__(self, model: mesa.Model, contact_count: int, reached_at: int) -> None:
        super().__init__(model, contact_count)
        self.reached_at = reached_at

    def adoption_chance(self) -> float:
        return self.model.tick >= self.reached_at


class Imitator(Consumer):
    """Adopts when their contacts and their own taste together favour the product."""

    quiet_ticks = 1
    """Ticks without an adoption that end a run. Set it if your rule depends on time."""
    needs_agents = False
    """Set it to True to keep a rule off the array model."""

    def __init__(self, model: mesa.Model, contact_count: int, alpha: float, delta_u: float) -> None:
        super().__init__(model, contact_count)
        self.alpha = alpha
        self.delta_u = delta_u

    @property
    def adopter_share(self) -> float:
        """ν: the share of contacts who have adopted, or with weights, of their links' weight."""
        if self.model.parameters.weighted:
            return self.adopted_weight
        return self._share_of_contacts(self.adopted_contacts)

    def adoption_chance(self) -> float:
        """The chance of adopting in this tick, from 0 to 1. Override this to change the rule."""
        # ΔU = α(2ν − 1) + (1 − α)Δu
        gain = utility_gain(self.adopter_share, self.alpha, self.delta_u)
        if gain >= TIE:
            return 1.0
        if gain <= -TIE:
            return 0.0
        return self.model.parameters.tie_probability
