"""A teacher's rule in the app, without a browser."""

import os

import psutil
import pytest

from batch.inputs.rule_file import load_rule
from model import DiffusionModel
from model.spec import Spec
from tests.visualization.checks import SCEPTIC, eventually
from visualization.__main__ import main
from visualization.components.controls import slider_for
from visualization.drawing.card import agent_card
from visualization.drawing.film import film_of, names_of
from visualization.state import rule_menu, visit
from visualization.state.run import make_run
from visualization.state.settings import Settings
from visualization.state.visit import Visit

RETURN = SCEPTIC.splitlines()[-1].strip()


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setattr(rule_menu, "_files", {})
    monkeypatch.setattr(visit, "PATIENCE", 90)
    path = tmp_path / "my_rule.py"
    path.write_text(SCEPTIC)
    assert rule_menu.offer_rule(str(path)) == "my_rule.py"
    return path


@pytest.mark.parametrize(
    ("line", "engine"),
    [
        (RETURN, "array model"),
        ("return sum(c.adopted for c in self.contacts[:3]) > 0", "real agents, because Sceptic"),
    ],
)
def test_a_large_market_runs_on_the_engine_that_the_rule_allows(file, line, engine):
    file.write_text(SCEPTIC.replace(RETURN, line))
    run = make_run(Settings.of(rule="my_rule.py", side=40, rng=2))
    twin = DiffusionModel(imitator_class=load_rule(file), side=40, rng=2)
    twin.run_model()
    assert run.adoption_tick.tolist() == twin.adoption_tick.tolist()
    assert engine in film_of(run, "")["engine"]
    node = int(run.adoption_tick.argmax())
    card = agent_card(run, {"node": node, "tick": run.last_adoption})
    assert card["verdict"].startswith(f"Adopted at tick {run.last_adoption},")


def test_when_the_arrays_stop_in_mid_run_it_starts_again_on_agents_and_says_why(file):
    # Only a hub has so many contacts, and no trial before the run has one.
    line = "return self.adopted_contacts > 0 and (self.contact_count < 150 or self.unique_id > 0)"
    file.write_text(SCEPTIC.replace(RETURN, line))
    keywords = {"topology": "scale_free", "side": 50, "k": 12, "innovators": [2000], "rng": 2}
    run = make_run(Settings.of(rule="my_rule.py", **keywords))
    twin = DiffusionModel(imitator_class=load_rule(file), **keywords)
    twin.run_model()
    assert run.adoption_tick.tolist() == twin.adoption_tick.tolist()
    assert "unique_id" in run.why_agents and "mid-run" in film_of(run, "")["engine"]
    assert agent_card(run, {"node": 0, "tick": run.last_adoption})["verdict"].startswith("Adopted")


QUITTER = """
from model import Imitator

class Quitter(Imitator):
    adopters_act = True

    def step(self):
        self.adopted = self.model.tick == 2
"""


def test_a_rule_that_takes_the_product_away_by_hand_is_filmed_as_it_ran(file):
    file.write_text(QUITTER)
    run = make_run(Settings.of(rule="my_rule.py", side=4, innovators=[0], max_ticks=4))
    assert [run.history.at(tick).sum() for tick in range(5)] == [1, 1, 16, 1, 1]
    assert agent_card(run, {"node": 5, "tick": 3})["verdict"] == "Its state is waiting."
    file.write_text(QUITTER.replace("self.adopted = self.model.tick == 2", "self.remove()"))
    with pytest.raises(ValueError, match="adds or removes people"):
        make_run(Settings.of(rule="my_rule.py", side=4, max_ticks=4))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("return (", "my_rule.py, line 9: SyntaxError"),
        ("return 1 / self.adopted_contacts", "my_rule.py, line 9: ZeroDivisionError"),
        ("raise ValueError('two\\nlines')", "my_rule.py, line 9: ValueError: two lines"),
        ("return 7", "adoption_chance must return"),
    ],
)
def test_a_mistake_is_one_line_and_a_saved_mend_is_picked_up(file, line, message):
    page = Visit("rule=my_rule.py&side=10&needs=1")
    file.write_text(SCEPTIC.replace(RETURN, line))
    page.follow_edits()
    assert page.run is None
    assert message in page.notices.error
    assert "\n" not in page.notices.error and str(file.parent) not in page.notices.error
    file.write_text(SCEPTIC)
    page.follow_edits()
    assert page.run.settings.keywords()["needs"] == 1


def test_a_pin_keeps_the_rule_as_it_was_before_an_edit(file):
    page = Visit("rule=my_rule.py&side=10&needs=1")
    page.pin()
    file.write_text(SCEPTIC.replace("needs = 2", "").replace("self.needs", "9"))
    page.follow_edits()
    assert page.run.fit.m < page.pinned[0].fit.m
    assert names_of(page.run, page.pinned) == ("This run: my_rule.py (edit 1)", ["my_rule.py"])


def test_a_rule_that_never_returns_runs_elsewhere_and_ends_with_the_next_setting(file, monkeypatch):
    pid = file.with_name("pid")
    hang = f"import os; open({str(pid)!r}, 'w').write(str(os.getpid()))\n        while True: pass"
    file.write_text(SCEPTIC.replace(RETURN, hang))
    monkeypatch.setattr(visit, "PATIENCE", 0)
    page = Visit("rule=my_rule.py&side=10")
    eventually(lambda: pid.exists() and pid.read_text())
    assert int(pid.read_text()) != os.getpid()
    page.load(Settings.of(side=10))
    eventually(lambda: not psutil.pid_exists(int(pid.read_text())))


@pytest.mark.filterwarnings("ignore:Sceptic draws random")
def test_an_agent_is_not_explained_from_another_run_than_the_one_on_show(file):
    file.write_text("import random\n" + SCEPTIC.replace(RETURN, "return random.random() < 0.3"))
    first, _ = (make_run(Settings.of(rule="my_rule.py", side=10)) for _ in range(2))
    assert "another run each time" in agent_card(first, {"node": 0, "tick": 0})["verdict"]


def test_a_visitor_can_name_only_a_rule_on_the_menu(file):
    other = file.with_name("other.py")
    other.write_text(f"open({str(file.with_name('ran'))!r}, 'w')\n{SCEPTIC}")
    assert "Rule must be one of utility" in Visit(f"rule={other}").notices.error
    assert not file.with_name("ran").exists()


def test_a_missing_file_is_refused_at_the_start(capsys):
    assert main(["--rule", "nowhere.py", "--no-open", "--port", "0"]) == 2
    assert "There is no rule file nowhere.py" in capsys.readouterr().err


def test_two_files_of_one_name_are_refused(file):
    other = file.parent / "old" / file.name
    other.parent.mkdir()
    other.write_text(SCEPTIC)
    assert rule_menu.offer_rule(str(file)) == file.name
    with pytest.raises(ValueError, match=r"Two rules are called my_rule\.py"):
        rule_menu.offer_rule(str(other))


@pytest.mark.parametrize(
    ("default", "limits", "slider"),
    [
        (0.3, {"low": 0, "high": 1}, [0, 1, 0.01]),
        (2, {}, [0, 10, 1]),
        (0.0, {}, [0, 1, 0.01]),
        (-0.5, {}, [-1, 1, 0.01]),
        (400, {"low": 100}, [100, 800, 10]),
        (-3.0, {"high": -1}, [-6, -1, 0.1]),
    ],
)
def test_a_slider_holds_its_parameters_default(default, limits, slider):
    assert slider_for(Spec(default, "", "", **limits)) == pytest.approx(slider)
