"""The two models against each other, and against NDlib."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ndlib.models.epidemics import ThresholdModel
from ndlib.models.ModelConfig import Configuration

from model import PARAMETERS, ArrayDiffusionModel, DiffusionModel

PEOPLE = {
    "rng": st.integers(0, 2**32),
    "alpha": st.sampled_from([0.25, 0.5, 0.5, 0.7]),
    "alpha_sd": st.sampled_from([0, 0, 0.2]),
    "delta_u": st.sampled_from([-0.5, 0, 0.5, 0.6, 0.8, 1, 1.2]),
    "delta_u_sd": st.sampled_from([0, 0, 0.4]),
    "tie_probability": st.sampled_from([0, 0.3, 1]),
    "gamma": st.integers(1, 30),
    "innovator_share": st.floats(0, 0.3),
    "placement": st.sampled_from(PARAMETERS["placement"].choices),
}
LATTICES = {
    "side": st.integers(2, 30),
    "k": st.sampled_from([4, 8]),
    "p_rewire": st.sampled_from([0, 0.02, 0.3, 1]),
    "rewiring": st.sampled_from(PARAMETERS["rewiring"].choices),
}
OTHERS = {
    "side": st.integers(5, 14),
    "topology": st.sampled_from(["random", "scale_free", "fully_mixed"]),
}
GRAPHS = {
    "graph": st.builds(
        nx.gnp_random_graph,
        st.integers(1, 40),
        st.floats(0, 0.3),
        st.integers(0, 99),
        st.booleans(),
    )
}


@pytest.mark.parametrize("network", [LATTICES, OTHERS, GRAPHS], ids=["lattice", "other", "graph"])
@settings(max_examples=80)
@given(data=st.data())
def test_every_agent_adopts_at_the_same_tick_in_both(network, data):
    keywords = data.draw(st.fixed_dictionaries(PEOPLE | network))
    agents, arrays = DiffusionModel(**keywords), ArrayDiffusionModel(**keywords)
    np.testing.assert_array_equal(agents.is_innovator, arrays.is_innovator)
    while agents.running:
        assert arrays.running
        agents.step()
        arrays.step()
        np.testing.assert_array_equal(agents.adoption_tick, arrays.adoption_tick)
    assert not arrays.running
    pd.testing.assert_frame_equal(
        agents.datacollector.get_model_vars_dataframe(),
        arrays.datacollector.get_model_vars_dataframe(),
    )


def ndlib_ticks(graph, innovators, threshold):
    model, configuration = ThresholdModel(graph), Configuration()
    configuration.add_model_initial_configuration("Infected", innovators)
    for node in graph:
        configuration.add_node_configuration("threshold", node, threshold)
    model.set_initial_status(configuration)
    ticks = dict.fromkeys(graph, -1)
    while True:
        change = model.iteration()
        adopters = [node for node, status in change["status"].items() if status == 1]
        if not adopters:
            return list(ticks.values())
        ticks |= dict.fromkeys(adopters, change["iteration"])


def with_isolated_nodes():
    graph = nx.gnm_random_graph(200, 260, seed=3)
    assert nx.number_of_isolates(graph) > 5
    return graph


NETWORKS = {
    "lattice": lambda: {"side": 40, "p_rewire": 0.02},
    "von Neumann": lambda: {"side": 30, "k": 4, "p_rewire": 0.04},
    "labelled": lambda: {"graph": nx.Graph(list(nx.les_miserables_graph().edges))},
    "scale-free": lambda: {"graph": nx.barabasi_albert_graph(400, 3, seed=1)},
    "directed": lambda: {"graph": nx.gnm_random_graph(300, 1200, seed=2, directed=True)},
    "isolated nodes": lambda: {"graph": with_isolated_nodes()},
}


@pytest.mark.parametrize(("delta_u", "share_needed"), [(0.6, 0.2), (0.8, 0.1)])
@pytest.mark.parametrize("name", NETWORKS)
def test_both_agree_with_ndlib_node_by_node(engine, name, delta_u, share_needed):
    keywords = NETWORKS[name]()
    model = engine(**keywords, delta_u=delta_u, innovator_share=0.06, gamma=10**6, rng=5)
    model.run_model()
    graph = keywords.get("graph") or model.market.network.to_networkx()
    innovators = [node for node, is_one in zip(graph, model.is_innovator, strict=True) if is_one]
    # NDlib adopts at its threshold, and we only above it.
    assert model.adoption_tick.tolist() == ndlib_ticks(graph, innovators, share_needed + 1e-6)
    assert model.adoption_tick.max() >= 2


@pytest.mark.parametrize("leaves", [61, 62, 63, 64, 127, 128, 300])
def test_a_hub_adopts_once_however_many_links_it_has(engine, leaves):
    # With no social weight and no advantage everyone is tied. Four loners keep the run going.
    graph = nx.star_graph(leaves)
    graph.add_nodes_from("abcd")
    model = engine(
        graph=graph, innovators=[*"abcd"], gamma=1, alpha=0, delta_u=0, tie_probability=1
    )
    model.run_model()
    assert set(model.adoption_tick[: leaves + 1]) == {1}
    assert model.adopted_imitators == leaves + 1
