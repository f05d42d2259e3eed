"""What a seed gives is released: these are stored results, one for each random stream."""

import networkx as nx
import pytest

from model import ArrayDiffusionModel


def market(**keywords):
    return ArrayDiffusionModel(side=10, rng=7, **keywords).market


def test_the_rewired_links():
    assert market(p_rewire=0.02).network.targets[:6].tolist() == [38, 33, 32, 76, 65, 46]


@pytest.mark.parametrize(
    ("topology", "contacts"),
    [("random", [4, 5, 4, 1, 2, 2, 7, 2]), ("scale_free", [17, 11, 17, 10, 17, 4, 13, 6])],
)
def test_the_other_networks(topology, contacts):
    assert market(topology=topology, k=4).network.contact_count[:8].tolist() == contacts


@pytest.mark.parametrize(
    ("placement", "nodes"),
    [
        ("uniform", [5, 39, 65, 44, 46]),
        ("compact", [45, 54, 55, 44, 56]),
        ("intermediate", [22, 27, 72, 54, 77]),
        ("best_connected", [45, 14, 61, 41, 46]),
        ("least_connected", [9, 90, 99, 0, 79]),
    ],
)
def test_the_innovators_and_their_order(placement, nodes):
    assert market(innovator_share=0.05, placement=placement).innovators.tolist() == nodes


def test_people_s_own_values():
    people = market(alpha_sd=0.1, delta_u_sd=0.2)
    assert people.delta_u[:2] == pytest.approx([0.607897, 0.821571], abs=1e-6)
    assert people.alpha[:2] == pytest.approx([0.431259, 0.571366], abs=1e-6)
    assert people.trait[:2] == pytest.approx([0.6281, 0.747883], abs=1e-6)


def test_the_coins(engine):
    all_tied = {"alpha": 0, "delta_u": 0, "tie_probability": 0.3}
    model = engine(graph=nx.empty_graph(7), innovators=[0], rng=7, **all_tied)
    model.run_model()
    assert model.adoption_tick.tolist() == [0, 5, 7, 2, 3, 2, 1]
