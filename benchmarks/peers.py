"""Our rules in other tools. Each takes our links and innovators.

In the paper's rule, at α = 0.5 and Δu = 0.6 an imitator adopts when more than a fifth of its
contacts have.
"""

from array import array
from itertools import product

import networkx as nx
import numpy as np
from cynetdiff.models import IndependentCascadeModel, LinearThresholdModel
from ndlib.models.epidemics import IndependentCascadesModel, ThresholdModel
from ndlib.models.ModelConfig import Configuration
from scipy.sparse import csr_array

from examples.first_model import FirstModel

THRESHOLD = 0.2 + 1e-4  # these tools adopt at the threshold, and we only above it


def build_graph(size, links):
    graph = nx.Graph()
    graph.add_nodes_from(range(size))
    graph.add_edges_from(links)
    return graph


def build_small_world(side, removed, added):
    """The network as an NDlib user builds it, but told which links to move."""
    graph = nx.grid_2d_graph(side, side)
    for row, column in product(range(side - 1), repeat=2):
        graph.add_edge((row, column), (row + 1, column + 1))
        graph.add_edge((row, column + 1), (row + 1, column))
    graph = nx.convert_node_labels_to_integers(graph)
    graph.remove_edges_from(removed)
    graph.add_edges_from(added)
    return graph


def prepare_ndlib(graph, innovators, thresholds=None, influence=None):
    """NDlib's threshold model, or with an `influence` its cascade, ready to spread."""
    settings = Configuration()
    settings.add_model_initial_configuration("Infected", innovators)
    if influence is None:
        model = ThresholdModel(graph)
        for node, threshold in enumerate(thresholds or [THRESHOLD] * len(graph)):
            settings.add_node_configuration("threshold", node, threshold)
    else:
        model = IndependentCascadesModel(graph)
        for edge in graph.edges:
            settings.add_edge_configuration("threshold", edge, influence)
    model.set_initial_status(settings)
    return model


def run_ndlib(graph, innovators):
    """Adoption ticks from NDlib, under the paper's rule."""
    return ndlib_ticks(prepare_ndlib(graph, innovators))


def ndlib_ticks(model):
    ticks = np.full(len(model.status), -1)
    while True:
        change = model.iteration()
        adopters = [node for node, status in change["status"].items() if status == 1]
        ticks[adopters] = change["iteration"]
        if not adopters or ticks.min() >= 0:
            return ticks


def run_textbook(size, links, innovators):
    """Adoption ticks from plain Mesa, where each waiting agent scans its contacts every tick."""
    graph = build_graph(size, links)
    model = FirstModel(graph=graph, innovators=innovators, gamma=len(innovators))
    model.run_model()
    return np.array([person.adopted_at if person.adopted else -1 for person in model.agents])


def prepare_cynetdiff(network, innovators, thresholds=None, influence=None):
    """CyNetDiff's threshold model, or with an `influence` its cascade, ready to spread."""
    one_way = csr_array((np.ones(network.link_count), network.links()), shape=(len(network),) * 2)
    arcs = one_way + one_way.T
    ends = [array("I", a.astype(np.uint32).tobytes()) for a in (arcs.indptr[:-1], arcs.indices)]
    if influence is None:
        shares = (1 / network.contact_count[arcs.indices]).astype(np.float32)
        model = LinearThresholdModel(*ends, influence=array("f", shares.tobytes()))
    else:
        model = IndependentCascadeModel(*ends, activation_prob=influence)
    model.set_seeds(innovators)
    reset_cynetdiff(model, len(network), thresholds)
    return model


def reset_cynetdiff(model, size, thresholds=None):
    model.reset_model()
    if isinstance(model, LinearThresholdModel):
        model._assign_thresholds(array("f", thresholds or [THRESHOLD] * size))


def cynetdiff_ticks(network, innovators):
    """Adoption ticks from CyNetDiff, a tick at a time."""
    model, ticks, tick = prepare_cynetdiff(network, innovators), np.full(len(network), -1), 0
    while adopters := list(model.get_newly_activated_nodes()):
        ticks[adopters] = tick
        model.advance_model()
        tick += 1
    return ticks
