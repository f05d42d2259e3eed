"""Rules as users write them."""

import functools
import math
import operator
import random

import numpy as np

from model import Imitator, parameter
from model.rules import Cascade, LinearThreshold

STEPS = {0: 0.0, 1: 0.1}
SEEN = []
GENERATOR = np.random.default_rng()


def squash(x):
    return 1 / (1 + math.exp(-x))


class Sceptic(Imitator):
    needs = 2

    def adoption_chance(self):
        return 0.3 if self.adopted_contacts >= self.needs else 0


class Procrastinator(Imitator):
    haste = parameter(0.5, "chance of getting round to it", low=0, high=1)

    def adoption_chance(self):
        return self.haste * super().adoption_chance()


class Logistic(Imitator):
    def adoption_chance(self):
        return squash(8 * (self.adopter_share + self.delta_u - 1))


class Tabled(Imitator):
    def adoption_chance(self):
        return STEPS.get(self.adopted_contacts, 0.8)


class PriceCut(Imitator):
    def adoption_chance(self):
        return self.model.tick >= 10 and self.adopted_contacts > 0


class CountsReasons(Imitator):
    @property
    def reasons(self):
        return (self.adopter_share > 0.2) + (self.delta_u > 0.6) + (self.trait < 0.3)

    def adoption_chance(self):
        chance = self.alpha
        chance *= min(self.reasons, 2) / 2
        return chance


class Careful(Imitator):
    def adoption_chance(self):
        try:
            return min(1.0, math.sqrt(self.delta_u) * self.adopter_share)
        except Exception:
            return 0.1


class LikesOldNews(Imitator):
    def adoption_chance(self):
        return self.adopted_contacts > 0 and not self.newly_adopted_contacts


class Borrows(Imitator):
    influence = 0.5

    def adoption_chance(self):
        return max(Cascade.adoption_chance(self), LinearThreshold.adoption_chance(self) / 2)


class Matches(Imitator):
    def adoption_chance(self):
        match self:
            case Imitator(adopted_contacts=0):
                return 0
        return operator.attrgetter("trait")(self)


class AsksForScalars(Imitator):
    def adoption_chance(self):
        return self.adopter_share > (self.trait / 4 if np.isscalar(self.trait) else 1)


class Swallows(Imitator):
    def adoption_chance(self):
        try:
            return 0.5 if self.trait < self.adopter_share else 1 / self.contact_count / 50
        except:  # noqa: E722
            return 0.9


@functools.lru_cache
def is_enough(count):
    return count >= 1


class AddsUp(Imitator):
    weights = {"peer": 1.0, "ad": 0.05}  # noqa: RUF012

    def adoption_chance(self):
        utility = self.weights["ad"]
        utility += self.weights["peer"] * self.adopter_share
        return is_enough(self.adopted_contacts) and utility > 0.15 and self.trait < 0.8


class LateOnly(Imitator):
    def adoption_chance(self):
        clock = self.model
        return self.adopted_contacts > 1 and clock.time > 5 and self.newly_adopted_contacts == 0


class OwnTrait(Imitator):
    trait = property(lambda self: min(self.contact_count / 80, 1))

    def adoption_chance(self):
        return self.trait


PLAIN = [Sceptic, Procrastinator, Logistic, Tabled, PriceCut, CountsReasons, Careful, LikesOldNews]
PLAIN += [Borrows, Matches, AsksForScalars, Swallows, AddsUp, LateOnly, OwnTrait]


def rule(chance):
    return type("Own", (Imitator,), {"adoption_chance": chance})


def remember(self):
    self.times = getattr(self, "times", 0) + 1
    return self.times > 12


def remember_outside(self):
    SEEN.append(1)
    return len(SEEN) > 50


def import_late(self):
    import random

    return random.random() < 0.1


def swallow(self):
    try:
        return any(contact.adopted for contact in self.contacts)
    except:  # noqa: E722
        return 0


class Caches(Imitator):
    @functools.cached_property
    def bar(self):
        return self.trait / 2

    def adoption_chance(self):
        return self.adopter_share > self.bar


class SetsUp(Imitator):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.delta_u += 0.3


class Steps(Imitator):
    def step(self):
        if self.adopted_contacts:
            self.adopt()


UNSEEDED = {
    "random": rule(lambda self: random.random() < 0.1 * self.adopted_contacts),
    "np.random": rule(lambda self: np.random.rand() < 0.1 * self.adopted_contacts),  # noqa: NPY002
    "a generator": rule(lambda self: GENERATOR.random() < 0.1 * self.adopted_contacts),
    "a late import": rule(import_late),
}
NEED_AGENTS = UNSEEDED | {
    "contacts": rule(lambda self: any(c.adopted for c in self.contacts)),
    "a bare except": rule(swallow),
    "a cached property": Caches,
    "a cache by agent": rule(functools.lru_cache(lambda self: self.adopted_contacts > 1)),
    "by its own word": type("Own", (Sceptic,), {"needs_agents": True}),
    "pos": rule(lambda self: self.pos % 2),
    "id": rule(lambda self: id(self) % 7 < 3),
    "the market": rule(lambda self: self.model.adoption_fraction),
    "a default": rule(lambda self: getattr(self, "unique_id", 0) % 2),
    "self.random": rule(lambda self: self.random.random() < 0.1),
    "model.rng": rule(lambda self: self.model.rng.random() < 0.1),
    "a memory": rule(remember),
    "a shared memory": rule(remember_outside),
    "__init__": SetsUp,
    "step": Steps,
}
