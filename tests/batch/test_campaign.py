import networkx as nx
import numpy as np
import pytest
from scipy import stats

from batch import price_campaign, run_sweep

# Four innovators with one follower each. Of the 8 people, those who adopt in ticks 0, 1, 2, ...
#   gamma = 1:  1 2 2 2 1        gamma = 2:  2 4 2        gamma = 4:  4 4
PAIRS = {"graph": nx.Graph((i, i + 4) for i in range(4)), "innovators": range(4), "gamma": 1}
TERMS = {"market_size": 8000, "profit": 0.01, "horizon": 1, "replicates": 3, "progress": False}


def price(options, baseline=PAIRS, **terms):
    return price_campaign(baseline, options, **TERMS | terms)


def test_a_case_worked_by_hand():
    # Each person is worth 10. By tick 1 the baseline has 3, and the options 6 and 8.
    campaign = price([(12, 2), (45, "4x")], min_return=10)
    options = campaign.options
    assert options["gain"].tolist() == pytest.approx([30 - 12, 50 - 45])
    assert options["gain_low"].tolist() == pytest.approx([18, 5])
    assert options["break_even"].tolist() == pytest.approx([30, 50])
    assert options["extra_adopters"].tolist() == [3000, 5000]
    assert options["chance"].tolist() == [1, 0]
    assert campaign.best == 0


def test_discounting_worked_by_hand():
    campaign = price([(0, 4)], horizon=50, discount_rate=1.0)
    baseline, option = 1 + 2 / 2 + 2 / 4 + 2 / 8 + 1 / 16, 4 + 4 / 2
    assert campaign.options["gain"][0] == pytest.approx(10 * (option - baseline))


def test_the_best_option_may_be_none():
    assert price([(12, 2)], min_return=18.01).best is None
    late = price([(1, 4)], horizon=50)
    assert late.best is None
    assert any("only through discounting" in warning for warning in late.warnings)


def test_the_interval_is_a_paired_t_interval_and_an_early_horizon_gets_a_warning():
    market = {"side": 40, "k": 8, "p_rewire": 0.02, "delta_u": 0.6, "placement": "uniform"}
    campaign = price([(0, 20)], market | {"gamma": 5}, horizon=4, replicates=8)
    result = run_sweep(**market, gamma=[5, 20], replicates=8, workers=1, progress=False)
    earned = np.array([80 * result.curve(run)[4] for run in range(16)])
    interval = stats.ttest_rel(earned[1::2], earned[::2]).confidence_interval()
    (row,) = campaign.options.itertuples()
    assert (row.gain_low, row.gain_high) == pytest.approx(tuple(interval))
    assert row.takeoff_change == pytest.approx(
        result.runs.groupby("gamma")["takeoff"].mean().diff()[20]
    )
    assert row.takeoff_change < 0
    assert any("before takeoff" in warning for warning in campaign.warnings)
    assert len(campaign.plot().axes[0].patches) == 1


@pytest.mark.parametrize(
    ("options", "terms", "message"),
    [
        ([], {}, "Give 1 to"),
        ([5], {}, "a pair"),
        ([(-1, 2)], {}, "investment must be"),
        ([(1, 0)], {}, "gamma must be"),
        ([(1, "double")], {}, "such as 2x"),
        ([(1, 2)], {"market_size": None}, "market size"),
        ([(1, 2)], {"horizon": 2.5}, "horizon must be"),
        ([(1, 2)], {"discount_rate": 5}, "discount_rate must be"),
        ([(1, 2)], {"profit": float("nan")}, "profit must be"),
    ],
)
def test_wrong_terms_are_refused(options, terms, message):
    with pytest.raises(ValueError, match=message):
        price(options, **terms)
