"""The search: a race between quick guesses, and then swaps of members for outsiders."""

import math
from itertools import combinations, product

import numpy as np

from batch.targeting.shortcuts import Shortcuts
from batch.targeting.trials import Trials
from model.market.networks.network import Nodes

SHORTLIST = 6  # each of so many outsiders is tried in the place of each of so many members
MOST_ROUNDS, ROUNDS_UNDER_CHANCE = 30, 4


def search(trials: Trials, shortcuts: Shortcuts, top: Nodes, candidates: Nodes, runs: int) -> Nodes:
    """The best set as large as `top` that so many runs can find."""
    count, stop = len(top), trials.spent + runs
    deadline = trials.simulator.parameters.max_ticks
    starts = _distinct([top, *shortcuts.guesses(count, deadline)])
    trials.is_certain = not np.ptp(trials.reach(starts, min(runs // 100 + 2, 8)), axis=1).any()
    runs = stop - trials.spent
    ways = math.comb(len(candidates), min(count, len(candidates) - count, 64))  # 64: too many
    if ways * (1 if trials.is_certain else 20) <= runs and ways * count < 10**7:
        every = np.array(list(combinations(shortcuts.best(shortcuts.sway, len(candidates)), count)))
        return every[trials.race(every, runs)[0]]
    found = [starts[position] for position in trials.race(starts, runs // 5)[:2]][::-1]
    rounds = min(
        MOST_ROUNDS if trials.is_certain else ROUNDS_UNDER_CHANCE, runs // (4 * count + 99)
    )
    # Outsiders are drawn by their sway, except that those who looked good are always tried.
    promising = np.setdiff1d(np.concatenate(starts), found[-1])
    last_race = rounds + 3 if trials.is_certain else runs // 5
    for rounds_left in range(rounds, 0, -1):
        share = (stop - last_race - trials.spent) // rounds_left
        odds = np.zeros(len(shortcuts.sway))
        odds[candidates] = shortcuts.sway[candidates] ** 2 + 0.01
        odds[promising] *= 1e6
        odds[found[-1]] = 0
        best, promising = _swap(trials, found, odds, share)
        found.append(best)
    finalists = _distinct([top, *found[::-1]])
    return finalists[trials.race(finalists, stop - trials.spent)[0]]


def _swap(trials: Trials, found: list[Nodes], odds: np.ndarray, runs: int) -> tuple[Nodes, Nodes]:
    """A better set than the latest, and the outsiders who would add most to that.

    Adding each outsider and dropping each member takes far fewer runs than trying each pair.
    """
    members, start = found[-1], trials.spent
    without = all_but_one(members)
    idle = trials.race(without, runs // 4)
    tries = (runs - (trials.spent - start)) * 3 // 4
    size = min(tries if trials.is_certain else max(tries // 16, 1), int(np.count_nonzero(odds)))
    outsiders = trials.rng.choice(len(odds), size, replace=False, p=odds / odds.sum())
    outsiders = outsiders[trials.race([np.append(members, one) for one in outsiders], tries)]
    sets = [
        np.append(np.delete(members, idle[:several]), outsiders[:several])
        for several in (1, 2, 3, 5, 8)
        if several <= min(len(idle), len(outsiders))
    ]
    pairs = product(idle[:SHORTLIST], outsiders[:SHORTLIST])
    sets += [np.append(without[member], outsider) for member, outsider in pairs]
    if trials.is_certain:  # move on even to a worse set, since a better one may lie beyond it
        sets = _distinct([*found, *sets])[len(_distinct(found)) :] or [members]
    else:
        sets = _distinct([members, *sets])
    best = sets[trials.race(sets, runs - (trials.spent - start))[0]]
    return best, outsiders[: len(outsiders) // 8]


def all_but_one(members: Nodes) -> list[Nodes]:
    """The set without each of its members in turn."""
    return [np.delete(members, position) for position in range(len(members))]


def _distinct(sets: list[Nodes]) -> list[Nodes]:
    return list({frozenset(nodes.tolist()): nodes for nodes in sets}.values())
