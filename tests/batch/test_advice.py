"""Pricing across markets, on ones small enough to work by hand."""

import io

import matplotlib as mpl
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from batch import Calibration, Option, price_campaign
from batch.calibration.sampling import PlausibleMarket
from batch.calibration.trials import try_setting
from batch.campaigns.unknowns import Unknown, percent, rank_unknowns
from batch.campaigns.wording import option_cells

# Four innovators with one follower each. By tick 1, doubling a gamma of 1 wins 3 more of the 8
# people, and doubling a gamma of 4 wins none.
PAIRS = {"graph": nx.Graph((i, i + 4) for i in range(4)), "innovators": range(4)}
SETTING = try_setting(PAIRS | {"gamma": 1}, [0], 0.1, 1)


def market(gamma, m=8000, reach=1, tick_length=1, misfit=0):
    return PlausibleMarket(PAIRS | {"gamma": gamma}, 0, misfit, m, reach, tick_length)


def price(markets, *options, known=None, **terms):
    sample = {"markets": tuple(markets), "matched_to": "sales", "tolerance": 0.1}
    sample["known"] = known or {}
    calibration = Calibration(0.1, 1, False, (SETTING,), 8000, **sample)
    terms = {"profit": 1, "horizon": 1, "progress": False, "least_effect": False} | terms
    return price_campaign(calibration, options or ["1000:2x"], **terms)


def test_markets_that_disagree_worked_by_hand():
    campaign = price([market(1)] * 30 + [market(4)] * 20)
    (row,) = campaign.options.itertuples()
    assert (row.gain, row.gain_low, row.gain_high, row.chance) == (800, -1000, 2000, 0.6)
    assert campaign.headline == (
        "The 50 scenarios disagree: 1,000 on advertising that reaches twice as many people is best "
        "in 60% of them. Its result is between a loss of 1,000 and a gain of 2,000."
    )
    # Knowing gamma saves the 1,000 in two markets of five.
    assert campaign.unknowns == (Unknown("gamma", 1, 2.5, 0, None, 400),)
    assert campaign.advice.endswith("if it is at least 3 in 8 people, do not spend.")
    dots = campaign.plot().axes[2].collections[0].get_offsets()
    assert dots.tolist() == [[1, 2000]] * 30 + [[4, -1000]] * 20


def test_a_fact_that_only_moves_the_runner_up_can_decide():
    values = pd.DataFrame({"x": np.arange(100.0)})
    gains = np.column_stack([np.full(100, 10.0), np.where(values["x"] < 30, 20, 0)])
    assert rank_unknowns(values, gains, 0) == (Unknown("x", 0, 29.5, 1, 0, 3),)


def test_the_advice_and_the_figure_show_both_options_that_can_be_best():
    # Where gamma is 2, doubling it gains 2,000 and so does a gamma of 4. Where it is 1, they
    # gain 3,000 and 5,000.
    campaign = price([market(2)] * 40 + [market(1)] * 10, "0:2x", "1000:4")
    assert "twice as many people, and expect to gain 2,200 over period 1" in campaign.advice
    assert campaign.advice.count("if it is below 2 in 8 people, spend 1,000 on advertising") == 1
    assert campaign.deciding.worth == pytest.approx(0.2 * 1000)
    drawn = [dots.get_offsets()[-1].tolist() for dots in campaign.plot().axes[2].collections]
    assert drawn == [[1, 3000], [1, 4000]]


def test_a_plain_gamma_gets_a_warning_where_the_markets_own_differ():
    markets = [market(1), market(4)]
    assert any("from 2 to 8 times" in warning for warning in price(markets, "0:8").warnings)
    assert not any("times the" in warning for warning in price(markets, "0:8x").warnings)


def test_the_figure_s_text_stays_text_whatever_the_user_s_settings():
    option = Option(1000, {0: {"gamma": "2x"}}, name=r"$5 off or $\x")
    with mpl.rc_context({"axes.formatter.use_mathtext": True}):
        figure = price([market(1)] * 30 + [market(40)] * 20, option).plot()
        figure.savefig(io.BytesIO())
    texts = {text.get_text() for text in figure.findobj(mpl.text.Text)}
    assert {text for text in texts if "$" in text} == {option.name, f"1,000: {option.name}\n(best)"}


def test_only_a_certainty_is_rounded_to_one():
    assert [percent(x) for x in (0, 0.002, 0.5, 0.998, 1)] == ["0%", "1%", "50%", "99%", "100%"]


def test_markets_that_agree_say_so_and_the_minimum_return_can_turn_the_advice():
    assert price([market(1)] * 50).headline.startswith("The 50 scenarios agree")
    wary = price([market(1)] * 30 + [market(4)] * 20, min_return=900)
    assert (wary.best, wary.agreement) == (None, 0.4)
    assert wary.unknowns[0].worth == pytest.approx(0.6 * (2000 - 900))
    assert wary.advice.startswith("Do not spend")


def test_a_loss_is_called_a_loss_and_a_likely_one_a_gamble():
    hopeless = price([market(4)] * 50)
    assert hopeless.headline.endswith("The best option's result is a loss of 1,000.")
    assert "is expected to lose 1,000 over period 1" in hopeless.advice
    assert option_cells(hopeless)[0]["95% range"] == "-1,000"
    assert "40%, so this is a gamble" in price([market(1)] * 20 + [market(4)] * 30).advice


def test_an_option_that_wins_in_some_scenarios_is_named_though_it_loses_on_average():
    # Where gamma is 1, the options gain 3,000 and 5,000 before their spend. Elsewhere, nothing.
    campaign = price([market(1)] * 10 + [market(4)] * 40, "3100:2x", "4000:4")
    assert (campaign.best, campaign.leading) == (None, 0)
    assert "not spending is best in 80%" in campaign.headline
    assert "Another option, 4,000 on" in campaign.headline
    assert campaign.headline.endswith("is best in 20% of them.")


def test_an_option_that_loses_even_if_it_is_free_has_no_break_even_spend():
    rows = option_cells(price([market(2)] * 50, "0:0.5x", "0:2x"))
    assert [row["break-even spend"] for row in rows] == ["none", "2,000"]


@pytest.mark.parametrize(("gamma", "is_warned"), [(2, True), (3, False)])
def test_advertising_that_wins_very_few_agents_asks_for_a_larger_side(gamma, is_warned):
    assert any("--side" in warning for warning in price([market(gamma)] * 50).warnings) == is_warned


def test_an_offer_shorter_than_a_tick_is_not_said_to_buy_nothing():
    campaign = price([market(1, tick_length=4)] * 50, "0:2:gamma=2x,until=2", horizon=8)
    assert not any("buys nothing" in warning for warning in campaign.warnings)


def test_the_range_covers_the_doubt_about_m_unless_the_size_is_given():
    markets = [market(1, m=800 * n) for n in range(1, 80)]  # the gains are 300, 600, ...
    doubtful = price(markets, "0:2x")
    assert doubtful.options.loc[0, ["gain_low", "gain_high"]].tolist() == pytest.approx(
        [600, 23400]
    )
    assert (doubtful.unknowns[0].name, doubtful.unknowns[0].turns_at) == ("m", None)
    assert price(markets, "0:2x", market_size=80).options["gain_high"][0] == 30


def test_a_market_holds_those_who_never_adopt_and_a_tick_may_be_several_periods():
    assert price([market(1, reach=0.5)], "0:2x").options["gain"][0] == 6000
    slow = price([market(1, tick_length=3)], "0:2x", horizon=3)
    assert slow.options["gain"][0] == pytest.approx(3000)
    assert slow.curves["baseline"][::3].tolist() == pytest.approx([1000, 3000, 5000, 7000, 8000])


def test_one_setting_or_changed_markets_can_be_priced():
    markets = [market(4)] * 50
    assert price(markets, setting=1).options["gain"][0] == 2000
    changed = price(markets, changed={"gamma": 1})
    assert changed.options["gain"][0] == 2000
    assert "With gamma changed, the scenarios may not match" in changed.warnings[0]
    repeated = price(markets, known={"alpha": 0.5}, changed={"alpha": float("0.5")})
    assert not any("changed" in warning for warning in repeated.warnings)
    assert "Only 1 of the 2 scenarios" in price([market(1), market(1, misfit=0.2)]).warnings[0]
    with pytest.raises(ValueError, match="from 1 to 1"):
        price(markets, setting=0)


def test_the_strongest_unknown_is_found_among_idle_ones():
    rng = np.random.default_rng(1)
    values = pd.DataFrame(rng.random((400, 3)), columns=["idle", "weak", "strong"])
    gains = 100 * (values["strong"] - 0.3) + 50 * (values["weak"] - 0.5)
    strong, weak = rank_unknowns(values, gains.to_numpy()[:, None], 0)
    assert (strong.name, weak.name) == ("strong", "weak")
    assert strong.explains == pytest.approx(0.8, abs=0.05)
    assert strong.turns_at == pytest.approx(0.3, abs=0.05)
    assert strong.worth == pytest.approx(100 * 0.3**2 / 2, abs=1)  # the triangle of losses


def test_a_turn_that_luck_explains_is_not_reported():
    values = pd.DataFrame({"x": np.arange(100.0)})
    gains = np.where(values["x"] < 50, np.tile([-10.1, 10], 50), 100)[:, None]
    (unknown,) = rank_unknowns(values, gains, 0)
    assert (unknown.turns_at, unknown.worth) == (None, 0)
