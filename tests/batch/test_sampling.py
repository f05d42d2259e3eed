"""The sample of markets, against markets that were planted."""

import pickle
from contextlib import nullcontext
from unittest.mock import patch

import numpy as np
import pytest
from scipy import stats

from analysis import bass_curve, fit_run, fit_series
from batch import calibrate_market, price_campaign
from batch.calibration import matching, sampling
from batch.calibration.evidence import Coefficients, Sales
from batch.calibration.families import all_markets
from batch.calibration.sampling import tabulate
from batch.calibration.shortlist import Screen
from batch.campaigns.wording import gamma_note, sample_cells
from diffusion_io.series.periods import Calendar
from diffusion_io.series.series import Series
from model.engines import quickest_model

TRUTH = {"side": 40, "k": 4, "p_rewire": 0.05, "innovator_share": 0.1, "gamma": 16}
TRUTH |= {"delta_u": 0.55, "delta_u_sd": 0.1}
KNOWN = {name: TRUTH[name] for name in ("side", "k", "delta_u_sd")}
TERMS = {"profit": 1, "horizon": 5, "progress": False, "least_effect": False}


def few_runs(wave=40):
    """Few unknowns need few runs."""
    return patch.multiple(sampling, FIRST_WAVE=80, WAVE=wave, CANDIDATES=50 * wave, MOST_DRAWS=5)


def sample(*target, wave=40, **known):
    with few_runs(wave):
        return calibrate_market(*target, **{"markets": 50, "workers": 1, "progress": False} | known)


class LastFirst:
    """Workers that get copies of their tasks and finish out of turn, but take no time to start."""

    def map(self, function, tasks):
        return map(pickle.loads(pickle.dumps(function)), tasks[::-1])


def curve(params, seed, ticks):
    return quickest_model(rng=seed, **params).curve.take(ticks, mode="clip")


@pytest.fixture(scope="module")
def fit():
    sales = np.diff(curve(TRUTH, 1, range(1, 11)), prepend=0) * 50_000
    return fit_series(sales * np.random.default_rng(0).lognormal(0, 0.1, 10))


@pytest.fixture(scope="module")
def calibration(fit):
    return sample(fit, **KNOWN)


def test_each_market_s_own_run_gives_the_sales(fit, calibration):
    assert calibration.matched == len(calibration.markets) == 50
    runs = [curve(m.params, m.seed, range(1, 11)) * m.m / m.reach for m in calibration.markets]
    sales = np.array(fit.series.values)
    errors = (np.diff(runs, prepend=0) - sales) / sales.max()
    assert np.sqrt(np.mean(errors**2, axis=1)).max() < 0.25
    assert np.median(runs, axis=0) == pytest.approx(fit.observed[1], rel=0.15, abs=1500)


def test_the_range_holds_the_true_gain_and_the_deciding_fact_narrows_it(fit, calibration):
    louder = TRUTH | {"gamma": 32}
    truth = 50_000 * np.mean([curve(louder, s, 5) - curve(TRUTH, s, 5) for s in range(20)])
    unsure = price_campaign(calibration, ["0:2x"], **TERMS)
    name = unsure.unknowns[0].name
    surer = price_campaign(sample(fit, **KNOWN, **{name: TRUTH[name]}), ["0:2x"], **TERMS)
    wide, narrow = (next(campaign.options.itertuples()) for campaign in (unsure, surer))
    assert wide.gain_low < truth < wide.gain_high
    assert narrow.gain_low < truth < narrow.gain_high
    assert surer.markets[0].std() < 0.8 * unsure.markets[0].std()
    assert name not in surer.markets


def test_a_known_reach_gives_one_answer_on_any_lattice(fit):
    # 16 agents of 1,600 are 500 of the 50,000 people.
    louder = TRUTH | {"gamma": 32}
    truth = 50_000 * np.mean([curve(louder, s, 5) - curve(TRUTH, s, 5) for s in range(20)])
    facts = KNOWN | {"innovator_share": 0.1, "reached": 500}
    for side, gamma in [(30, 9), (60, 36)]:
        result = sample(fit, **facts | {"side": side})
        assert result.matched == 50
        assert np.median([m.params["gamma"] for m in result.markets]) == pytest.approx(gamma, 0.15)
        campaign = price_campaign(result, ["0:2x", "0:reached=1000", "0:reached=+500"], **TERMS)
        assert campaign.options["gain"].tolist() == pytest.approx([truth] * 3, rel=0.15)
        assert not {"gamma", "reached"} & {unknown.name for unknown in campaign.unknowns}


def test_the_reach_is_shown_and_advised_in_the_sales_unit(calibration):
    (row,) = [row for row in sample_cells(calibration) if row["flag"] == "--reached"]
    assert "buy through advertising alone" in row["they differ in"]
    for market in calibration.markets:  # m has the noise of the total sold, and the reach has not
        agents = min(market.params["gamma"], round(1600 * market.params["innovator_share"]))
        people = agents * market.m / market.reach / 1600
        assert market.reached * market.tick_length == pytest.approx(people, rel=0.2)


@pytest.mark.parametrize(
    ("facts", "message"),
    [
        ({"reached": 500, "gamma": 16}, "Give only one"),
        ({"reached": 1e6}, "the whole market is about"),
        ({"reached": 0}, "reached must be"),
        ({"reached": 10, "tick_length": 1}, r"a side of at least \d+"),
    ],
)
def test_a_reach_that_cannot_be_used_is_refused(fit, facts, message):
    with pytest.raises(ValueError, match=message):
        sample(fit, **KNOWN, **facts)


def test_a_rule_s_parameter_is_recovered():
    known = {"side": 30, "k": 8, "p_rewire": 0.3, "innovator_share": 0.01, "gamma": 9}
    known |= {"rule": "bass", "spontaneous": 0.02}
    fits = [fit_run(quickest_model(rng=s, influence=0.5, **known).curve) for s in range(9)]
    p, q = np.mean([(run.p, run.q) for run in fits], axis=0)
    result = sample(p, q, **known)
    assert list(tabulate(result.markets)) == ["influence"]
    assert tabulate(result.markets)["influence"].median() == pytest.approx(0.5, abs=0.05)
    assert result.params["influence"] == pytest.approx(0.5, abs=0.05)
    for market in result.markets[:5]:
        run = fit_run(quickest_model(rng=market.seed, **market.params).curve)
        assert (abs(np.log([run.p / p, run.q / q])) < [0.2, 0.1]).all()


def test_seasonal_monthly_sales_are_matched_in_whole_years():
    months = np.arange(121)
    sales = np.diff(bass_curve(months / 12, 0.02, 0.6)) * np.tile([1] * 11 + [3], 10) * 1e5
    series = Series(tuple(sales), calendar=Calendar("month", first=12 * 2000))
    result = sample(fit_series(series), side=40, k=4, p_rewire=0.01, delta_u=0.6, delta_u_sd=0.15)
    assert result.matched == 50
    assert min(market.tick_length for market in result.markets) > 1
    adopters = price_campaign(result, ["0:2x"], **TERMS).curves["baseline"]
    assert adopters[60] == pytest.approx(sales[:60].sum(), rel=0.1)


def test_facts_that_the_sales_contradict_get_a_warning_and_workers_change_nothing(fit):
    known = TRUTH | {"side": 20, "delta_u": 0.9, "gamma": 40}
    result = sample(fit, wave=1, **known)
    with patch.object(matching, "local_workers", lambda _: nullcontext(LastFirst())):
        assert sample(fit, wave=1, workers=2, **known).markets == result.markets
    assert result.matched == 0
    assert "gamma counts simulated agents: 40 of them" in gamma_note(result)
    campaign = price_campaign(result, ["0:2x"], **TERMS)
    assert any("Only 0 of the 50 scenarios match" in warning for warning in campaign.warnings)
    assert campaign.headline.startswith("No sure answer")
    assert "Do not act" in campaign.advice


def test_the_screen_passes_the_good_points_and_few_others():
    def misses(points):
        return np.column_stack([points[:, 0] - points[:, 1] ** 2, points[:, 2] - 0.3])

    seen, fresh = np.split(np.random.default_rng(0).random((20_600, 4)), [600])
    passes = Screen.fit(seen, misses(seen), 0.1).excess(fresh) == 0
    assert passes[np.linalg.norm(misses(fresh), axis=1) < 0.1].mean() > 0.97
    assert passes.mean() < 0.15


def test_the_true_curve_is_within_the_noise_of_its_own_sales_19_times_in_20():
    truth, rng = bass_curve(np.arange(41), 0.01, 0.6), np.random.default_rng(0)
    within, tolerances = [], []
    for _ in range(40):
        fit = fit_series(np.diff(truth[:13]) * rng.lognormal(0, 0.2, 12))
        sales = Sales(*fit.observed, fit.p, fit.q)
        within.append(np.linalg.norm(sales.misses(truth, 1)) <= sales.tolerance())
        tolerances.append(sales.tolerance())
    assert np.mean(within) >= 0.9
    assert np.median(tolerances) < 0.25


def test_a_size_that_is_given_is_kept_and_one_that_is_not_follows_the_sales():
    run, times = np.array([0.1, 0.2, 0.4, 0.6, 0.7, 0.8]), np.arange(1.0, 4)
    free, fixed = (Sales(times, run[1:4] * 100, 0.1, 0.5, m) for m in (None, 160))
    assert free.misses(run, 1) == pytest.approx([0] * 3)
    assert free.size(run, 1, misfit=0.1, luck=0) == pytest.approx(80)
    assert 84 < free.size(run, 1, misfit=0.1, luck=1) < 88
    assert (fixed.misses(run, 1) > 0.3).all()
    assert fixed.size(run, 1, misfit=0.1, luck=1) == 160
    saved = Coefficients.of_fit({"p": 0.1, "q": 0.5, "m": 80, "intervals": {"m": [60, 200]}})
    sizes = [saved.size(run, 1, 0, luck) for luck in stats.norm.ppf([0.025, 0.5, 0.975])]
    assert sizes == pytest.approx([60, 80, 200], rel=1e-3)


@pytest.mark.parametrize(
    ("known", "searched"),
    [
        ({"gamma": 5, "k": 4}, "p_rewire innovator_share delta_u delta_u_sd"),
        ({"topology": "random", "innovators": [1]}, "release_ticks delta_u delta_u_sd k"),
        ({"rule": "cascade", "p_rewire": 0}, "release_ticks innovator_share k influence"),
        (
            {"temperature": 0.1, "delta_u": [0.5] * 400, "gamma": 5, "k": 4},
            "p_rewire innovator_share",
        ),
    ],
)
def test_only_what_is_unknown_and_has_an_effect_is_searched(known, searched):
    assert list(all_markets(known | {"side": 20}).ranges) == searched.split()
