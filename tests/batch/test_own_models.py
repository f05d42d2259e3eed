"""Sweeps and commands with more states, a model of one's own, and values that differ by agent."""

import json
import shutil

import networkx as nx
import pandas as pd
import pytest

from analysis import load_sweep, write_report
from batch import adopters, read_graph, read_people, run_sweep, sweep
from batch.sweeps.config import read_config
from model import ArrayDiffusionModel, DiffusionModel, Imitator, Innovator
from tests.model.own_rules import rule
from tests.model.test_rules import finished

SMALL = {"side": 8, "k": 8, "p_rewire": 0, "placement": "uniform", "gamma": 1}
QUIET = {"workers": 1, "progress": False}
CHAIN = {"graph": nx.path_graph(4), "innovators": [0], "gamma": 1}
MARKET = """
from model import DiffusionModel, Imitator

class Rich(Imitator):
    income = 0.0

    def adoption_chance(self):
        return self.adopted_contacts > 0 and self.income > getattr(self.model, "price", 10)

class Falling(DiffusionModel):
    price = 100.0

    def step(self):
        self.price -= 10 * sum(isinstance(agent, Rich) for agent in self.agents)
        super().step()
"""


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "market.py").write_text(MARKET)
    (tmp_path / "links.csv").write_text("source,target\na,b\nb,c\n")
    (tmp_path / "people.csv").write_text("id,Income,innovator\nc,5,no\nb,50,no\na,0,yes\n")
    return ["--graph", "links.csv", "--people", "people.csv", "--rule", "market.py"]


def test_a_sweep_stores_shares_goes_on_and_reports_them(tmp_path):
    design = SMALL | QUIET | {"rule": ["bass", "rivals"]}
    run_sweep(tmp_path, **design)
    result = run_sweep(**read_config(tmp_path, replicates=2), out=tmp_path, **QUIET)
    assert result.states == ["waiting", "adopted", "A", "B"]
    assert result.axes == ["rule"]
    for row in result.runs.to_dict("records"):
        model = finished(**SMALL, rule=row["rule"], rng=row["seed"])
        expected = model.state_shares()
        stored = result.shares.query(f"run == {row['run']}").dropna(axis=1).set_index("tick")
        pd.testing.assert_frame_equal(stored[list(expected)], expected, check_index_type=False)
        assert [row[f"final_{state}"] for state in expected] == expected.iloc[-1].tolist()
        assert result.curve(row["run"]).tolist() == model.curve.tolist()
        assert row["max_ticks"] == model.parameters.max_ticks
    page = write_report(result, tmp_path).read_text("utf-8")
    assert "is of first adoptions" in page
    assert (tmp_path / "figures" / "9_states.png").exists()
    shutil.copy(tmp_path / "curves.csv", tmp_path / "shares.csv")
    with pytest.raises(ValueError, match=r"shares\.csv is damaged"):
        load_sweep(tmp_path)


def test_a_sampled_design_takes_a_rule_with_states():
    vary = {"leaving": (0, 0.9), "influence": (0.3, 0.4)}
    runs = run_sweep(side=12, rule="churn", max_ticks=30, vary=vary, samples=4, **QUIET).runs
    assert runs["final_adopted"].corr(runs["leaving"]) < -0.8


def test_a_people_file_sets_a_rule_s_parameter(files):
    class Rich(Imitator):
        income = 0.0

        def adoption_chance(self):
            return self.adopted_contacts > 0 and self.income > 10

    people = read_people("people.csv", read_graph("links.csv"))
    for engine in (DiffusionModel, ArrayDiffusionModel):
        assert finished(engine, **people, rule=Rich).adoption_tick.tolist() == [0, 1, -1]
        assert finished(engine, **people, rule=Rich, income=20).adoption_fraction == 1


@pytest.mark.filterwarnings("ignore:.*runs on agents")
def test_a_model_from_a_file_runs_with_its_rule_and_parameters(files, capsys):
    # Two agents of the rule take 20 off the price in each tick.
    flags = [*files, "--model", "market.py", "--gamma", "1"]
    assert adopters.main([*flags, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)["adopters"]
    assert [person["adoption_tick"] for person in found] == [0, 3, 5]
    flags += ["--delta-u", "0.6", "--workers", "1", "--no-report", "--out", "out"]
    assert sweep.main([*flags, "--price", "100", "200"]) == 0
    assert (
        sweep.main(["--config", "out", "--replicates", "2", "--price", "100", "200", *flags[-5:]])
        == 0
    )
    runs = load_sweep("out").runs
    assert runs[["price", "ticks"]].to_numpy().tolist() == [[100, 5], [200, 10]] * 2
    assert set(runs["income"]) == {"people.csv"}


def test_adopters_gives_first_adoptions_and_final_states(capsys):
    flags = ["--side", "4", "--rule", "churn", "--spontaneous", "1", "--leaving", "1", "--json"]
    assert adopters.main(flags) == 0
    told = capsys.readouterr()
    states = [person["state"] for person in json.loads(told.out)["adopters"]]
    assert states.count("waiting") == 15
    assert "100.0% adopted by tick 1" in told.err


def test_innovators_of_one_s_own_and_random_order_in_a_sweep():
    class Late(Innovator):
        delay = 0

        def adoption_chance(self):
            return self.model.tick >= self.delay

    with pytest.warns(UserWarning, match="Late is a class of your own"):
        runs = run_sweep(**CHAIN, delta_u=0.6, innovator_class=Late, delay=[0, 4], **QUIET).runs
    assert runs["ticks"].tolist() == [3, 7]
    with pytest.warns(UserWarning, match="one at a time"):
        orders = ["synchronous", "random"]
        chain = CHAIN | {"graph": nx.path_graph(30), "delta_u": 0.6}
        ticks = run_sweep(**chain, activation=orders, **QUIET).runs["ticks"]
    assert ticks[1] < ticks[0] == 29


def test_a_sweep_starts_again_on_agents_and_says_why():
    late = rule(lambda self: len(self.contacts) > 0 if self.model.tick == 75 else 0)
    with pytest.warns(UserWarning, match="reads contacts.*started again on agents"):
        result = run_sweep(**SMALL, delta_u=0.6, imitator_class=late, **QUIET)
    assert result.runs[["ticks", "final_fraction"]].to_numpy().tolist() == [[75, 1]]
    assert result.snapshots[0].max() == 75
