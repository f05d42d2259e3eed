"""Calibrations and campaigns under rules with more states, and with a model of one's own."""

import networkx as nx
import pytest

from batch import Calibration, calibrate, calibrate_market, price_campaign

# One innovator and three people with no contacts.
LONERS = {"graph": nx.empty_graph(4), "innovators": [0], "gamma": 1}
TERMS = {"market_size": 4, "profit": 1, "replicates": 2, "least_effect": False, "progress": False}
MODEL = """
from model import DiffusionModel

class Mine(DiffusionModel):
    pace = 1.0
"""


def test_people_who_leave_and_come_back_are_sold_to_once():
    # With the option, the three adopt in every odd tick and give up in every even one.
    churn = LONERS | {"rule": "churn", "spontaneous": 0, "leaving": 1}
    result = price_campaign(churn, ["0:spontaneous=1"], horizon=10, **TERMS)
    assert result.options["gain"][0] == 3
    assert "a sale is a person's first adoption" in result.warnings[0]


def test_switching_between_rivals_is_no_sale_and_the_answer_says_so():
    rivals = LONERS | {"rule": "rivals", "value_a": -5, "value_b": -5, "temperature": 0.05}
    option = "0:value_a=5,3:value_a=-5,3:value_b=5"
    result = price_campaign(rivals, [option], horizon=10, **TERMS)
    assert result.options["gain"][0] == 3
    assert "A and B are counted together" in result.warnings[0]


def test_a_horizon_past_such_a_rule_s_usual_last_tick_is_simulated():
    churn = LONERS | {"rule": "churn", "spontaneous": 0}
    result = price_campaign(churn, ["0:205:spontaneous=1"], horizon=206, **TERMS)
    assert result.options["gain"][0] == 3


def test_a_calibration_matches_first_adoptions():
    # With no word of mouth, leaving cannot change who first adopts when: p is about 0.1.
    known = {"side": 20, "k": 4, "p_rewire": 0, "innovators": [], "gamma": 1, "max_ticks": 40}
    known |= {"rule": "churn", "spontaneous": 0.1, "influence": 0, "leaving": 0.9}
    result = calibrate_market(0.1, 0.01, markets=0, progress=False, **known)
    assert result.p == pytest.approx(0.1, rel=0.15)
    assert result.settings[0].final_fraction > 0.95  # though only about a tenth use it at a time


def test_a_model_of_one_s_own_is_saved_and_priced(tmp_path):
    (tmp_path / "mine.py").write_text(MODEL)
    flags = "--p 0.02 --q 0.6 --side 20 --k 8 --delta-u 0.9 --p-rewire 0 --gamma 5 --markets 0"
    files = ["--model", str(tmp_path / "mine.py"), "--out", str(tmp_path / "c.json")]
    assert calibrate.main([*flags.split(), "--max-ticks", "6", *files]) == 0
    saved = Calibration.load(tmp_path / "c.json")
    assert saved.params["model_class"].__name__ == "Mine"
    assert price_campaign(saved, ["0:pace=2x"], horizon=3, **TERMS).options["gain"][0] == 0
