"""A market: the network, the innovators and everyone's preferences. Both models start from one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from model.market.networks.network import Network, Nodes
from model.market.networks.topologies import build_network
from model.market.parameters import PARAMETERS, Parameters
from model.market.placement import listed_innovators, place_innovators
from model.market.streams import Stream, stream
from model.spec import Spec, is_collection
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
    seed: int
    personal: dict[str, NDArray[Any]] = field(default_factory=dict)
    """Those of the rule's own parameters that have a value for each node."""
    copies: int = 1
    """How many runs lie side by side in it. Their innovators take turns in `innovators`."""

    @cached_property
    def trait(self) -> NDArray[np.float64]:
        """Each node's own number from 0 to 1."""
        return stream(self.seed, Stream.TRAIT).random(len(self.network))

    def trait_at(self, node: int) -> float:
        """One node's trait. For an agent that joins later, the same series of numbers goes on."""
        if node < len(self.trait):
            return self.trait.item(node)
        numbers = stream(self.seed, Stream.TRAIT)
        numbers.bit_generator.advance(node)  # type: ignore[attr-defined]
        return numbers.random()

    def after(self, values: dict[str, Any], parameters: Parameters) -> "Market":
        """This market with the means in `values`. People who differed still do."""
        specs = {**PARAMETERS, **parameters.own_specs}
        now: dict[str, Any] = {"alpha": self.alpha, "delta_u": self.delta_u} | self.personal
        for name in now.keys() & values.keys():
            given = None if name in self.personal else getattr(parameters, name)
            now[name] = _with_mean(now[name], given, values[name], specs[name])
        return replace(self, alpha=now.pop("alpha"), delta_u=now.pop("delta_u"), personal=now)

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
    network = _network(parameters, seed)
    return Market(
        network,
        _innovators(parameters, network, seed),
        _alpha(parameters, network, seed),
        _delta_u(parameters, network, seed),
        seed,
        {
            name: _given(name, values, network, parameters.own_specs[name])
            for name, values in parameters.rule_values.items()
            if is_collection(values)
        },
    )


def release_ticks(
    parameters: Parameters, count: int, changes: Mapping[int, Any] | None = None
) -> Nodes:
    """The tick at which advertising reaches each of `count` innovators in turn."""
    changes, gammas = changes or parameters.changes, {0: parameters.gamma}
    gammas |= {tick: new["gamma"] for tick, new in changes.items() if "gamma" in new}
    ticks, done = np.empty(count, dtype=np.intp), 0
    for (start, gamma), stop in zip(gammas.items(), [*list(gammas)[1:], None], strict=True):
        turns = count - done if stop is None else min(count - done, gamma * (stop - start))
        ticks[done : done + turns] = start + np.arange(turns) // min(gamma, count or 1)
        done += turns
    return ticks


def _with_mean(values: Any, given: Any, target: float, spec: Spec) -> Any:
    """Everyone's values, once their mean has gone from what was `given` to `target`."""
    if isinstance(values, float):
        return target
    mean = given if isinstance(given, float) else float(values.mean())
    end = spec.high if target > mean else spec.low
    if not math.isfinite(end):
        return values + (target - mean)
    # A shift could leave the range, so everyone goes the same share of the way to its end.
    return end - (end - values) * (1.0 if target == mean else (end - target) / (end - mean))


def _network(p: Parameters, seed: int) -> Network:
    if p.graph is None:
        return build_network(p.topology, p.side, p.k, p.rewiring, p.p_rewire, seed)
    network = p.graph if isinstance(p.graph, Network) else Network.from_networkx(p.graph)
    weights = network.weights
    if p.weighted and weights is not None and not (np.isfinite(weights) & (weights >= 0)).all():
        raise ValueError("With weighted, each link's weight must be a finite number of at least 0.")
    return network


def _innovators(p: Parameters, network: Network, seed: int) -> Nodes:
    if p.innovators is not None:
        return listed_innovators(network, tuple(p.innovators), seed)
    count = max(1, round(p.innovator_share * len(network)))
    return place_innovators(network, p.placement, count, seed)


def _alpha(p: Parameters, network: Network, seed: int) -> Preference:
    if not isinstance(p.alpha, float):
        return _given("alpha", p.alpha, network, PARAMETERS["alpha"])
    if p.alpha_sd**2 == 0:
        return p.alpha
    # The beta distribution with this mean and standard deviation.
    weight = p.alpha * (1 - p.alpha) / p.alpha_sd**2 - 1
    return stream(seed, Stream.ALPHA).beta(p.alpha * weight, (1 - p.alpha) * weight, len(network))


def _delta_u(p: Parameters, network: Network, seed: int) -> Preference:
    if not isinstance(p.delta_u, float):
        return _given("delta_u", p.delta_u, network, PARAMETERS["delta_u"])
    if p.delta_u_sd == 0:
        return p.delta_u
    return stream(seed, Stream.DELTA_U).normal(p.delta_u, p.delta_u_sd, len(network))


def _given(name: str, values: Any, network: Network, spec: Spec) -> NDArray[Any]:
    """Per-agent values in node order, from a sequence or from a mapping by label."""
    if hasattr(values, "keys"):
        for label in network.labels:
            if label not in values:
                raise ValueError(f"{name} has no value for node {label!r}.")
        network.nodes_of(values.keys())  # a stray label is most likely a misspelt one
        values = [values[label] for label in network.labels]
    array = np.array(list(values))
    array = array.astype(int) if array.dtype == bool and name not in PARAMETERS else array
    if array.shape != (len(network),) or array.dtype.kind not in "iuf":
        raise ValueError(f"{name} must be one number, or one for each of {len(network):,} agents.")
    # The extremes, of which NaN is one, and the first that is no whole number.
    for node in (array.argmin(), array.argmax(), (array != array.round()).argmax()):
        spec.check(f"{name} of node {network.labels[int(node)]!r}", array[node])
    return array.astype(int if spec.is_whole else float)
