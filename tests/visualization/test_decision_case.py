"""The Explain and Decide steps, without a browser."""

import pytest

from analysis import fit_series
from batch import Calibration, price_campaign
from batch.calibration.trials import try_setting
from batch.campaigns.baselines import MISSED_TARGET
from tests.analysis.test_series_fit import VCR
from tests.batch.test_from_now import observed
from visualization.state.decision_case import DecisionCase
from visualization.state.job import Job
from visualization.state.shown import Shown


def ended(job):
    job.look(wait=None)
    return job


@pytest.fixture
def case():
    """Two small settings, of which only the first reaches the target."""
    case = DecisionCase()
    markets = [{"side": 60, "gamma": gamma} for gamma in (20, 5)]
    target = try_setting(markets[0], [1], 1, 1)
    trials = tuple(try_setting(market, [1], target.p, target.q) for market in markets)
    calibration = Calibration(target.p, target.q, False, trials, market_size=5000)
    case.calibrating = ended(Job(lambda _: Shown(calibration, "")))
    case.enter_term("replicates", "3")
    case.enter_term("horizon", "9")
    return case


def test_the_chosen_setting_and_the_typed_terms_are_what_is_priced(case):
    case.choose(2)
    typed = {"profit": "3", "gamma1": "", "delta_u1": "+0.2", "until1": "2", "profit_cut1": "1"}
    for name, text in typed.items():
        case.enter_term(name, text)
    case.price()
    campaign = ended(case.pricing).result.value
    expected = price_campaign(
        {"side": 60, "gamma": 5},
        ["100:reached=1.5x", "500:delta_u=+0.2,until=2,profit_cut=1"],
        market_size=5000,
        profit=3,
        horizon=9,
        replicates=3,
        progress=False,
    )
    assert campaign.options.equals(expected.options)
    assert MISSED_TARGET in campaign.warnings


@pytest.mark.parametrize(("sales", "start"), [(VCR[:7], "now"), (VCR, "launch")])
def test_a_product_that_is_still_selling_is_priced_from_now(case, sales, start):
    calibration = case.calibration.of_fit({**observed(sales), "m": 5000})
    case.calibrating = ended(Job(lambda _: Shown(calibration, "")))
    assert case.terms()["start"] == start


def test_half_an_option_is_refused_and_a_new_entry_discards_the_old_answer(case):
    case.enter_term("gamma2", "3x")
    case.price()
    assert "Investment is empty" in ended(case.pricing).notices.error
    case.enter_term("investment2", "5")
    assert case.pricing is None


def test_advertising_s_reach_is_asked_for_in_the_sales_unit(case):
    case.enter_fact("reached", "1e9")
    case.calibrate(fit_series(VCR))
    assert "the whole market is about 67,660" in ended(case.calibrating).notices.error


def test_a_new_fact_discards_the_calibration_and_is_checked(case):
    case.enter_fact("innovator_share", "7")
    assert case.calibration is None
    case.calibrate(fit_series([747, 1480, 2646, 5118, 5777, 5982]))
    assert "from 0 to 1" in ended(case.calibrating).notices.error
