import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model import ArrayDiffusionModel, Network


def network(rng=1, **keywords):
    return ArrayDiffusionModel(rng=rng, **keywords).market.network


def link_set(network):
    return set(map(frozenset, network.to_networkx().edges))


@pytest.mark.parametrize("side", [2, 3, 7])
def test_the_lattices_are_networkx_s_grid_and_king_graphs(side):
    path = nx.path_graph(side)
    for k, expected in [(4, nx.cartesian_product(path, path)), (8, nx.strong_product(path, path))]:
        links = {frozenset(row * side + column for row, column in link) for link in expected.edges}
        assert link_set(network(side=side, k=k)) == links


@given(st.integers(2, 12), st.sampled_from([4, 8]), st.floats(0, 1), st.integers(0, 999))
def test_rewiring_keeps_the_number_of_links_with_no_loop_or_repeat(side, k, p_rewire, seed):
    rewired = network(seed, side=side, k=k, p_rewire=p_rewire)
    graph = rewired.to_networkx()
    expected = 2 * side * (side - 1) + (k == 8) * 2 * (side - 1) ** 2
    assert graph.number_of_edges() == rewired.link_count == expected
    assert nx.number_of_selfloops(graph) == 0
    assert rewired.contact_count.tolist() == [degree for _, degree in graph.degree]


@pytest.mark.parametrize(("rewiring", "share"), [("per_link", 0.2), ("per_end", 0.36)])
def test_the_share_of_links_that_move_follows_the_convention(rewiring, share):
    before = link_set(network(side=80))
    after = link_set(network(side=80, p_rewire=0.2, rewiring=rewiring))
    assert len(after - before) / len(before) == pytest.approx(share, abs=0.01)


def test_a_rewired_link_keeps_either_end_and_goes_anywhere():
    degrees = network(side=100, k=4, p_rewire=1).contact_count.reshape(100, 100)[1:-1, 1:-1]
    # Binomial(4, 1/2) links kept, plus Poisson(2) received: variance 1 + 2.
    assert degrees.var() == pytest.approx(3, abs=0.15)
    assert degrees[:49].mean() == pytest.approx(degrees[49:].mean(), abs=0.12)


def test_random_degrees_are_poisson():
    degrees = network(side=100, topology="random").contact_count
    assert degrees.mean() == 8
    assert degrees.var() == pytest.approx(8, rel=0.05)


def test_scale_free_degrees_follow_barabasi_and_albert():
    degrees = network(topology="scale_free").contact_count
    for least in (5, 8, 16, 40):
        assert (degrees >= least).mean() == pytest.approx(20 / (least * (least + 1)), rel=0.1)


def test_fully_mixed_links_everyone():
    assert set(network(side=7, topology="fully_mixed").contact_count) == {48}


def test_a_graph_keeps_its_labels_and_order_and_is_left_unchanged(engine):
    graph = nx.Graph([("z", (1, 2)), ((1, 2), 7), (7, "a")])
    before = nx.node_link_data(graph, edges="edges")
    model = engine(graph=graph, innovators=["z"])
    model.run_model()
    assert nx.node_link_data(graph, edges="edges") == before
    assert model.adoption_table().to_numpy().tolist() == [
        ["z", "innovator", 0],
        [(1, 2), "imitator", 1],
        [7, "imitator", 2],
        ["a", "imitator", 3],
    ]


def test_influence_follows_an_arc_only_forwards(engine):
    model = engine(graph=nx.DiGraph([(0, 1), (1, 2)]), innovators=[1])
    model.run_model()
    assert model.adoption_tick.tolist() == [-1, 0, 1]


def test_loops_and_repeats_are_set_aside_with_a_notice():
    graph = nx.MultiGraph([(0, 0), (0, 1), (1, 0), (0, 1), (1, 2, {"weight": 3})])
    with pytest.warns(UserWarning, match="set aside") as notices:
        plain = Network.from_networkx(graph)
    assert link_set(plain) == {frozenset([0, 1]), frozenset([1, 2])}
    told = " ".join(str(notice.message) for notice in notices)
    assert all(part in told for part in ["1 self-link ", "2 repeated links"])


def test_nodes_beyond_sixteen_bits_keep_their_links():
    tails, heads = np.array([0, 69_999]), np.array([65_536, 3])
    links = Network.from_links(range(70_000), tails, heads).links()
    assert np.column_stack(links).tolist() == [[0, 65_536], [3, 69_999]]


@given(st.sampled_from([3, 9, 70_000]), st.integers(0, 40), st.booleans(), st.integers(0, 999))
def test_repeated_links_add_up_and_self_links_go(size, count, directed, seed):
    rng = np.random.default_rng(seed)
    tails, heads = rng.choice([0, 1, size // 2, size - 1], (2, count))
    weights = rng.integers(4, size=count).astype(float)
    expected = {}
    for tail, head, weight in zip(tails, heads, weights, strict=True):
        for arc in [(tail, head), (head, tail)][: 2 - directed] if weight and tail != head else []:
            expected[arc] = expected.get(arc, 0) + weight
    found = Network.from_links(
        range(size), tails, heads, weights=weights, directed=directed, notify=False
    )
    arcs = zip(np.arange(size).repeat(found.sizes), found.targets, strict=True)
    assert list(zip(arcs, found.weights, strict=True)) == sorted(expected.items())


def test_a_network_describes_itself():
    graph = nx.DiGraph([(0, 1), (2, 1), (3, 4)])
    graph.add_nodes_from([5, 6])
    assert Network.from_networkx(graph).describe() == (
        "7 people and 3 one-way links, in 4 components. People with no links: 2."
    )
