"""A calibration's JSON. The files in released/ were saved by version 0.1: never regenerate them."""

import json
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pytest

from batch import Calibration, calibrate, calibrate_market, campaign, price_campaign
from batch.calibration.sampling import PlausibleMarket
from model.engines import quickest_model

RELEASED = Path(__file__).parent / "released"
TERMS = {"profit": 30, "horizon": 6, "discount_rate": 0.08, "replicates": 5, "progress": False}
TERMS |= {"least_effect": False}
FEW = ["--side", "20", "--k", "8", "--delta-u", "0.6"]
RULE = """
from model import Imitator, parameter

class Sceptic(Imitator):
    needs = parameter(2, "contacts who must have adopted", low=1, high=3)

    def adoption_chance(self):
        return 0.7 if self.adopted_contacts >= self.needs else 0
"""


def test_a_released_calibration_gives_the_released_answer_for_one_setting():
    saved = Calibration.load(RELEASED / "calibration.json")
    (row,) = price_campaign(saved, [(60_000, "1.6x")], setting=4, **TERMS).options.itertuples()
    assert (row.gain_low, row.gain, row.gain_high) == pytest.approx((-35125, -32133, -29140), abs=1)
    assert saved.to_dict()["settings"][3]["seeds"] == saved.settings[3].seeds


def test_a_released_calibration_uses_all_its_settings_and_says_that_they_are_too_few(capsys):
    flags = "--profit 30 --horizon 6 --discount-rate 0.08 --replicates 6 --option 60000:1.6x"
    assert campaign.main([str(RELEASED / "calibration.json"), *flags.split()]) == 0
    printed = capsys.readouterr()
    assert printed.out.startswith("The 6 settings disagree")
    assert "too narrow" in printed.out.splitlines()[0]
    assert "no sample of scenarios" in printed.err


def test_scenarios_that_were_saved_without_their_reach_get_it():
    saved = json.loads((RELEASED / "calibration.json").read_text())
    params = {"side": 100, "gamma": 21, "innovator_share": 0.03}
    market = {
        "params": params,
        "seed": 1,
        "misfit": 0.1,
        "m": 60_000,
        "reach": 0.9,
        "tick_length": 2,
    }
    loaded = Calibration.from_dict(saved | {"markets": [market], "tolerance": 0.1})
    assert loaded.markets[0].reached == pytest.approx(21 / 10_000 * 60_000 / 0.9 / 2)


def test_a_released_fit_is_a_target(capsys):
    assert calibrate.main([str(RELEASED / "fit.json"), *FEW, "--markets", "0", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["market_size"] == pytest.approx(67_660, abs=1)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_a_network_and_all_else_that_is_known_come_back(tmp_path, kind):
    graph = kind(nx.grid_2d_graph(6, 6))
    nx.set_edge_attributes(graph, {e: 1 + n % 5 for n, e in enumerate(graph.edges)}, "weight")
    known = {"graph": graph, "weighted": True, "innovators": [(0, 0), (3, 2)], "gamma": 1}
    known |= {
        "delta_u": {node: 0.4 + node[0] / 20 for node in graph},
        "changes": {3: {"alpha": 0.4}},
    }
    result = calibrate_market(0.03, 0.5, markets=0, progress=False, **known)
    market = PlausibleMarket(result.params, 7, 0.05, 1200, 0.9, 3)
    replace(result, markets=(market,), tolerance=0.1).save(tmp_path / "c.json")
    loaded = Calibration.load(tmp_path / "c.json")
    assert replace(loaded.markets[0], params=market.params) == market
    for params in (loaded.params, loaded.markets[0].params):
        table = quickest_model(rng=1, **params).adoption_table()
        assert table.equals(quickest_model(rng=1, **known).adoption_table())
    with pytest.raises(ValueError, match="exists already"):
        loaded.save(tmp_path / "c.json")


def test_a_rule_s_file_is_read_again_only_if_it_is_unchanged(tmp_path, capsys):
    rule, out = tmp_path / "sceptic.py", tmp_path / "c.json"
    rule.write_text(RULE)
    flags = ["--p", "0.02", "--q", "0.6", "--side", "20", "--k", "8", "--markets", "0"]
    assert calibrate.main([*flags, "--rule", str(rule), "--out", str(out)]) == 0
    params = Calibration.load(out).params
    assert (params["imitator_class"].__name__, params["needs"]) == ("Sceptic", 1)
    rule.write_text("raise SystemExit")
    with pytest.raises(ValueError, match="gone or has changed"):
        Calibration.load(out)


@pytest.mark.parametrize(
    "damage",
    [
        {"settings": []},
        {"settings": [5]},
        {"markets": [{"params": {}}]},
        {"known": 3},
        {"sales": {"times": []}},
    ],
)
def test_a_damaged_file_is_refused(tmp_path, damage):
    saved = json.loads((RELEASED / "calibration.json").read_text())
    (tmp_path / "c.json").write_text(json.dumps(saved | damage))
    with pytest.raises(ValueError, match="damaged"):
        Calibration.load(tmp_path / "c.json")
