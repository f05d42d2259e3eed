"""A campaign in the sales' own dates, from now on, and as a memo."""

import json
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from batch import Calibration, Option, campaign, price_campaign
from batch.calibration.sales_record import SalesRecord
from batch.calibration.sampling import PlausibleMarket
from batch.calibration.trials import simulate_curve, try_setting
from batch.campaigns.wording import size_note
from diffusion_io.series.periods import Calendar

# Eight innovators with one follower each. In ticks 0, 1, 2, ..., 1 2 2 2 ... of the 16 adopt.
PAIRS = {"graph": nx.Graph((i, i + 8) for i in range(8)), "innovators": range(8), "gamma": 1}
TERMS = {"profit": 1, "horizon": 2, "replicates": 2, "least_effect": False, "progress": False}
MARKUP = '<script>alert("x")</script> & {{ 7 * 7 }}'


def observed(sales):
    return {"observed": {"times": range(1, len(sales) + 1), "totals": np.cumsum(sales).tolist()}}


def calibration(params=PAIRS, seed=0, tick_length=1, sales=(3, 2, 2), **fit):
    market = PlausibleMarket(params, seed, 0, 16, 1, tick_length)
    fit = observed(sales) | {"m": 16, "first_period": "2024Q1", "period": "quarter"} | fit
    settings = (try_setting(params, [0], 0.1, 1),)
    return Calibration(0.1, 1, False, settings, markets=(market,), tolerance=0.1).of_fit(fit)


def test_a_campaign_from_now_worked_by_hand():
    # 7 have adopted by now. Then come 2 and 2 or, with twice the advertising, 3 and 4.
    options = ["1:2x", "1:2x,until=1,profit_cut=0.5", "1:2:gamma=2x"]
    result = price_campaign(calibration(), options, from_now=True, discount_rate=1.0, **TERMS)
    assert result.periods == ("2024Q4", "2025Q1")
    assert result.curves[0][:6].tolist() == [1, 3, 5, 7, 10, 14]
    extra = [1 / 2 + 2 / 4, (1.5 - 2) / 2 + 1 / 4, 1 / 4]
    assert result.options["gain"].tolist() == pytest.approx(np.array(extra) - 1)
    assert result.options["words"][2].endswith("from 2025Q1")
    assert result.baseline_sales == (4, 4)
    assert not any("still selling" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("largest", "options", "best"),
    [(40, ["4:2x"], 0), (320, ["4:2x"], None), (320, ["2:2x"], 0), (320, ["9:4x", "2:2x"], 1)],
)
def test_spending_from_now_must_pay_in_the_smaller_markets_too(largest, options, best):
    # In a market of 16, twice the advertising wins 3 more, and four times wins 5 more.
    one = calibration()
    both = replace(one, markets=(*one.markets, replace(one.markets[0], m=largest)))
    result = price_campaign(both, options, from_now=True, **TERMS)
    assert result.options["gain"].idxmax() == 0
    assert result.options["gain"][0] > 0
    assert result.best == best
    assert result.advice.startswith("Do not spend yet" if best is None else "Spend")
    assert ("expected to lose 1 over" in result.advice) == (best is None)
    assert any("mean gain is higher" in warning for warning in result.warnings) == (best == 1)


def test_it_carries_on_the_very_run_that_matched():
    params = {"side": 20, "gamma": 1, "p_rewire": 0.1}
    result = price_campaign(calibration(params, seed=5), ["0:2x"], from_now=True, **TERMS)
    assert result.curves["baseline"].tolist() == pytest.approx(16 * simulate_curve(params, 5))


def test_advertising_that_has_nobody_left_to_reach_says_so():
    results = [
        price_campaign(calibration(sales=[2] * now), ["1:2x"], from_now=True, **TERMS)
        for now in (5, 7)
    ]
    assert [(each.nobody_left, each.options["gain"][0]) for each in results] == [(0, 0), (1, -1)]


def test_a_start_within_a_long_tick_is_right_on_average():
    # Now is half way through tick 3, so the extra innovator comes in tick 3 or in tick 4.
    slow = calibration(tick_length=2, sales=[1] * 5)
    terms = TERMS | {"horizon": 3, "replicates": 100}
    result = price_campaign(slow, ["0:2x"], from_now=True, **terms)
    assert result.options["gain"][0] == pytest.approx((3 + 1) / 2, abs=0.25)


@pytest.mark.parametrize(("sales", "is_selling"), [((3, 2, 2), True), ((9, 9, 2, 1), False)])
def test_the_command_names_its_periods_and_points_to_from_now(tmp_path, capsys, sales, is_selling):
    params = {"side": 20, "gamma": 2}
    calibration(params, sales=sales).save(tmp_path / "c.json")
    flags = [str(tmp_path / "c.json"), *["--profit", "1", "--horizon", "8", "--replicates", "2"]]
    assert campaign.main([*flags, "--option", "1:2x", "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["periods"] == ["2024Q1", "2025Q4"]
    assert ("--from-now" in printed.err) == is_selling
    assert campaign.main([*flags, "--option", "1:2x", "--from-now"]) == 0
    assert ("2024Q4 to 2026Q3" if is_selling else "2025Q1 to 2026Q4") in capsys.readouterr().out


@pytest.mark.parametrize(
    "calendar",
    [
        Calendar(),
        Calendar("period", 2000),
        Calendar("period", 3, prefix="Week "),
        Calendar("year", 1990, 5),
        Calendar("year", 1990, prefix="FY"),
        Calendar("split year", 2011),
        Calendar("half-year", 4001),
        Calendar("month", 12 * 2011 + 11, 3),
        Calendar("week", 105_000),
        Calendar("day", 738_000, 7),
    ],
    ids=lambda calendar: calendar.label(1),
)
def test_a_fit_s_dates_are_carried_on(calendar):
    fit = observed([1, 2]) | {"first_period": calendar.label(1), "period": calendar.period_name}
    record = SalesRecord.from_dict(json.loads(json.dumps(SalesRecord.of_fit(fit).to_dict())))
    assert record.calendar.label(30) == calendar.label(30)


def test_sizes_that_differ_from_the_fit_s_are_explained():
    notes = [size_note(calibration(intervals={"m": ends})) for ends in ([8, 9], [15, 17], [15, 99])]
    assert "at 8 to 9, and the scenarios at 16. The fit assumes a Bass curve" in notes[0]
    assert notes[1] == ""
    assert "however large" in notes[2]


def test_the_memo_has_the_answer_and_keeps_users_text_as_text():
    known = replace(calibration(source=MARKUP, column=MARKUP), known_reached=140)
    option = Option(1, {0: {"gamma": "2x"}}, name=MARKUP)
    result = price_campaign(known, [option], from_now=True, **TERMS | {"least_effect": True})
    memo = result.memo()
    assert "<script>" not in memo and memo.count("&lt;script&gt;") >= 4 and "{{ 7 * 7 }}" in memo
    assert "expect to gain 2 over 2024Q4 to 2025Q1" in memo
    assert "1 pays if advertising then reaches" in memo
    assert "is advertising that reaches twice as many people" in memo
    assert "advertising alone in a quarter is 140" in memo
    assert memo.count("<img") == 1 and "http" not in memo.partition("base64")[0]


def test_the_memo_draws_each_scenario_s_sales_over_the_real_ones(monkeypatch):
    from batch.campaigns import memo

    figures, plot = [], memo.plot_scenarios
    monkeypatch.setattr(memo, "plot_scenarios", lambda *a: figures.append(plot(*a)) or figures[0])
    price_campaign(calibration(sales=(4, 1, 2)), ["1:2x"], from_now=True, **TERMS).memo()
    scenario, real = figures[0].axes[0].lines
    assert scenario.get_ydata().tolist() == [3, 2, 2, 2, 2]
    assert real.get_xydata().tolist() == [[1, 4], [2, 1], [3, 2]]


def test_a_memo_needs_no_calibration_and_never_replaces_a_file(tmp_path, capsys):
    flags = "--side 20 --gamma 2 --market-size 9000 --profit 1 --horizon 8 --replicates 2"
    flags = [*flags.split(), "--option", "1:2x", "--report", str(tmp_path / "memo.html")]
    assert campaign.main(flags) == 0
    assert "period 1 to period 8" in (tmp_path / "memo.html").read_text("utf-8")
    assert campaign.main(flags) == 2
    assert "exists already" in capsys.readouterr().err
