"""Our rules in other tools. Each takes our links and innovators.

In the paper's rule, at α = 0.5 and Δu = 0.6 an imitator adopts when more than a fifth of its
contacts have.
"""

from array import array
from itertools import product

import mesa
import networkx as nx
import numpy as np
from cynetdiff.models import IndependentCascadeModel, LinearThresholdModel
from mesa.space import NetworkGrid
from ndlib.models.epidemics import IndependentCascadesModel, ThresholdModel
from ndlib.models.ModelConfig import Configuration
from scipy.sparse import csr_array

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


class Person(mesa.Agent):
    adopted = willing = False

    def step(self):
        if not self.adopted:
            contacts = self.model.grid.get_neighbors(self.pos)
            adopters = sum(contact.adopted for contact in contacts)
            self.willing = bool(contacts) and adopters / len(contacts) >= THRESHOLD

    def advance(self):
        if self.willing and not self.adopted:
            self.adopted = True
            self.model.ticks[self.pos] = self.model.steps


class TextbookModel(mesa.Model):
    """Mesa as its tutorial teaches it: each waiting agent scans its neighbours every tick."""

    def __init__(self, size, links, innovators):
        super().__init__()
        self.grid = NetworkGrid(build_graph(size, links))
        self.ticks = np.full(size, -1)
        self.ticks[innovators] = 0
        for node in range(size):
            person = Person(self)
            person.adopted = bool(self.ticks[node] == 0)
            self.grid.place_agent(person, node)
        self.datacollector = mesa.DataCollector({"adopted": lambda m: (m.ticks >= 0).mean()})
        self.datacollector.collect(self)

    def step(self):
        self.agents.do("step")
        self.agents.do("advance")
        self.datacollector.collect(self)
        self.running = self.ticks.max() == self.steps and self.ticks.min() < 0


def run_textbook(size, links, innovators):
    """Adoption ticks from the textbook model."""
    model = TextbookModel(size, links, innovators)
    model.run_model()
    return model.ticks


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
