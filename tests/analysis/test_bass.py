import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brute, minimize

from analysis import bass_curve, bass_rate, fit_run, peak_time, published_table, takeoff_time
from model import ArrayDiffusionModel

CASES = [(0.03, 0.38), (0.001, 1.4), (3e-6, 0.03), (0.2, 0.05), (0.1, 0.0)]


@pytest.mark.parametrize(("p", "q"), CASES)
def test_the_curve_solves_bass_s_equation(p, q):
    t = np.linspace(0, 15 / (p + q), 30)
    solved = solve_ivp(
        lambda _, f: (p + q * f) * (1 - f), t[[0, -1]], [0], t_eval=t, rtol=1e-10, atol=1e-14
    )
    share = solved.y[0]
    np.testing.assert_allclose(bass_curve(t, p, q), share, atol=1e-7)
    np.testing.assert_allclose(bass_rate(t, p, q), (p + q * share) * (1 - share), atol=1e-7)


def test_peak_and_takeoff_are_where_the_rate_and_its_slope_are_highest():
    t = np.linspace(0, 20, 200_001)
    rate = bass_rate(t, 0.01, 0.5)
    assert peak_time(0.01, 0.5) == pytest.approx(t[rate.argmax()], abs=1e-3)
    assert takeoff_time(0.01, 0.5) == pytest.approx(t[np.diff(rate).argmax()], abs=1e-3)


def test_there_is_no_takeoff_without_enough_imitation():
    assert math.isnan(takeoff_time(0.1, 0.37))
    assert takeoff_time(0.1, 0.38) > 0
    assert peak_time(0.2, 0.1) == 0


def test_takeoff_times_match_the_published_table():
    table = published_table()
    ours = [takeoff_time(p, q) for p, q in zip(table["p"], table["q"], strict=True)]
    assert len(ours) == 360
    np.testing.assert_allclose(ours, table["takeoff"], atol=1e-4)


@pytest.mark.parametrize(("p", "q"), CASES)
def test_a_fit_recovers_an_exact_curve(p, q):
    fit = fit_run(0.4 * bass_curve(np.arange(int(32 / (p + q))), p, q))
    assert (fit.m, fit.p) == pytest.approx((0.4, p), rel=1e-4)
    assert fit.q == pytest.approx(q, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("max_q", [math.inf, 1.0])
@pytest.mark.parametrize(
    "keywords",
    [
        {"k": 4, "p_rewire": 0.04},
        {"placement": "compact"},
        {"placement": "compact", "p_rewire": 0.04, "innovator_share": 0.001},
        {"delta_u": 0.3, "gamma": 50},
        {"delta_u": 0.3, "delta_u_sd": 0.3},
    ],
    ids=["fast", "slow", "late", "stalled", "two phases"],
)
def test_a_fit_is_as_good_as_a_global_search(keywords, max_q):
    model = ArrayDiffusionModel(rng=1, **keywords)
    model.run_model()
    curve = model.curve
    t = np.arange(len(curve))

    def error(logs):
        p, q = np.exp(logs)
        return np.sum((curve[-1] * bass_curve(t, p, min(q, max_q)) - curve) ** 2)

    start = brute(error, [(-20, 0), (-7, 1)], Ns=40, finish=None)
    best = minimize(error, start, method="Nelder-Mead", options={"fatol": 1e-14}).fun
    fit = fit_run(curve, max_q=max_q)
    ours = np.sum((fit.curve(t) - curve) ** 2)
    assert fit.q <= max_q
    assert ours <= best * (1 + 1e-5)
    assert fit.r2 == pytest.approx(1 - ours / (len(curve) * curve.var()))
    assert fit.r2_uncentred == pytest.approx(1 - ours / (curve @ curve))


@pytest.mark.parametrize("curve", [[0.1], [0.1, 0.5, 1], [0.1, 0.2, 0.2, 0.2, 0.2], [0, 0, 0, 0]])
def test_a_run_too_short_to_fit_says_so(curve):
    fit = fit_run(curve)
    assert math.isnan(fit.p)
    assert "too short" in fit.reason


@pytest.mark.parametrize("curve", [[], [0.1, math.nan, 0.5, 1], [0.1, 0.5, 0.4, 1], [[0.1, 0.2]]])
def test_what_is_no_adoption_curve_is_refused(curve):
    with pytest.raises(ValueError, match="A curve must be"):
        fit_run(curve)
