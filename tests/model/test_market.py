"""Innovators, preferences and chance."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import ndimage

from model import ArrayDiffusionModel


def market(rng=1, **keywords):
    return ArrayDiffusionModel(rng=rng, **keywords).market


@pytest.mark.parametrize(("share", "count"), [(0.025, 10), (0.0139, 6), (0, 1), (1, 400)])
@pytest.mark.parametrize("placement", ["uniform", "compact", "intermediate", "best_connected"])
def test_the_number_of_innovators_is_rounded_and_at_least_one(placement, share, count):
    innovators = market(side=20, innovator_share=share, placement=placement).innovators
    assert len(set(innovators)) == len(innovators) == count


def test_compact_takes_the_nodes_nearest_the_centre():
    innovators = market(side=5, innovator_share=0.2, placement="compact").innovators
    assert sorted(innovators) == [7, 11, 12, 13, 17]


def test_intermediate_makes_five_equal_clusters():
    lattice = ArrayDiffusionModel(placement="intermediate", rng=1).is_innovator.reshape(200, 200)
    clusters, count = ndimage.label(lattice)
    assert np.bincount(clusters.ravel())[1:].tolist() == [200] * 5
    centres = ndimage.center_of_mass(lattice, clusters, range(1, count + 1))
    found = sorted((round(row + 0.5), round(column + 0.5)) for row, column in centres)
    assert found == [(50, 50), (50, 150), (100, 100), (150, 50), (150, 150)]


def test_seeding_by_connections():
    graph = nx.Graph([("hub", "a"), ("hub", "b"), ("hub", "leaf"), ("a", "b")])
    for placement, label in [("best_connected", "hub"), ("least_connected", "leaf")]:
        (node,) = market(graph=graph, placement=placement).innovators
        assert list(graph)[node] == label


def test_the_best_connected_is_who_influences_most_and_not_who_listens_most():
    graph = nx.DiGraph([("speaker", n) for n in "abc"] + [(n, "listener") for n in "abc"])
    for placement, label in [("best_connected", "speaker"), ("least_connected", "listener")]:
        (node,) = market(graph=graph, placement=placement).innovators
        assert list(graph)[node] == label


def test_on_a_graph_clusters_are_balls():
    ring = nx.cycle_graph(2000)
    for placement, balls in [("compact", 1), ("intermediate", 5)]:
        innovators = market(graph=ring, placement=placement).innovators.tolist()
        sizes = [len(part) for part in nx.connected_components(ring.subgraph(innovators))]
        assert sizes == [50 // balls] * balls


def test_a_ball_starts_where_it_has_room():
    graph = nx.path_graph(10)
    graph.add_nodes_from(range(10, 200))
    assert market(graph=graph, placement="compact").innovators.max() < 10


def test_preferences_have_the_mean_and_spread_asked_for():
    people = market(alpha=0.3, alpha_sd=0.2, delta_u=0.5, delta_u_sd=0.4)
    assert (people.alpha.mean(), people.alpha.std()) == pytest.approx((0.3, 0.2), abs=0.005)
    assert (people.delta_u.mean(), people.delta_u.std()) == pytest.approx((0.5, 0.4), abs=0.01)
    assert 0 <= people.alpha.min() < people.alpha.max() <= 1
    assert abs(np.corrcoef(people.alpha, people.delta_u)[0, 1]) < 0.02


@pytest.mark.parametrize(
    "values",
    [[0.1, 0.2], np.array([0.1, 0.2]), {"a": 0.2, "b": 0.1}, pd.Series({"a": 0.2, "b": 0.1})],
)
def test_values_can_be_given_in_node_order_or_by_label(values):
    assert market(graph=nx.Graph([("b", "a")]), alpha=values).alpha.tolist() == [0.1, 0.2]


def test_each_kind_of_decision_has_its_own_stream():
    first = market(side=30, p_rewire=0.1, delta_u_sd=0.1)
    market(rng=2, side=5)  # so that the next one is built afresh
    second = market(side=30, p_rewire=0.1, delta_u_sd=0.1, gamma=3, alpha_sd=0.1)
    np.testing.assert_array_equal(first.network.links(), second.network.links())
    np.testing.assert_array_equal(first.innovators, second.innovators)
    np.testing.assert_array_equal(first.delta_u, second.delta_u)
    np.testing.assert_array_equal(first.innovators, market(side=30, k=4).innovators)


@pytest.mark.parametrize("rng", [None, np.random.default_rng(1), np.int64(7), 10**30])
def test_a_model_s_seed_gives_its_run_again(rng):
    first = ArrayDiffusionModel(side=30, p_rewire=0.1, rng=rng)
    other = ArrayDiffusionModel(side=30, p_rewire=0.1, rng=first.seed + 1)
    again = ArrayDiffusionModel(side=30, p_rewire=0.1, rng=first.seed)
    for model in (first, other, again):
        model.run_model()
    assert (
        first.adoption_tick.tolist() == again.adoption_tick.tolist() != other.adoption_tick.tolist()
    )
