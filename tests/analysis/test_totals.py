"""Totals with dips, gaps and uneven dates, and series that start late."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from analysis import bass_curve, fit_series, read_series
from analysis.fit import main
from analysis.sales import uncertainty
from analysis.sales.wording import about_forecast
from tests.analysis.test_series_fit import VCR, estimates

FILES = Path(__file__).parents[1] / "diffusion_io" / "sales"
PLANTED = pd.read_csv(FILES / "expected.csv").fillna("")
TRUTH = (80, 0.01, 0.45)


def total(t):
    return 80 * bass_curve(t, 0.01, 0.45)


def yearly(t):
    return pd.Series(total(t), 1994 + np.array(t))


@pytest.mark.parametrize("case", list(PLANTED.itertuples()), ids=PLANTED["file"])
def test_an_awkward_file_gives_its_planted_values(case, capsys, monkeypatch):
    monkeypatch.setattr(uncertainty, "STEPS", 16)  # the intervals are not looked at
    assert main([str(FILES / case.file), *case.flags.split(), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert [result[name] for name in "mpq"] == pytest.approx(
        [case.m, case.p, case.q], rel=case.tolerance
    )
    assert result["warnings"] == []


@pytest.mark.parametrize("method", ["nls", "cumulative"])
def test_a_late_start_with_gaps_is_fitted_and_filled_in(method):
    t = [5, 6, 9, 10, 14]
    fit = fit_series(yearly(t), cumulative=True, launch=1995, method=method)
    assert estimates(fit) == pytest.approx(TRUTH, rel=1e-5)
    assert np.vstack(fit.observed) == pytest.approx(np.array([t, total(t)]))
    assert np.cumsum(fit.series.values) == pytest.approx(total(np.arange(1, 15)), rel=1e-5)
    assert fit.forecast(2)["cumulative"].tolist() == pytest.approx(total([15, 16]), rel=1e-5)


def test_a_gap_counts_as_several_periods_errors():
    t = np.array([0, 1, 2, 6, 7, 8, 12, 13])
    totals = total(t[1:]) * np.random.default_rng(0).normal(1, 0.02, 7)
    best, covariance = optimize.curve_fit(
        lambda _, m, p, q: m * np.diff(bass_curve(t, p, q)),
        None,
        np.diff(totals, prepend=0),
        p0=TRUTH,
        sigma=np.sqrt(np.diff(t)),
    )
    fit = fit_series(pd.Series(totals, 1994 + t[1:]), cumulative=True)
    assert estimates(fit) == pytest.approx(best, rel=1e-4)
    assert (fit.m_se, fit.p_se, fit.q_se) == pytest.approx(covariance.diagonal() ** 0.5, rel=1e-3)


def test_sales_per_period_may_start_late_too():
    fit = fit_series(yearly(range(4, 15)).diff().dropna(), launch="1995")
    assert estimates(fit) == pytest.approx(TRUTH, rel=1e-5)
    assert fit.observed[1] == pytest.approx(total(np.arange(5, 15)), rel=1e-5)


@pytest.mark.parametrize(
    ("launch", "offset", "period"), [("1995", 0, "2007"), ("1995-07", 0.5, "2008-06")]
)
def test_uneven_dates_are_fitted_where_they_fall(launch, offset, period):
    days = pd.to_datetime(["1996-03-10", "1997-09-02", "1999-01-20", "2002-11-05", "2007-08-31"])
    years = (days - pd.Timestamp("1994-12-31")).days / 365.25 - offset
    fit = fit_series(pd.Series(total(years), days), cumulative=True, launch=launch)
    assert estimates(fit) == pytest.approx(TRUTH, rel=0.005)
    first = fit.forecast(1).iloc[0]
    assert (first["period"], first["cumulative"]) == (period, pytest.approx(total(13), rel=1e-3))


def test_a_large_first_total_is_pointed_out_until_the_launch_is_given():
    late = yearly(range(3, 18))
    assert "--launch" in fit_series(late, cumulative=True).warnings[0]
    assert fit_series(late, cumulative=True, launch=1995).warnings == ()


def test_totals_that_dip_look_cumulative_and_may_dip_again():
    series = read_series(FILES / "totals_with_dips.csv")
    assert "looks cumulative" in fit_series(series.values).warnings[0]
    assert fit_series(series, cumulative=True).forecast(1)["cumulative_low"][0] < series.values[-1]


def test_a_deep_fall_is_pointed_out():
    totals = total(np.arange(1, 19)) * np.append(np.ones(16), [0.9, 0.8])
    assert "falls by as much as 19%" in fit_series(totals, cumulative=True).warnings[0]


def test_zeros_at_the_end_are_doubted_only_after_high_sales():
    assert "stop dead from 11 on" in fit_series([*VCR, 0, 0]).warnings[0]
    assert not any("dead" in text for text in fit_series([*VCR, 2000, 500, 0, 0]).warnings)


def test_sales_that_are_just_nearing_their_peak_do_not_look_cumulative():
    assert not any("looks cumulative" in text for text in fit_series(VCR[:6]).warnings)


def test_a_series_that_only_rises_gets_the_market_size_of_both_readings():
    warning = fit_series(total(np.arange(1, 9))).warnings[0]
    assert "only rises" in warning and "and 80 as a running total" in warning
    assert "and 67,660 as a running total" in fit_series(VCR.cumsum()).warnings[0]
    assert "not determined as a running" in fit_series(2.0 ** np.arange(1, 9) - 1).warnings[0]
    assert not any("rises" in text for text in fit_series(VCR[:7]).warnings)


def test_a_fitted_peak_in_the_past_is_not_also_said_to_be_ahead():
    fit = fit_series([120, 190, 260, 480, 510, 700, 860, 1240, 1130, 1290, 1310])
    assert fit.peak == "10"
    assert fit.warnings[0].startswith("The fitted curve peaks in 10, but the latest period")


def test_a_pandas_series_is_fitted_oldest_first():
    fit = fit_series(pd.Series(VCR, range(1980, 1990))[::-1])
    assert (fit.p, fit.peak) == (pytest.approx(0.008789, rel=1e-4), "1986")
    assert fit_series(pd.DataFrame(VCR, range(1980, 1990))[::-1]).p == fit.p


@pytest.mark.parametrize("curve", ["blend", "bass", "gompertz"])
def test_a_percentage_stops_at_100(curve):
    shares = pd.Series(1.5 * total(np.arange(1, 12)), name="Owners (%)")  # m = 120
    for fit in (fit_series(shares, cumulative=True), fit_series(shares.diff().fillna(shares[0]))):
        assert any("m is over 100%" in warning for warning in fit.warnings)
        table = fit.forecast(20, curve=curve)
        assert table.filter(like="cumulative").max(axis=None) == 100
        assert shares.iloc[-1] + table["sales"].sum() == pytest.approx(100)


def test_a_percentage_passes_100_if_the_data_or_a_fixed_size_do():
    shares = pd.Series(1.5 * total(np.arange(1, 15)), name="Phones (%)")
    for fit in (
        fit_series(shares, cumulative=True),
        fit_series(shares[:11], cumulative=True, m=120),
    ):
        assert fit.forecast(20, curve="bass")["cumulative"].max() == pytest.approx(120, rel=0.01)


def test_rising_percentages_that_add_up_to_over_100_are_totals():
    shares = pd.Series([0.5, 1, 1.5, 2, 3, 5, 7, 10, 16, 25, 33], name="share of homes (%)")
    fit = fit_series(shares)
    assert fit.m == fit_series(shares, cumulative=True).m
    assert "read as running totals" in fit.warnings[0]
    assert not fit_series(shares.rename("homes")).from_totals


@pytest.mark.parametrize(("scale", "words"), [(1.5, "100 in 12"), (0.015, "1 in 12")])
def test_totals_that_may_be_shares_are_pointed_out_and_the_advice_stops_them(scale, words):
    shares, whole = scale * total(np.arange(1, 12)), int(words.split()[0])
    said = about_forecast(fit_series(shares, cumulative=True).to_dict())
    assert f"passes {words}" in " ".join(said)
    capped = fit_series(shares, cumulative=True, m=whole).forecast(20)
    assert capped["cumulative_high"].max() == pytest.approx(whole)


def test_the_backtest_repeats_the_last_rate_across_gaps():
    result = fit_series(yearly([1, 2, 3, 5, 7, 10]), cumulative=True).backtest()
    assert result["last_value_repeated"] == pytest.approx(3 * (total(7) - total(5)) / 2)
    assert result["forecast"] == pytest.approx(total(10) - total(7), rel=1e-3)
