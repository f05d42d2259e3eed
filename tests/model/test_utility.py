"""The rule, worked by hand."""

import math
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model import adopters_needed, utility_gain


def hub_tick(engine, contacts, adopters, **parameters):
    """When the hub of a star adopts, given that some of its contacts did at tick 0."""
    graph = nx.DiGraph((leaf, "hub") for leaf in range(contacts))
    model = engine(graph=graph, innovators=range(adopters), gamma=adopters, **parameters)
    model.run_model()
    return model.adoption_tick[list(graph).index("hub")]


def test_gain_is_the_social_term_plus_the_personal_term():
    assert utility_gain(3 / 8, alpha=0.4, delta_u=0.5) == pytest.approx(-0.1 + 0.3)


@pytest.mark.parametrize(
    ("contacts", "delta_u", "needed"),
    [(8, 0.6, 2), (8, 0.8, 1), (4, 0.6, 1), (4, 0.8, 1), (5, 0.6, 2), (10, 0.8, 2), (8, 0.0, 5)],
)
def test_an_imitator_adopts_with_just_enough_contacts(engine, contacts, delta_u, needed):
    assert adopters_needed(contacts, 0.5, delta_u) == needed
    assert hub_tick(engine, contacts, needed, delta_u=delta_u) == 1
    if needed > 1:
        assert hub_tick(engine, contacts, needed - 1, delta_u=delta_u) == -1


@pytest.mark.parametrize("rounding", [-1e-12, 0, 1e-12])
def test_rounding_never_decides_the_five_contact_tie(engine, rounding):
    assert hub_tick(engine, 5, 1, delta_u=0.6 + rounding) == -1
    assert hub_tick(engine, 5, 1, delta_u=0.6 + rounding, tie_probability=1) == 1


def test_a_tied_agent_waits_a_geometric_time(engine):
    # With alpha = 0 and delta_u = 0, everyone is tied in every tick.
    model = engine(side=60, alpha=0, delta_u=0, tie_probability=0.25, innovator_share=0, rng=1)
    model.run_model()
    waits = model.adoption_tick[~model.is_innovator]
    assert waits.min() == 1
    assert (waits == 1).mean() == pytest.approx(0.25, abs=0.025)
    assert waits.mean() == pytest.approx(4, abs=0.2)


@given(st.integers(1, 60), st.integers(1, 20), st.integers(-30, 30))
def test_thresholds_match_exact_arithmetic(contacts, twentieths, tenths):
    alpha, delta_u = Fraction(twentieths, 20), Fraction(tenths, 10)
    boundary = contacts * (1 - (1 - alpha) * delta_u / alpha) / 2
    expected = min(max(math.floor(boundary) + 1, 0), contacts + 1)
    assert adopters_needed(contacts, float(alpha), float(delta_u)) == expected


def test_the_keen_adopt_alone_and_the_averse_never_do(engine):
    graph = nx.Graph([("seed", "averse")])
    graph.add_nodes_from(["keen", "lonely"])
    tastes = {"seed": -9, "averse": -1.0, "keen": 1.1, "lonely": 0.9}
    model = engine(graph=graph, innovators=["seed"], delta_u=tastes)
    model.run_model()
    assert model.adoption_tick.tolist() == [0, -1, 1, -1]
