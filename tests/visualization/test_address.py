"""Links, and the Python that gives a page's run."""

from dataclasses import replace

import pytest

from batch import read_graph
from tests.visualization.checks import SCEPTIC
from visualization.state import rule_menu
from visualization.state.address import python_for, read_query, write_query
from visualization.state.entries import OwnNetwork
from visualization.state.run import make_run
from visualization.state.settings import Settings

FRIENDS = b'a,b\nb,"Lee, A."\n"Lee, A.",d & e\n'


def friends():
    network = read_graph(FRIENDS, name="friends.csv", directed=True, header=False)
    return OwnNetwork("friends.csv", network, reading={"directed": True, "header": False})


def test_a_link_holds_what_is_not_at_its_default_under_the_models_names():
    settings = Settings.of(side=30, gamma=5, rng=4, alpha=0.5).with_entry("delta_u", "0.60")
    assert write_query(settings) == "gamma=5&rng=4&side=30"
    assert read_query("side=30&gamma=5&seed=4&utm_source=mail").settings == settings
    assert write_query(Settings()) == ""


def test_everything_comes_back_from_a_link():
    own = friends()
    settings = Settings.of(rule="bass", influence=0.5, changes={3: {"spontaneous": 0.1}})
    settings = replace(settings, own=own).with_innovator(2).with_innovator(3)
    address = read_query(write_query(settings, "noise", [settings, Settings()]), own)
    assert (address.settings, address.lesson, address.notes) == (settings, "noise", [])
    assert [read_query(pin, own).settings for pin in address.pins] == [settings, Settings()]
    assert address.settings.keywords()["innovators"] == ["Lee, A.", "d & e"]


@pytest.mark.parametrize(
    ("query", "note"),
    [
        ("gama=5", "'gama', which is no setting here. Did you mean gamma?"),
        ("influence=0.5", "'influence', which is no setting here"),
        ("gamma=250&gamma=5", "gives gamma twice"),
        ("topology=random&p_rewire=0.1", "p_rewire has no effect on a random network"),
        ("rule=bass&delta_u=0.1", "delta_u has no effect with this rule"),
        ("graph=friends.csv&innovators=Ann", "friends.csv, which a link cannot carry"),
        ("&".join("abcdefgh"), "5 more faults"),
    ],
)
def test_what_a_link_cannot_give_is_said_and_the_rest_runs(query, note):
    address = read_query(f"side=40&{query}")
    assert note in address.notes[-1]
    assert len(make_run(address.settings).adoption_tick) == 1600


@pytest.mark.parametrize(
    "query",
    [
        "",
        "side=20&gamma=2&rng=3&temperature=0.1&changes=4:delta_u=0.1",
        "side=40&rule=cascade&influence=0.4&topology=random&k=3.5",
        "side=40&max_ticks=3",
        "rule=my_rule.py&side=15&needs=1",
        'graph=friends.csv&innovators=b,"Lee, A."',
    ],
)
def test_the_copied_python_gives_the_same_run(query, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(rule_menu, "_files", {})
    (tmp_path / "friends.csv").write_bytes(FRIENDS)
    (tmp_path / "my_rule.py").write_text(SCEPTIC)
    rule_menu.offer_rule("my_rule.py")
    run, script = make_run(read_query(query, friends()).settings), {}
    exec(python_for(run), script)
    assert script["model"].adoption_tick.tolist() == run.adoption_tick.tolist()
    assert str(tmp_path) not in python_for(run)
