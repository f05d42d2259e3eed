"""The figures show the data they are given. Whether they look well is for the eye."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis.figures.comparison import plot_comparison
from analysis.figures.effects import plot_effects
from analysis.figures.envelope import plot_envelope
from analysis.figures.fits import plot_fits
from analysis.figures.placement import plot_placement
from analysis.figures.pq_map import plot_pq_map
from analysis.figures.takeoff import plot_takeoff
from analysis.literature import literature_points
from analysis.study.envelope import published_envelopes
from analysis.study.published import compare_with_published
from analysis.study.selection import without_effect
from batch import run_sweep
from model.market.parameters import Parameters
from tests.analysis.planted import planted_sweep


@pytest.fixture(scope="module")
def sweep():
    """Four of the paper's cells at full size, with each placement."""
    cells = {"k": 8, "delta_u": 0.6, "gamma": [200, 500], "p_rewire": [0, 0.04]}
    return run_sweep(replicates=2, workers=1, progress=False, **cells)


def test_each_panel_of_fits_shows_its_own_run_and_a_fit_through_it(sweep):
    panel = plot_fits(sweep).axes[3]
    run = sweep.runs.query("gamma == 500 and p_rewire > 0 and placement == 'uniform'").iloc[0]
    simulated, fitted = panel.lines
    assert panel.get_title("left") == "(d) γ = 500, Pr = 0.04"
    assert np.array_equal(simulated.get_ydata(), sweep.curve(run["run"]))
    on_fit = np.interp(simulated.get_xdata(), *fitted.get_data())
    assert on_fit == pytest.approx(simulated.get_ydata(), abs=0.05)


def test_the_comparison_puts_published_across_and_simulated_up(sweep):
    comparison = compare_with_published(sweep)
    drawn = plot_comparison(comparison).axes[1].lines[0].get_xydata()
    assert np.array_equal(drawn, comparison.rows[["q_published", "q"]])


def test_each_lattice_is_under_the_name_of_its_placement(sweep):
    panels = plot_placement(sweep).axes
    for panel, (run, ticks) in zip(panels[:3], sweep.snapshots.items(), strict=True):
        assert sweep.runs["placement"][run] in panel.get_title("left")
        assert np.array_equal(panel.images[0].get_array(), ticks)


def test_arrows_point_to_higher_gamma_and_higher_rewiring():
    texts = plot_envelope(published_envelopes()[0]).axes[0].texts
    steps = np.array([np.subtract(text.xy, text.xyann) for text in texts if text.arrow_patch])
    assert (steps[:2, 0] > 0).all() and (steps[2:, 1] > 0).all() and len(steps) == 4


def test_the_map_keeps_extreme_points_in_view_and_counts_those_inside():
    envelopes, products = published_envelopes(), literature_points()
    mine = pd.DataFrame({"p": [0.01, 0.01, 2.0], "q": [0.45, 0.0, 0.1]})
    figure = plot_pq_map(envelopes, products, points=mine, highlights={"$1 or $2": (1e-12, 3)})
    figure.draw_without_rendering()
    axes = figure.axes[0]
    places = axes.transData.transform([*products[["p", "q"]].values, *mine.values, (1e-12, 3)])
    assert all(axes.bbox.contains(*place) for place in places)
    labels = {text.get_text() for text in figure.legends[0].texts}
    assert {"Yours, inside (1)", "Yours, outside (2)", "$1 or $2"} <= labels
    assert "68" in figure.get_supxlabel()


def test_takeoff_has_a_row_for_each_k_and_leaves_other_placements_out():
    def formula(run):
        return {"takeoff": run["k"] / run["gamma"] + 99 * (run["placement"] == "compact")}

    axes = {"k": [4, 8], "gamma": [1, 2], "p_rewire": [0, 0.1], "placement": ["uniform", "compact"]}
    panels = plot_takeoff(planted_sweep(formula, **axes)).axes
    first_lines = [panel.lines[0].get_ydata().tolist() for panel in panels]
    assert first_lines == [[8, 4], [8, 8], [4, 2], [4, 4]]


def test_effects_hold_other_axes_where_every_value_of_an_unbalanced_axis_exists():
    result = planted_sweep(
        lambda run: {"q": run["k"] + len(run["topology"])},
        topology=["lattice", "random"],
        k=[4, 8],
    )
    result = replace(result, runs=result.runs.query("topology == 'lattice' or k == 4"))
    row = plot_effects(result).subfigs[result.axes.index("topology")]
    assert row.axes[1].lines[0].get_ydata().tolist() == [4 + 7, 4 + 6]
    assert "k = 4" in row.get_suptitle()


@pytest.mark.parametrize(
    "given", [{}, {"topology": "random"}, {"topology": "fully_mixed"}, {"innovators": (0,)}]
)
def test_figures_and_model_agree_on_which_parameters_have_no_effect(given):
    runs = pd.DataFrame([{"topology": "lattice"} | given])
    assert without_effect(runs) == set(Parameters(side=10, **given).unused())
