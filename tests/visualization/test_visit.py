"""What a visitor can do, without a browser."""

import base64
import gc
import io
import threading
import warnings
import weakref
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from PIL import Image, ImageColor

from model import PARAMETERS, ArrayDiffusionModel, Imitator, Network
from visualization.components.controls import TABS
from visualization.drawing.charts import adoption_charts, fit_rows
from visualization.drawing.picture import COLOURS
from visualization.state.entries import PRESETS, OwnNetwork, Settings
from visualization.state.notices import collect_notices
from visualization.state.visit import MAX_PINS, Visit

SMALL = Settings.of(side=20, gamma=3, delta_u=0.8)
TO_THE_END = float("inf")


@pytest.fixture
def visit():
    return Visit(SMALL)


def own(graph):
    return OwnNetwork("friends.csv", Network.from_networkx(graph))


def test_every_parameter_has_a_control():
    assert {name for names in TABS.values() for name in names} == {*PARAMETERS, "rng"}


def test_the_record_is_the_librarys_run(visit):
    visit.load(SMALL.with_entry("rng", " 12345678901234567890 "))
    visit.advance(TO_THE_END)
    twin = ArrayDiffusionModel(side=20, gamma=3, delta_u=0.8, rng=12345678901234567890)
    twin.run_model()
    assert visit.record.curve["adoption_fraction"].tolist() == twin.curve.tolist()


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_runs_to_full_adoption_without_a_notice(visit, preset):
    visit.load(Settings.of(**PRESETS[preset]))
    visit.advance(TO_THE_END)
    assert (visit.notices.error, visit.notices.notes) == ("", [])
    assert visit.run.model.adoption_fraction == 1


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("gamma", "", "Innovators per tick is empty"),
        ("gamma", "2.5", "whole number"),
        ("alpha", "1.5", "from 0 to 1, not 1.5"),
        ("delta_u", "0,6", "not '0,6'"),
        ("delta_u", "nan", "finite"),
        ("side", "201", "from 2 to 200"),
        ("rng", "-1", "Seed must be"),
        ("rng", "9" * 400, "at most 30 characters"),
    ],
)
def test_a_bad_entry_leaves_no_model_and_names_the_cause(visit, name, text, message):
    visit.load(SMALL.with_entry(name, text))
    visit.advance()
    assert visit.run is None
    assert message in visit.notices.error
    assert list(visit.settings.mistakes()) == [name]


def test_a_market_too_large_for_the_app_is_refused(visit):
    visit.load(Settings.of(topology="fully_mixed", side=31))
    assert "at most 30, not 31" in visit.notices.error
    with pytest.raises(ValueError, match="40,001 nodes"):
        own(nx.empty_graph(40_001))


def test_controls_without_effect_are_not_passed_on(visit):
    visit.load(Settings.of(topology="random", side=10, p_rewire=0.5).with_entry("rewiring", ""))
    assert (visit.notices.error, visit.notices.notes) == ("", [])
    assert visit.run.model.parameters.p_rewire == 0


def test_innovators_can_be_named_by_their_labels(visit):
    graph = nx.Graph([("Lee, A.", 7), (7, "Zoë")])
    visit.load(replace(SMALL, own=own(graph), innovators='"Lee, A.", 7'))
    assert visit.run.model.is_innovator.tolist() == [True, True, False]
    visit.load(replace(visit.settings, innovators="Zoe"))
    assert "no node 'Zoe'" in visit.notices.error


def test_the_picture_has_each_agents_state_at_its_row_and_column(visit):
    visit.advance()
    visit.advance()
    model = visit.run.model
    png = base64.b64decode(visit.run.drawing.paint(model).split(",")[1])
    pixels = np.array(Image.open(io.BytesIO(png)).convert("RGB")).reshape(400, 3)
    ticks, innovator = model.adoption_tick, model.is_innovator
    for colour, agents in {
        "waiting": ~innovator & (ticks < 0),
        "waiting_innovator": innovator & (ticks < 0),
        "innovator": innovator & (ticks >= 0),
        "newest": ~innovator & (ticks == 2),
        "early": ~innovator & (ticks == 1),
    }.items():
        assert agents.any()
        assert ((pixels == ImageColor.getrgb(COLOURS[colour])).all(axis=1) == agents).all()


def test_the_rewired_links_shown_are_those_missing_from_the_lattice(visit):
    visit.load(Settings.of(side=20, k=4, p_rewire=0.05))
    lattice = nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 20))
    moved = {link for link in visit.run.model.grid.G.edges if not lattice.has_edge(*link)}
    assert moved
    assert set(map(tuple, visit.run.drawing.links.tolist())) == moved


@pytest.mark.parametrize("graph", [nx.empty_graph(1), nx.empty_graph(7), nx.karate_club_graph()])
@pytest.mark.filterwarnings("ignore:Link weights")
def test_a_small_network_has_a_dot_for_each_node_inside_the_picture(visit, graph):
    visit.load(replace(SMALL, own=own(graph)))
    drawing = visit.run.drawing
    assert len({tuple(dot) for dot in drawing.dots}) == len(graph)
    assert ((drawing.dots > 0) & (drawing.dots < drawing.columns)).all()


def test_only_a_finished_run_is_pinned_and_it_outlives_its_model(visit):
    visit.pin()
    assert not visit.pinned
    visit.advance(TO_THE_END)
    curve = visit.run.model.curve
    visit.pin()
    visit.pin()
    visit.load(SMALL.with_entry("gamma", "1"))
    pinned_line = adoption_charts(visit.record, visit.pinned)["series"][0]["data"]
    assert [share for _, share in pinned_line] == pytest.approx(100 * curve)
    names = [row["name"] for row in fit_rows(visit.record, visit.pinned)]
    assert names == ["This run", "Lattice side = 20, Δu = 0.8, γ = 3"]


def test_pins_stop_at_the_limit(visit):
    for seed in range(MAX_PINS + 1):
        visit.load(SMALL.with_entry("rng", str(seed)))
        visit.advance(TO_THE_END)
        visit.pin()
    assert [pin.settings.value("rng") for pin in visit.pinned] == list(range(MAX_PINS))


def test_the_chosen_agent_survives_a_reset_but_not_another_market(visit):
    visit.select(399)
    visit.reset()
    assert visit.selected == 399
    visit.load(SMALL.with_entry("side", "10"))
    assert visit.selected is None


@pytest.mark.parametrize("leave", [Visit.reset, Visit.close])
def test_an_old_population_is_freed_without_the_garbage_collector(visit, leave):
    agent = weakref.ref(visit.run.model.consumers[0])
    gc.disable()
    try:
        leave(visit)
        assert agent() is None
    finally:
        gc.enable()


def test_a_slip_in_an_edited_rule_is_one_line(visit, monkeypatch):
    monkeypatch.setattr(Imitator, "adoption_chance", lambda self: self.typo)
    visit.advance()
    assert visit.run is None
    assert visit.notices.error.startswith("AttributeError: 'Imitator' object has no attribute")


@pytest.mark.filterwarnings("always")
def test_a_notice_reaches_only_the_visitor_who_caused_it():
    def other_visitor():
        with collect_notices():
            warnings.warn("theirs", stacklevel=1)

    with collect_notices() as mine:
        thread = threading.Thread(target=other_visitor)
        thread.start()
        thread.join()
        warnings.warn("mine", stacklevel=1)
    assert mine.notes == ["mine"]
