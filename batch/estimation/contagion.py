"""The shuffle test: do people adopt just after their contacts, more than chance would have it?"""

from dataclasses import dataclass

import numpy as np

from batch.estimation.survey import Survey
from model.market.networks.network import Nodes

LEVEL = 0.05
SHUFFLES, FEWEST_SHUFFLES = 1999, 99
BUDGET = 50_000_000  # of shuffles × links, so that a large network gets fewer shuffles


@dataclass(frozen=True)
class Contagion:
    """The test's result."""

    p_value: float
    """The share of the shuffles that look at least as contagious as the real adoptions."""
    shuffles: int
    found: bool
    verdict: str


def shuffle_test(survey: Survey, seed: int, shuffles: int | None = None) -> Contagion:
    """Compare a log-rank score of exposure with what it is when like people swap their dates."""
    contacts, people, shares = survey.arcs
    stratum, last = _strata(survey), survey.last
    movable = np.flatnonzero(~survey.is_innovator)
    movable = movable[stratum[movable].argsort(kind="stable")]

    # Each stratum's cumulative hazard, which no shuffle changes. It is kept as a long row of
    # (stratum, tick), with a last tick for those who never adopt.
    origin = stratum.astype(np.intp) * (last + 2)
    size = (int(stratum.max()) + 1) * (last + 2)
    ended = np.bincount((origin + survey.tick)[movable], minlength=size).reshape(-1, last + 2)
    hazard = ended / np.maximum(ended[:, ::-1].cumsum(axis=1)[:, ::-1], 1)
    hazard[:, -1] = 0
    expected = hazard.cumsum(axis=1).ravel()
    # Arcs in order of the person influenced, and ticks in few bytes, keep the shuffles quick.
    order = people.argsort(kind="stable")
    contacts, people = contacts[order], people[order].astype(np.intp)
    shares, origins = shares[order] * ~survey.is_innovator[people], origin[people]
    real = survey.tick.astype(np.min_scalar_type(last + 1))

    def score(tick: Nodes) -> float:
        """Over all person-periods: exposure × (whether they adopted − the stratum's hazard)."""
        surplus = (tick <= last) - expected.take(origin + tick)
        seen = tick.take(contacts)
        earlier = np.flatnonzero(seen < tick.take(people))
        since_seen = surplus.take(people.take(earlier))
        since_seen += expected.take(origins.take(earlier) + seen.take(earlier))
        return float((since_seen * shares.take(earlier)).sum())

    affordable = BUDGET // (len(people) + len(stratum))
    count = shuffles or int(np.clip(affordable, FEWEST_SHUFFLES, SHUFFLES))
    rng, tick, scores = np.random.default_rng(seed), real.copy(), np.empty(count)
    for shuffle in range(count):
        mixed = rng.permutation(movable)
        tick[movable] = real[mixed[stratum[mixed].argsort(kind="stable")]]
        scores[shuffle] = score(tick)
    p_value = (1 + int((scores >= score(real) - 1e-9).sum())) / (1 + count)
    can_tell = (1 + (scores >= scores.max() - 1e-9).sum()) / (1 + count) <= LEVEL
    return Contagion(p_value, count, p_value <= LEVEL, _verdict(p_value, bool(can_tell)))


def _strata(survey: Survey) -> Nodes:
    """Who may swap dates: those in one group and one third by number of contacts, or with none."""
    contacts = survey.network.contact_count
    thirds = np.quantile(contacts[contacts > 0] if contacts.any() else [0], [1 / 3, 2 / 3])
    band = np.searchsorted([0, *thirds], contacts)
    stratum = np.unique(4 * survey.group + band, return_inverse=True)[1]
    return stratum.astype(np.min_scalar_type(stratum.max()))  # small numbers sort quickest


def _verdict(p_value: float, can_tell: bool) -> str:
    test = f"(shuffle test, p = {p_value:.2g})"
    if p_value <= LEVEL:
        return (
            f"Contagion, or friends who are alike {test}. People adopt soon after their contacts "
            "more often than chance would have it. Friends who share a taste or a circumstance "
            "would do that too, and no test on such data can rule it out."
        )
    caution = (
        "Do not take any influence in the fit as proof: a fit also mistakes a rising trend, or a "
        "difference between groups, for influence."
    )
    if not can_tell:
        return (
            "Contagion cannot be tested: too few linked people in one group adopted at different "
            f"times. Take larger groups or shorter periods. {caution}"
        )
    return (
        f"No sign of contagion {test}. People adopt after their contacts no more often than when "
        f"their dates are shuffled, though a weak influence could go unseen. {caution}"
    )
