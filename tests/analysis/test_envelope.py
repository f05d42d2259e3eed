import numpy as np
import pytest
from matplotlib.path import Path

from analysis.literature import literature_points
from analysis.study.envelope import (
    published_counterpart,
    published_envelopes,
    sweep_envelopes,
    trace_envelope,
)
from tests.analysis.planted import NO_FIT, planted_sweep

GRID = {"gamma": [1, 2, 3], "p_rewire": [0.0, 0.5, 1.0]}


def notched(run):
    """The square from (1, 1) to (3, 3), with the middle of its top edge pushed down to 2.5."""
    dent = 0.5 if (run["gamma"], run["p_rewire"]) == (2, 1.0) else 0
    return {"p": run["gamma"], "q": 1 + 2 * run["p_rewire"] - dent}


def test_outline_walks_round_the_edges_of_the_grid():
    outline = trace_envelope(planted_sweep(notched, **GRID).runs).outline
    walk = [[1, 1], [2, 1], [3, 1], [3, 2], [3, 3], [2, 2.5], [1, 3], [1, 2]]
    assert outline[["p", "q"]].to_numpy().tolist() == walk


def test_a_notch_is_outside_and_the_outline_is_inside():
    envelope = trace_envelope(planted_sweep(notched, **GRID).runs)
    assert not envelope.contains(2, 2.8)
    assert envelope.contains([2, 1, 1.5, 3], [2.4, 1, 1, 3]).all()
    assert not envelope.contains([0.5, 4, np.nan], [1, 1, 2]).any()


def test_inside_agrees_with_matplotlib_on_random_points():
    points = np.random.default_rng(0).uniform((0, 0.2), (0.1, 1.1), (5000, 2))
    for envelope in published_envelopes():
        expected = Path(envelope.outline[["p", "q"]].to_numpy()).contains_points(points)
        assert expected.sum() > 100
        assert (envelope.contains(*points.T) == expected).all()


def test_replicates_give_the_mean_and_its_spread():
    sweep = planted_sweep(lambda run: {"p": [1.0, 1.0, 4.0][run["replicate"]]}, 3, **GRID)
    grid = trace_envelope(sweep.runs).grid
    assert set(grid["p"]) == {2} and np.allclose(grid["p_sd"], 3**0.5)


def test_unlike_runs_are_refused():
    with pytest.raises(ValueError, match="differ in k"):
        trace_envelope(planted_sweep(notched, k=[4, 8], **GRID).runs)


def test_a_gap_on_an_edge_is_named():
    sweep = planted_sweep(lambda run: NO_FIT if run["run"] == 0 else {}, **GRID)
    with pytest.raises(ValueError, match="Pr = 0, γ = 1 has none"):
        sweep_envelopes(sweep)


def test_a_sweep_has_an_envelope_for_each_k_at_the_setting_nearest_the_papers():
    sweep = planted_sweep(
        lambda run: {"q": run["k"] * run["delta_u"] * (run["placement"] == "uniform")},
        k=[4, 8],
        delta_u=[0.1, 0.5, 0.9],
        placement=["compact", "uniform"],
        **GRID,
    )
    envelopes = sweep_envelopes(sweep)
    assert [set(envelope.grid["q"]) for envelope in envelopes] == [{4.0}, {2.0}]
    assert envelopes[0].setting == {"k": 8, "delta_u": 0.5, "placement": "uniform"}


def test_stalled_runs_in_an_envelope_are_counted():
    sweep = planted_sweep(lambda run: {"final_fraction": run["p_rewire"]}, **GRID)
    assert sweep_envelopes(sweep)[0].stalled == 6


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, {"k": 8, "delta_u": 0.6}),
        ({"k": [4], "delta_u": [0.8], "rewiring": ["per_link"]}, {"k": 4, "delta_u": 0.8}),
        ({"side": [40]}, None),
        ({"delta_u": [0.7]}, None),
        ({"placement": ["compact"]}, None),
        ({"imitator_class": ["mine"]}, None),
    ],
)
def test_only_the_papers_setting_has_a_published_counterpart(change, expected):
    found = published_counterpart(sweep_envelopes(planted_sweep(notched, **GRID, **change))[0])
    assert (found and found.setting) == expected


def test_every_literature_product_is_a_credited_bass_model():
    products = literature_points()
    assert sorted(products["source"].value_counts()) == [11, 22]
    assert (products[["p", "q"]] > 0).all(axis=None)
