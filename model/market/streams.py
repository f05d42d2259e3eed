"""One seed, and a random stream of its own for each kind of decision."""

from enum import IntEnum

import numpy as np
from numpy.random import BitGenerator, Generator, SeedSequence

from model.market.parameters import SEED

SeedLike = int | str | np.integer | Generator | BitGenerator | SeedSequence | None


class Stream(IntEnum):
    """The kinds of decision. Renumbering them would change every stored result."""

    NETWORK = 0
    PLACEMENT = 1
    DELTA_U = 2
    ALPHA = 3
    COINS = 4
    TRAIT = 5


def resolve_seed(rng: SeedLike) -> int:
    """The whole number that repeats a run: `rng` itself, or one drawn from it."""
    if rng is None or isinstance(rng, Generator | BitGenerator | SeedSequence):
        return int(np.random.default_rng(rng).integers(2**31))
    if isinstance(rng, str):  # the seed box of Mesa's SolaraViz gives text
        return int(SEED.parse("rng (the seed)", rng))
    return int(SEED.check("rng (the seed)", rng))


def stream(seed: int, kind: Stream) -> Generator:
    """The random numbers for one kind of decision."""
    return np.random.default_rng(SeedSequence(seed, spawn_key=(int(kind),)))
