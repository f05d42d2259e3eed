"""The built-in rules. To write your own, copy one into a file and change it."""

from math import e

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


class Churn(Bass):
    """Bass's rule, for a product that people give up and may take up again."""

    leaving = parameter(0.1, "chance per tick that an adopter gives up", low=0, high=1)

    def chances(self) -> dict[str, float]:
        if self.adopted:
            return {"waiting": self.leaving}
        return {"adopted": self.adoption_chance()}


class Reversible(Imitator):
    """The Ising model that the paper starts from: everyone decides anew in every tick."""

    temperature = parameter(0.1, "how uncertain decisions are", low=0.001, high=10)

    def chances(self) -> dict[str, float]:
        gain = utility_gain(self.adopter_share, self.alpha, self.delta_u)
        chance = expit(gain / self.temperature)
        return {"adopted": chance, "waiting": 1 - chance}


class Rivals(Imitator):
    """Two products, or neither. Each draws people by its value, and by who else has it."""

    states = ("waiting", "A", "B")
    adopted_states = ("A", "B")
    temperature = parameter(0.3, "how uncertain decisions are", low=0.01, high=10)
    value_a = parameter(0.0, "how much better A is than having neither", low=-5, high=5)
    value_b = parameter(0.0, "how much better B is than having neither", low=-5, high=5)

    def chances(self) -> dict[str, float]:
        values = {"waiting": 0, "A": self.value_a, "B": self.value_b}
        pull = {s: e ** ((self.share_in(s) + values[s]) / self.temperature) for s in self.states}
        return {state: pull[state] / sum(pull.values()) for state in self.states}


class Awareness(Imitator):
    """People must hear of the product before they weigh it by the paper's rule."""

    states = ("unaware", "aware", "adopted")
    hear_alone = parameter(0.02, "chance per tick of hearing on one's own", low=0, high=1)
    hear_from_contact = parameter(0.3, "chance of hearing from each who knows", low=0, high=1)

    def chances(self) -> dict[str, float]:
        if self.state == "unaware":
            tellers = self.contacts_in("aware", "adopted")
            return {"aware": 1 - (1 - self.hear_alone) * (1 - self.hear_from_contact) ** tellers}
        return {"adopted": self.adoption_chance()} if self.state == "aware" else {}


RULES: dict[str, type[Imitator]] = {
    "utility": Utility,
    "bass": Bass,
    "cascade": Cascade,
    "linear_threshold": LinearThreshold,
    "churn": Churn,
    "reversible": Reversible,
    "rivals": Rivals,
    "awareness": Awareness,
}
