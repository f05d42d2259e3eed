import networkx as nx
import numpy as np
import pytest

from model import PARAMETERS, ArrayDiffusionModel, DiffusionModel

PAIR = nx.path_graph(2)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"k": 6}, "k must be one of 4, 8, not 6"),
        ({"p_rewire": 2}, "from 0 to 1, not 2"),
        ({"gamma": 0}, "at least 1, not 0"),
        ({"gamma": 2.5}, "a whole number"),
        ({"gamma": True}, "a whole number"),
        ({"gamma": "5"}, "a whole number"),
        ({"gamma": 10**400}, "a whole number"),
        ({"alpha": float("nan")}, "alpha must be"),
        ({"delta_u": float("inf")}, "finite"),
        ({"delta_u": None}, "finite"),
        ({"side": 100_000}, "from 2 to 2,000"),
        ({"placement": "centre"}, "uniform, intermediate, compact"),
        ({"p_rewrie": 0.1}, "Did you mean 'p_rewire'"),
        ({"seed": 1, "rng": 2}, "only one"),
        ({"seed": "seven"}, "seed"),
        ({"iterations": 3}, "Did you mean 'replicates'"),
        ({"max_steps": 3}, "Did you mean 'max_ticks'"),
        ({"num_agents": 3}, "Did you mean 'side'"),
        ({"max_ticks": 0}, "at least 1"),
        ({"weighted": "yes"}, "true or false"),
        ({"rule": "gossip"}, "utility, bass, cascade, linear_threshold"),
        ({"rule": "bass", "influence": 2}, "influence must be a finite number from 0 to 1, not 2"),
        ({"rule": "bass", "influense": 0.1}, "Did you mean 'influence'"),
        ({"influence": 0.1}, "a parameter of the rule bass or cascade"),
        ({"changes": {3: {"side": 5}}}, "side cannot change"),
        ({"changes": {3: {"gamma": 0.5}}}, "gamma at tick 3 must be a whole number"),
        ({"changes": {-1: {"gamma": 5}}}, "tick must be"),
        ({"changes": {"gamma": 5}}, "values by tick"),
        ({"topology": "random", "k": -1}, "at least 0"),
        ({"topology": "random", "side": 1000, "k": 50}, "at most"),
        ({"graph": nx.Graph([(0, 1, {"weight": -1})]), "weighted": True}, "weight must be"),
        ({"rng": -1}, "seed"),
        ({"alpha": 0.1, "alpha_sd": 0.3}, "below 0.3"),
        ({"tie_probability": 1e-9}, "0 or at least"),
        ({"topology": "fully_mixed"}, "at most 50"),
        ({"topology": "random", "side": 3}, "more than 16 agents"),
        ({"graph": "friends.csv"}, "read_graph"),
        ({"graph": nx.Graph()}, "no nodes"),
        ({"graph": PAIR, "innovators": [5]}, "no node 5"),
        ({"graph": PAIR, "innovators": [1, 1]}, "twice"),
        ({"graph": PAIR, "innovators": "0"}, "list of node labels"),
        ({"graph": PAIR, "delta_u": [1, 2, 3]}, "each of 2 agents"),
        ({"graph": PAIR, "delta_u": [0, np.nan]}, "node 1"),
        ({"graph": PAIR, "alpha": [0.5, 1.5]}, "alpha of node 1"),
        ({"graph": PAIR, "alpha": {0: 0.5}}, "no value for node 1"),
        ({"graph": PAIR, "delta_u": [1, 2], "delta_u_sd": 1}, "not both"),
        ({"imitator_class": int}, "imitator_class"),
    ],
)
def test_a_wrong_parameter_is_refused_with_what_is_allowed(engine, keywords, message):
    with pytest.raises(ValueError, match=message):
        engine(**keywords)


def test_the_agent_model_has_a_lower_size_limit():
    with pytest.raises(ValueError, match="Use the array model"):
        DiffusionModel(side=1001)


def test_a_parameter_with_no_effect_gets_a_notice():
    with pytest.warns(UserWarning, match="p_rewire has no effect with a graph"):
        ArrayDiffusionModel(graph=PAIR, p_rewire=0.1)


BASE = {"side": 30, "gamma": 5, "p_rewire": 0.05, "rng": 1}
CHANGES = {
    "topology": {"topology": "scale_free", "p_rewire": 0},
    "side": {"side": 31},
    "k": {"k": 4},
    "rewiring": {"rewiring": "per_link"},
    "p_rewire": {"p_rewire": 0.06},
    "innovator_share": {"innovator_share": 0.05},
    "placement": {"placement": "compact"},
    "alpha": {"alpha": 0.4},
    "alpha_sd": {"alpha_sd": 0.05},
    "delta_u": {"delta_u": 0.8},
    "delta_u_sd": {"delta_u_sd": 0.1},
    "tie_probability": {"tie_probability": 0.5},
    "gamma": {"gamma": 6},
    "rule": {"rule": "bass"},
    "max_ticks": {"max_ticks": 3},
    "rng": {"rng": 2},
}


@pytest.mark.parametrize("name", sorted({*PARAMETERS, "rng"} - {"weighted", "activation"}))
def test_every_parameter_changes_the_run(engine, name):
    after = BASE | CHANGES[name]
    before = {key: value for key, value in after.items() if key != name}
    before |= {name: BASE[name]} if name in BASE else {}
    models = engine(**before), engine(**after)
    for model in models:
        model.run_model()
    assert models[0].curve.tolist() != models[1].curve.tolist()
