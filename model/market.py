"""A market: the network, the innovators and everyone's preferences. Both models start from one."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from model.chance import Stream, stream
from model.networks.network import Network, Nodes
from model.networks.topologies import build_network
from model.parameters import PARAMETERS, Parameters
from model.placement import listed_innovators, place_innovators
from model.utility import adopters_needed

Preference = float | NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Market:
    """Everything that is fixed before a run starts."""

    network: Network
    innovators: Nodes
    """The innovators' nodes, in the order in which they adopt."""
    alpha: Preference
    """One number for everyone, or one for each node. So is `delta_u`."""
    delta_u: Preference

    def thresholds(self, margin: float) -> NDArray[np.int32]:
        """How many adopting contacts bring each node's ΔU up to `margin`."""
        contacts = self.network.contact_count
        if isinstance(self.alpha, float) and isinstance(self.delta_u, float):
            # People differ only in their number of contacts, so solve each number once.
            counts = np.arange(contacts.max() + 1)
            return adopters_needed(counts, self.alpha, self.delta_u, margin=margin).take(contacts)
        return adopters_needed(contacts, self.alpha, self.delta_u, margin=margin)


def build_market(parameters: Parameters, seed: int) -> Market:
    """The market that these parameters and this seed give."""
    for name, reason in parameters.unused().items():
        if getattr(parameters, name) != PARAMETERS[name].default:
            warnings.warn(f"{name} has no effect {reason}.", stacklevel=2)
    network = _network(parameters, seed)
    return Market(
        network,
        _innovators(parameters, network, seed),
        _alpha(parameters, network, seed),
        _delta_u(parameters, network, seed),
    )


def _network(p: Parameters, seed: int) -> Network:
    if p.graph is None:
        return build_network(p.topology, p.side, p.k, p.rewiring, p.p_rewire, seed)
    return p.graph if isinstance(p.graph, Network) else Network.from_networkx(p.graph)


def _innovators(p: Parameters, network: Network, seed: int) -> Nodes:
    if p.innovators is not None:
        return listed_innovators(network, tuple(p.innovators), seed)
    count = max(1, round(p.innovator_share * len(network)))
    return place_innovators(network, p.placement, count, seed)


def _alpha(p: Parameters, network: Network, seed: int) -> Preference:
    if not isinstance(p.alpha, float):
        return _given("alpha", p.alpha, network)
    if p.alpha_sd**2 == 0:
        return p.alpha
    # The beta distribution with this mean and standard deviation.
    weight = p.alpha * (1 - p.alpha) / p.alpha_sd**2 - 1
    return stream(seed, Stream.ALPHA).beta(p.alpha * weight, (1 - p.alpha) * weight, len(network))


def _delta_u(p: Parameters, network: Network, seed: int) -> Preference:
    if not isinstance(p.delta_u, float):
        return _given("delta_u", p.delta_u, network)
    if p.delta_u_sd == 0:
        return p.delta_u
    return stream(seed, Stream.DELTA_U).normal(p.delta_u, p.delta_u_sd, len(network))


def _given(name: str, values: Any, network: Network) -> NDArray[np.float64]:
    """Per-agent values in node order, from a sequence or from a mapping by label."""
    if hasattr(values, "keys"):
        for label in network.labels:
            if label not in values:
                raise ValueError(f"{name} has no value for node {label!r}.")
        network.nodes_of(values.keys())  # a stray label is most likely a misspelt one
        values = [values[label] for label in network.labels]
    array = np.array(list(values))
    if array.shape != (len(network),) or array.dtype.kind not in "iuf":
        raise ValueError(f"{name} must be one number, or one for each of {len(network):,} agents.")
    for node in (int(array.argmin()), int(array.argmax())):  # NaN counts as an extreme
        PARAMETERS[name].check(f"{name} of node {network.labels[node]!r}", array[node])
    return array.astype(float)
