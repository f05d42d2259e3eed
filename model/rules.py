"""The built-in rules. To write your own, copy one into a file and change it."""

from scipy.special import expit

from model.agents import Imitator
from model.spec import parameter
from model.utility import utility_gain


class Utility(Imitator):
    """The paper's rule. With a temperature, people sometimes go against their own ΔU."""

    temperature = parameter(
        0.0, "how uncertain decisions are; 0 is the paper's rule", low=0, high=10
    )

    def adoption_chance(self) -> float:
        if self.temperature == 0:
            return super().adoption_chance()
        gain = utility_gain(self.adopter_share, self.alpha, self.delta_u)
        return expit(gain / self.temperature)  # 1 / (1 + exp(−ΔU / T))


class Bass(Imitator):
    """Bass's two ways to adopt, one person at a time: on one's own, or by word of mouth."""

    spontaneous = parameter(0.03, "p: chance per tick of adopting on one's own", low=0, high=1)
    influence = parameter(0.38, "q: chance per tick once every contact has adopted", low=0, high=1)

    def adoption_chance(self) -> float:
        return 1 - (1 - self.spontaneous) * (1 - self.influence * self.adopter_share)


class Cascade(Imitator):
    """The independent cascade: each new adopter has one try at each of their contacts."""

    influence = parameter(0.3, "b: chance that one try succeeds", low=0, high=1)

    def adoption_chance(self) -> float:
        return 1 - (1 - self.influence) ** self.newly_adopted_contacts


class LinearThreshold(Imitator):
    """Everyone has a threshold of their own, and adopts once more of their contacts have."""

    def adoption_chance(self) -> float:
        return self.adopter_share > self.trait


RULES: dict[str, type[Imitator]] = {
    "utility": Utility,
    "bass": Bass,
    "cascade": Cascade,
    "linear_threshold": LinearThreshold,
}
