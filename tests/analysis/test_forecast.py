from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis import bass_curve, fit_series, forecast_new_product
from benchmarks.backtest import Cut, score
from tests.analysis.test_series_fit import VCR, bass_sales

OUTLASTING = np.maximum(bass_sales(25), 150 * (np.arange(25) > 10))  # replacements keep it going


def quarterly(values):
    return pd.Series(values, pd.period_range("2001Q3", periods=len(values), freq="Q"))


def test_the_curve_alone_gives_the_released_forecast():
    first = fit_series(VCR).forecast(1, curve="bass").iloc[0]
    assert [round(first[name]) for name in ("sales", "low", "high")] == [3047, 2156, 5248]


def test_a_true_bass_curve_is_trusted():
    clean = bass_sales(20)
    fit = fit_series(clean[:15] * np.random.default_rng(0).normal(1, 0.05, 15))
    result = fit.to_dict(5)
    assert result["bass_weight"] > 0.9
    assert sum(row["sales"] for row in result["forecast"]) == pytest.approx(
        clean[15:].sum(), rel=0.1
    )


def test_a_product_that_outlasts_its_curve_is_not_written_off():
    fit, outcome = fit_series(OUTLASTING[:20]), OUTLASTING[20:].sum()
    assert fit.forecast(5, curve="bass")["sales"].sum() < outcome / 5
    last = fit.forecast(5, level=0.8).iloc[-1]
    assert outcome / 3 < last["cumulative"] - OUTLASTING[:20].sum() < outcome
    assert last["cumulative_low"] < OUTLASTING.sum() < last["cumulative_high"]


@pytest.mark.parametrize(
    "end", [[30, 2, 1], [54.7, 3.5, 0.17], [30, 2], [350, 120, 40], [30, 2, 0]]
)
def test_sales_that_have_collapsed_do_not_return(end):
    sales = [10, 25, 60, 100, 140, 150, 200, 230, 260, 500, 800, *end]
    assert fit_series(sales).forecast(5)["sales"].max() < max(1.5 * end[-1], 1)


def test_one_bad_period_in_a_zigzag_is_no_collapse():
    sales = [10, 60, 25, 140, 70, 200, 90, 230, 110, 260, 8]
    assert fit_series(sales).forecast(1)["sales"][0] > 80


def test_intervals_hold_sales_that_wander_off_the_curve():
    rng, held = np.random.default_rng(4), []
    for _ in range(20):
        sales = bass_sales(17, q=0.3) * np.exp(rng.normal(0, 0.35, 17).cumsum())
        last = fit_series(sales[:12]).forecast(5, level=0.8).iloc[-1]
        held.append(last["cumulative_low"] < sales.sum() < last["cumulative_high"])
    assert 0.65 <= np.mean(held) < 1


@pytest.mark.parametrize("sales", [VCR, OUTLASTING, 2.0 ** np.arange(8), [5, 30, 4, 28, 0, 0]])
def test_the_estimate_is_inside_its_interval_however_far_ahead(sales):
    fit = fit_series(sales)
    near, far = fit.forecast(5), fit.forecast(300)
    for prefix, column in (("", "sales"), ("cumulative_", "cumulative")):
        assert (near[f"{prefix}low"] < near[column]).all()
        assert (near[column] < near[f"{prefix}high"]).all()
    assert np.isfinite(far.drop(columns="period")).all(axis=None)
    pd.testing.assert_frame_equal(near, far[:5])


def test_a_fixed_market_is_never_exceeded():
    size = OUTLASTING.sum() + 200
    assert fit_series(OUTLASTING, m=size).forecast(20)["cumulative_high"].max() == pytest.approx(
        size
    )


def test_a_gompertz_curve_is_recovered_and_continued():
    sales = np.diff(900 * np.exp(-6 * np.exp(-0.3 * np.arange(16))))
    result = fit_series(sales[:10]).to_dict(5, curve="gompertz")
    assert result["gompertz"] == pytest.approx({"m": 900 * (1 - np.exp(-6)), "a": 6, "b": 0.3})
    assert [row["sales"] for row in result["forecast"]] == pytest.approx(sales[10:])


def test_seasons_are_found_and_carried_forward():
    sales = bass_sales(26, p=0.005, q=0.2) * np.resize([0.8, 1.6, 0.7, 0.9], 26)
    result = fit_series(quarterly(sales[:22])).to_dict(4)
    planted = {"2007Q1": 0.7, "2007Q2": 0.9, "2007Q3": 0.8, "2007Q4": 1.6}
    assert result["seasonal_factors"] == pytest.approx(planted, rel=0.01)
    assert [row["sales"] for row in result["forecast"]] == pytest.approx(sales[22:], rel=0.02)


def test_noise_is_no_season():
    sales = bass_sales(24, q=0.2) * np.random.default_rng(1).normal(1, 0.2, 24)
    assert fit_series(quarterly(sales)).forecaster.factors is None


def test_the_backtest_is_the_forecast_from_the_earlier_periods_alone():
    earlier = fit_series(VCR[:8]).forecast(2).iloc[-1]
    assert fit_series(VCR).backtest() == pytest.approx(
        {
            "first_period": "9",
            "last_period": "10",
            "actual": VCR[8] + VCR[9],
            "forecast": earlier["cumulative"] - VCR[:8].sum(),
            "low": earlier["cumulative_low"] - VCR[:8].sum(),
            "high": earlier["cumulative_high"] - VCR[:8].sum(),
            "last_value_repeated": 2 * VCR[7],
        }
    )
    assert fit_series(VCR[:4]).backtest() is None


def test_a_long_series_is_forecast_period_by_period():
    clean = bass_sales(2010, m=1e6, p=1e-4, q=2e-3)
    sales = clean * np.random.default_rng(0).normal(1, 0.1, clean.size)
    forecast = fit_series(sales[:2000]).forecast(10)
    assert forecast["sales"].tolist() == pytest.approx(clean[2000:], rel=0.05)
    assert (forecast["high"] / forecast["sales"]).mean() == pytest.approx(1.196, abs=0.06)


def test_a_new_product_follows_its_curve_until_nearly_all_have_adopted():
    table = forecast_new_product(1000, 0.03, 0.38, launch="2030-05", period="quarter")
    assert table["cumulative"].tolist() == pytest.approx(1000 * bass_curve(table["t"], 0.03, 0.38))
    assert table["cumulative"].iloc[-2] < 990 <= table["cumulative"].iloc[-1]
    assert table["period"].tolist()[:2] == ["2030-07", "2030-10"]
    assert list(table) == list(fit_series(VCR).forecast(1))


def test_the_benchmarks_scores_match_a_case_worked_by_hand():
    # The last value repeated gives 5. It is out by a factor of 4 each time, and the forecast by 2.
    made = [Cut("", np.ones(5), outcome, None) for outcome in (20, 1.25)]
    scores = score(made, np.array([[5, 8, 10, 15, 30], [0.5, 1, 2.5, 3, 4]]))
    assert [scores[name] for name in ("error", "held_80", "held_95")] == pytest.approx(
        [0.5, 0.5, 1]
    )


def test_the_blend_is_a_weighted_geometric_mean():
    blend = fit_series(VCR).forecaster.blend
    edges, floor = np.array([10.0, 11]), 0.03 * VCR.mean()
    curve, trend = blend.posterior.median(edges) + floor, blend.trend(edges) + floor
    halfway = replace(blend, doubt=blend.constants.doubt)
    assert halfway.estimate(edges) + floor == pytest.approx(np.sqrt(curve * trend))


def test_the_market_size_of_a_badly_fitting_series_is_not_near_nothing():
    sales = [0.1, 0.3, 0.6, 2, 11, 8, 9, 4, 21, 12, 5, 2, 4, 0, 1, 2, 0.1, 1, 2, 2, 1, 0.4, 0.1, 2]
    assert fit_series(sales).intervals()["m"][0] > 0.4 * sum(sales)
