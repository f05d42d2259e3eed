"""Stored sweeps that grow: newer parameters, other versions, and folders that move."""

import json
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from analysis import load_sweep
from analysis.study.stored_sweep import later_columns
from batch import read_config
from batch.sweeps import folder as folders
from batch.sweeps.design import Design
from batch.sweeps.manifest import versions_now
from model import Imitator
from tests.batch.test_sweep import ONE_CELL, SMALL, files, sweep

HERE = Path(__file__).parent
pytestmark = pytest.mark.filterwarnings("ignore:.*other versions")


def test_every_parameter_that_format_1_lacks_reads_as_its_default():
    old = load_sweep(HERE / "format_1")
    defaults = Design.build({}, 1, 0).defaults
    newer = {name: value for name, value in defaults.items() if name not in old.manifest["design"]}
    assert later_columns(old.manifest) == newer
    assert old.runs[list(newer)].drop_duplicates().to_dict("records") == [newer]
    assert set(old.runs["end_reason"]) == {"all_adopted"}


@pytest.mark.parametrize(("name", "kept"), [("format_1", 12), ("format_1_killed", 18)])
def test_a_format_1_folder_goes_on_and_keeps_its_runs_and_versions(tmp_path, name, kept):
    old = shutil.copytree(HERE / name, tmp_path / "old")
    versions, counts = json.loads((old / "manifest.json").read_text())["versions"], []
    result = sweep(old, **SMALL, replicates=3, progress=lambda done, _: counts.append(done))
    fresh = sweep(tmp_path / "new", **SMALL, replicates=3)
    assert counts[0] == kept + 6
    assert files(old)[1] == files(tmp_path / "new")[1]
    exact = [column for column in fresh.runs if fresh.runs[column].dtype.kind != "f"]
    assert result.runs[exact].equals(fresh.runs[exact])
    assert result.runs["q"].tolist() == pytest.approx(fresh.runs["q"].tolist(), rel=1e-5)
    assert result.manifest["versions"] == versions
    assert result.manifest["stretches"] == [
        {"done_before": 0, "versions": versions},
        {"done_before": kept, "versions": versions_now()},
    ]


def test_a_finished_format_1_folder_is_left_as_it_is(tmp_path):
    old = shutil.copytree(HERE / "format_1", tmp_path / "old")
    assert len(sweep(old, **SMALL).runs) == 12
    assert all(path.read_bytes() == (old / path.name).read_bytes() for path in HERE.glob("*_1/*"))


@pytest.mark.parametrize(
    "newer", [{"temperature": 0.1}, {"rule": "bass"}, {"changes": "3:gamma=2"}]
)
def test_a_newer_parameter_off_its_default_is_another_sweep(tmp_path, newer):
    old = shutil.copytree(HERE / "format_1", tmp_path / "old")
    with pytest.raises(ValueError, match="different sweep"):
        sweep(old, **SMALL, **newer)


def test_going_on_with_other_versions_is_told(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(folders, "versions_now", lambda: versions_now() | {"numpy": "1.0"})
        sweep(tmp_path, **ONE_CELL)
    with pytest.warns(UserWarning, match=r"other versions: numpy 1\.0 \(now 2"):
        sweep(tmp_path, **ONE_CELL, replicates=2)


def test_a_folder_moves_with_its_input_files(tmp_path):
    (tmp_path / "a").mkdir()
    (tmp_path / "a" / "ring.csv").write_text("".join(f"{i},{(i + 1) % 9}\n" for i in range(9)))
    sweep(tmp_path / "a" / "out", graph=tmp_path / "a" / "ring.csv", gamma=1)
    moved = (tmp_path / "a").rename(tmp_path / "b") / "out"
    assert str(tmp_path) not in (moved / "manifest.json").read_text()
    sweep(**read_config(moved, out=tmp_path / "again"))
    assert files(moved) == files(tmp_path / "again")


@pytest.mark.filterwarnings("ignore:.*set aside")
@pytest.mark.parametrize(
    "other", [[(0, 1, 2), (1, 2, 1), (1, 3, 1)], [(0, 1, 1), (1, 2, 2), (2, 3, 1)]]
)
def test_a_graph_of_the_same_people_with_other_links_or_weights_is_another_sweep(tmp_path, other):
    first, second = nx.Graph(), nx.Graph()
    first.add_weighted_edges_from([(0, 1, 2), (1, 2, 1), (2, 3, 1)])
    second.add_weighted_edges_from(other)
    weighted = set(first.edges) == set(second.edges)
    sweep(tmp_path, graph=first, gamma=1, weighted=weighted)
    with pytest.raises(ValueError, match="different sweep"):
        sweep(tmp_path, graph=second, gamma=1, weighted=weighted)


class Rich(Imitator):
    def adoption_chance(self):
        return self.model.grid.G.nodes[self.pos].get("income", 0) > 1


@pytest.mark.filterwarnings("ignore:.*agents")
@pytest.mark.parametrize("other", [3.0, np.float64(0), None])
def test_other_attributes_of_a_graph_make_another_sweep_only_for_own_code(tmp_path, other):
    def run(folder, income, **more):
        graph = nx.path_graph(4)
        if income is not None:
            nx.set_node_attributes(graph, income, "income")
        return sweep(tmp_path / folder, graph=graph, gamma=1, innovators=[0], **more)

    run("own", 2.0, imitator_class=Rich)
    assert set(run("own", 2.0, imitator_class=Rich, replicates=2).runs["final_fraction"]) == {1}
    with pytest.raises(ValueError, match="different sweep: its graph graph attributes"):
        run("own", other, imitator_class=Rich, replicates=3)
    once = run("paper", 2.0)
    assert len(run("paper", other, replicates=2).runs) == 2 * len(once.runs)


def test_a_whole_number_too_large_for_64_bits_is_stored(tmp_path):
    sweep(tmp_path, **ONE_CELL | {"gamma": [1, 10**20]}, report=True)
    assert load_sweep(tmp_path).runs["gamma"].tolist() == [1, 1e20]
