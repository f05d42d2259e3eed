import networkx as nx
import numpy as np
import pytest
from scipy import stats

from batch import Option, price_campaign, run_sweep
from batch.campaigns.outcomes import plan
from model import Parameters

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


def test_advertising_that_is_later_cut_worked_by_hand():
    # Two innovators, then one a tick: 2 3 2 1 adopt, for the baseline's 1 2 2 2 1.
    for option in ["0:2x,1:gamma=1", (0, {0: {"gamma": 2}, 1: {"gamma": "1x"}})]:
        assert price([option]).curves[0].tolist() == [2000, 5000, 7000, 8000, 8000]


def test_a_discount_widens_the_market_and_costs_only_while_it_lasts():
    # At this delta_u no follower ever adopts. The offer wins those of ticks 0 and 1's innovators.
    reluctant = PAIRS | {"delta_u": -1.5}
    offer = Option(1, {0: {"delta_u": "+1"}}, until=2, profit_cut=0.004)
    campaign = price([offer, "1:delta_u=+1,3:delta_u=1x,profit_cut=0.004"], reluctant, horizon=9)
    assert campaign.options["extra_adopters"].tolist() == [2000, 2000]
    # Two more people at 10 each, but 4 off for the three innovators and two followers by tick 2.
    assert campaign.options["gain"].tolist() == pytest.approx([20 - 5 * 4 - 1] * 2)
    assert not any("sales forward" in warning for warning in campaign.warnings)
    # By tick 1, three people at 6 each, for the baseline's two at 10.
    assert price([offer], reluctant).options["gain"][0] == pytest.approx(18 - 20 - 1)


def test_the_cut_follows_the_price_and_not_the_advertising():
    both = Option.parse("0:gamma=2x,2:delta_u=+0.1,4:delta_u=+0,profit_cut=1")
    assert plan(both, Parameters()).discounted == {0: False, 2: True, 4: False}
    assert plan(Option.parse("0:2x,until=1"), Parameters()).discounted == {0: True, 2: False}


def test_an_option_builds_on_the_baseline_s_own_changes():
    baseline = Parameters(gamma=10, changes={2: {"gamma": 30, "alpha": 0.4}})
    changes = plan(Option.parse("0:2x,until=3"), baseline).changes
    assert changes == {0: {"gamma": 20}, 2: {"gamma": 60, "alpha": 0.4}, 4: {"gamma": 30}}


def test_rounding_to_ticks_and_whole_people_is_right_on_average():
    # Six months are half a tick of twelve, and 1.25 times 2 people are 2.5.
    option, dithers = Option.parse("0:1.25x,until=6"), np.arange(0.05, 1, 0.1)
    plans = [plan(option, Parameters(gamma=2), 12, dither).changes for dither in dithers]
    assert np.mean([max(changes) - 1 for changes in plans]) == 0.5
    assert np.mean([changes[0]["gamma"] for changes in plans]) == 2.5
    assert plan(Option.parse("0:5"), Parameters(), 12).changes == {0: {"gamma": 60}}


@pytest.mark.parametrize(
    ("option", "caution"),
    [("0:delta_u=0.1", "no higher than"), ("0:alpha=3x", "stops at 1.0"), ("0:9", "4 innovators")],
)
def test_an_option_that_cannot_do_what_it_says_gets_a_warning(option, caution):
    assert caution in " ".join(price([option]).warnings)
    assert caution not in " ".join(price(["0:2x,delta_u=+0.1"]).warnings)


def test_a_rule_s_own_parameter_is_a_lever():
    never = PAIRS | {"rule": "cascade", "influence": 0}
    assert price(["0:influence=1"], never, horizon=9).options["extra_adopters"][0] == 4000


def test_the_least_effect_is_where_the_gain_just_clears_the_minimum_return():
    # 1,000 innovators and nobody else: by tick 1, twice gamma have adopted, each worth 1.
    alone = {"graph": nx.empty_graph(1000), "innovators": range(1000), "gamma": 100}
    terms = {"market_size": 1000, "profit": 1, "replicates": 2, "min_return": 10}
    options = ["30:1.6x", "30:1.05x", "30:reached=500", "390:2x", "900:2x", "30:delta_u=+0.1"]
    table = price(options, alone, **terms).options
    assert table["least_rise"][:5].tolist() == pytest.approx([0.2] * 3 + [2, np.inf], rel=0.04)
    assert table["pays_if"][0] == "30 pays if advertising then reaches 20% more people."
    assert "does not pay, however many" in table["pays_if"][4]
    assert table["least_share"][5] == np.inf


def test_the_least_effect_of_a_discount_allows_for_its_cost():
    # Each follower needs a delta_u above -1, which is half of the rise that is assumed.
    table = price(["1:delta_u=+1,profit_cut=0.001"], PAIRS | {"delta_u": -1.5}, horizon=9).options
    assert table["least_share"][0] == pytest.approx(0.5, rel=0.05)
    dear = price(["1:delta_u=+1,profit_cut=0.006"], PAIRS | {"delta_u": -1.5}, horizon=9).options
    assert dear["least_share"][0] == np.inf  # 8 people at 4 each are less than 4 at 10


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
        (["1:gama=2x"], {}, "Did you mean 'gamma'"),
        (["1:side=2x"], {}, "side cannot change"),
        (["1:2x,untill=3"], {}, "Did you mean 'until'"),
        (["1:delta_u=+0.1"], {"baseline": PAIRS | {"rule": "bass"}}, "does not read delta_u"),
        (["1:reached=0"], {}, "reached must be"),
        (["1:2x,reached=9"], {}, "both gamma and reached"),
        ([(1, 2)], {"from_now": True}, "holds the sales so far"),
        (["1:alpha=2"], {}, "alpha must be"),
        ([(1, 2)], {"setting": 1}, "chooses from a calibration"),
        ([(1, 2)], {"market_size": None}, "market size"),
        ([(1, 2)], {"horizon": 2.5}, "horizon must be"),
        ([(1, 2)], {"discount_rate": 5}, "discount_rate must be"),
        ([(1, 2)], {"profit": float("nan")}, "profit must be"),
    ],
)
def test_wrong_terms_are_refused(options, terms, message):
    with pytest.raises(ValueError, match=message):
        price(options, **terms)
