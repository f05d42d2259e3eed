"""Many runs as one market: copies of a network side by side, with no link between them."""

from functools import cached_property
from typing import Any, cast

import numpy as np

from model.market.market import Market, _alpha, _delta_u
from model.market.networks.network import Network, Nodes
from model.market.parameters import Parameters
from model.market.placement import place_innovators
from model.market.streams import Stream, stream


class Copies:
    """What the array model reads of a `Network`, for `count` copies of `one`.

    Node i of copy c is node c × len(one) + i. Links are looked up in the one network, which
    stays in the CPU's cache, and an array is copied out only if it is read.
    """

    def __init__(self, one: Network, count: int) -> None:
        self.one, self.count = one, count
        self.neighbours = one.neighbours[:0]  # only its width is read

    def __len__(self) -> int:
        return len(self.one) * self.count

    @cached_property
    def contact_count(self) -> Nodes:
        return np.tile(self.one.contact_count.astype(np.int32), self.count)

    @cached_property
    def audience_size(self) -> Nodes:
        return np.tile(self.one.audience_size, self.count)

    @cached_property
    def sizes(self) -> Nodes:
        return np.tile(self.one.sizes, self.count)

    @cached_property
    def targets(self) -> Nodes:
        return np.add.outer(np.arange(0, len(self), len(self.one)), self.one.targets).ravel()

    @cached_property
    def weights(self) -> np.ndarray | None:
        return None if self.one.weights is None else np.tile(self.one.weights, self.count)

    def places(self, nodes: Nodes) -> Nodes:
        copy, own = np.divmod(nodes, len(self.one))
        return self.one.places(own) + (copy * len(self.one.targets)).repeat(self.one.sizes[own])

    def reach(self, nodes: Nodes) -> Nodes:
        one = self.one
        first = nodes // len(one) * len(one)  # the first node of each one's copy
        own = nodes - first
        reached = first.repeat(one.sizes.take(own))
        reached += one.targets.take(one.places(own))
        if not one.neighbours.size:
            return reached
        near = one.neighbours.take(own, axis=0) + first[:, None]
        return np.concatenate([near.ravel(), reached])


def stack_markets(
    parameters: Parameters, one: Market, copies: Copies, seed: int, innovators: Nodes | None
) -> Market:
    """Markets like `one`, side by side. Each draws its own innovators and preferences.

    `innovators` has a row of nodes for each copy, in place of those that `parameters` give.
    """
    network, rng = cast(Network, copies), stream(seed, Stream.PLACEMENT)
    if innovators is None and parameters.innovators is not None:
        innovators = np.tile(one.innovators, (copies.count, 1))
    elif innovators is None:
        how = (one.network, parameters.placement, len(one.innovators))
        seeds = rng.integers(2**62, size=copies.count).tolist()
        innovators = np.array([place_innovators(*how, own) for own in seeds])
    in_turn = rng.permuted(innovators, axis=1).T + np.arange(0, len(copies), len(one.network))

    def preference(name: str, draw: Any) -> Any:
        if isinstance(getattr(parameters, name), float):
            return draw(parameters, network, seed)
        return np.tile(getattr(one, name), copies.count)

    return Market(
        network,
        in_turn.ravel(),
        preference("alpha", _alpha),
        preference("delta_u", _delta_u),
        seed,
        {name: np.tile(values, copies.count) for name, values in one.personal.items()},
        copies.count,
    )
