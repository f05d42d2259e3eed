"""The people file as it is really written, and the way from the command back to a simulation."""

import json
import shlex

import networkx as nx
import pandas as pd
import pytest

from batch import adopters, estimate_rule, read_config, run_sweep, sweep
from batch.estimate import main
from batch.estimation.ticks import read_ticks
from model import ArrayDiffusionModel
from tests.batch.test_estimation import LINE, few_shuffles  # noqa: F401


@pytest.mark.parametrize(
    ("cells", "options", "ticks"),
    [
        ("2,5,,before,Never,unknown", {}, [2, 5, 6, 0, 6, -1]),
        ("2.0,5.0,", {}, [2, 5, 6]),
        ("1971,1968,", {}, [4, 1, 5]),
        ("1971,1968,", {"start": "1966", "end": "1973"}, [6, 3, 9]),
        ("1971,1968,1975,", {"start": "1970", "end": "1973"}, [2, 0, 5, 5]),
        ("1990,2000,1995,", {}, [1, 3, 2, 4]),
        ("2020-11,2021-02,", {}, [1, 4, 5]),
        ("2020-01-01,2020-04-01,2020-02-01", {}, [1, 4, 2]),
        ("2020-01-06,2020-01-27,2020-01-13", {}, [1, 4, 2]),
        ("31/01/2020,02/02/2020,05/02/2020", {}, [1, 3, 6]),
        ("2020-01-31,2020-02-01,2020-04-17", {"period": "month", "end": "2020-06"}, [1, 2, 4]),
        ("0,2,1", {"start": "0"}, [1, 3, 2]),
    ],
)
def test_periods_become_ticks(cells, options, ticks):
    assert read_ticks(cells.split(","), range(9), **options)[0].tolist() == ticks


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("1,soon,3", "'soon' on line 1"),
        ("1,2.5,3", "'2.5' on line 1"),
        ("0,1,2", "0 could be a period or a code"),
        ("-1,1,", "-1 could be a period or a code"),
        ("1970,1971,9999", "likely a code"),
        ("1970,1971,0,", "likely a code"),
        ("01/02/2020,03/04/2020,04/04/2020", "day or the month"),
        ("1,0,0,1", "whether each person adopted. It must say when"),
        ("never,before", "nobody has a period"),
    ],
)
def test_what_is_no_period_is_refused(cells, message):
    with pytest.raises(ValueError, match=message):
        read_ticks(cells.split(","), range(9))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("people", "message"),
    [
        ({"a": 1, "b": 2, "c": 2, "d": 3}, "Everyone adopted.*--end 2"),
        ({"a": 1, "b": 2, "c": 2, "d": None, "e": 1}, "such as 'e', are not in the network"),
        ({"a": 1, "b": 2, "c": 2, "d": "NA"}, "'NA' counts as never"),
    ],
)
def test_what_could_mislead_is_warned_of(people, message):
    with pytest.warns(UserWarning, match=message):
        estimate_rule(LINE, people)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_someone_missing_is_refused_and_someone_unknown_is_left_out():
    people = {"a": 1, "b": 2, "d": None}
    with pytest.raises(ValueError, match="leaves out 1 of the network's people, such as 'c'"):
        estimate_rule(LINE, people)
    without = estimate_rule(nx.restricted_view(LINE, ["c"], []), people)
    assert estimate_rule(LINE, people | {"c": "unknown"}).to_dict() == without.to_dict()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_crowd_in_the_first_period_may_have_adopted_before():
    people = {node: 1 if node < 60 else node % 40 + 2 for node in range(200)}
    graph = nx.cycle_graph(200)
    assert "--start 2" in " ".join(estimate_rule(graph, people, end=9).notes)
    assert "first period" not in " ".join(estimate_rule(graph, people, start=2, end=9).notes)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("first", "slip", "mend"),
    [(2011, {7: 2091}, {"end": 2020}), (2011, {7: 2001}, {"start": 2011}), (71, {}, {"start": 71})],
)
def test_a_long_stretch_with_no_adoption_may_be_a_slip(first, slip, mend):
    people = {node: first + node % 10 if node % 3 else None for node in range(200)} | slip
    graph, ((flag, value),) = nx.cycle_graph(200), mend.items()
    (note,) = [note for note in estimate_rule(graph, people).notes if "Nobody adopted" in note]
    assert note.endswith(f"--{flag} {value}.")
    assert "Nobody adopted" not in " ".join(estimate_rule(graph, people, **mend).notes)


@pytest.mark.filterwarnings("ignore:.*boundary")
@pytest.mark.parametrize(
    "options",
    [{"background": "period"}, {"rule": "own.py", "background": "constant", "start": 2}],
    ids=["by period", "own rule"],
)
def test_the_printed_flags_simulate_the_fitted_rule(tmp_path, monkeypatch, capsys, options):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.py").write_text(
        "from model.rules import Cascade\nclass Own(Cascade):\n    influence = 0.2"
    )
    monkeypatch.setattr("batch.estimation.result.RUNS", 3)
    flags = [f"--{name}={value}" for name, value in options.items()]
    assert main(["--example", "medical", *flags, "--out", "my fit"]) == 0
    printed, told = capsys.readouterr()
    assert "125 people in 4 groups" in told and (tmp_path / "my fit" / "fit.png").exists()
    assert len(pd.read_csv("my fit/next.csv")) == 16
    command = next(line for line in printed.splitlines() if "batch.adopters" in line)
    command = command.replace("\\", "/")  # shlex would drop a Windows path's backslashes
    assert adopters.main([*shlex.split(command)[3:], "--seed", "5", "--json"]) == 0
    ticks = [row["adoption_tick"] for row in json.loads(capsys.readouterr().out)["adopters"]]
    model = ArrayDiffusionModel(rng=5, **estimate_rule(example="medical", **options).keywords)
    model.run_model()
    assert ticks == model.adoption_tick.tolist() and 90 < sum(t >= 0 for t in ticks) < 125


def test_a_sweep_with_no_innovators_can_be_run_again_from_its_folder(tmp_path):
    flags = "--rule bass --side 5 --k 4 --p-rewire 0 --gamma 1 --no-report --workers 1"
    assert sweep.main([*flags.split(), "--innovators", "none", "--out", str(tmp_path)]) == 0
    again = run_sweep(**read_config(tmp_path), workers=1, progress=False)
    assert again.curve(0)[0] == 0 and again.curve(0)[-1] == 1


def test_the_command_prints_json_and_overwrites_nothing(tmp_path, capsys):
    (tmp_path / "links.csv").write_text("from;to\nAna;Bo\nBo;Cy\nCy;Di")
    (tmp_path / "people.csv").write_text("Name;Year\nAna;2001\nBo;2002\nCy;never\nDi;")
    files = [f"--graph={tmp_path / 'links.csv'}", f"--people={tmp_path / 'people.csv'}"]
    assert main(files) == 2 and "Name one with --adopted" in capsys.readouterr().err
    assert main([*files, "--adopted", "Year", "--influence", "0", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["parameters"]["spontaneous"]["estimate"] == pytest.approx(2 / 7, abs=1e-4)
    assert answer["contagion"]["p_value"] > 0.05 and answer["held"] == {"influence": 0}
    assert main([*files, "--out", str(tmp_path)]) == 2 and "exists" in capsys.readouterr().err
