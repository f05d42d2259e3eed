"""Rules in sweeps and on the command line."""

import json
import re
import sys
from pathlib import Path

import pytest

from analysis import judge_claims, load_sweep
from batch import read_config
from batch.adopters import main as adopters
from batch.fingerprint import fingerprint, unmoved_fingerprints
from batch.inputs.rule_file import load_rule
from batch.sweep import main as command
from model import DiffusionModel, Imitator
from tests.batch.test_sweep import ONE_CELL, files, sweep
from tests.model.own_rules import NEED_AGENTS, UNSEEDED, Sceptic
from tests.model.test_rules import finished

SOURCE = """\
from model import Imitator, parameter
from odds import ODDS, chance


class Sceptic(Imitator):
    needs = parameter(2, "contacts, as 100% proof", low=1, high=8)
    p = 0.0

    def adoption_chance(self):
        return chance(ODDS) if self.adopted_contacts >= self.needs else self.p
"""
MARKET = "--side 16 --k 8 --p-rewire 0 0.1 --gamma 1 3 --placement uniform --no-report"
pytestmark = pytest.mark.filterwarnings("ignore:.*no effect")


def write_rule(folder):
    (folder / "odds.py").write_text("ODDS = 0.3\ndef chance(odds):\n    return odds\n")
    (folder / "sceptic.py").write_text(SOURCE)
    return folder / "sceptic.py"


@pytest.fixture
def rule_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_rule(tmp_path)


def test_a_rule_s_file_runs_on_workers_with_its_parameters_as_flags(rule_file, tmp_path):
    assert command(f"--rule sceptic.py --needs 1 2 --workers 2 {MARKET}".split()) == 0
    result = load_sweep("results")
    assert (result.manifest["engine"], len(result.runs)) == ("array", 8)
    for row in result.runs.itertuples():
        given = {"side": 16, "p_rewire": row.p_rewire, "gamma": row.gamma, "needs": row.needs}
        model = finished(DiffusionModel, **given, imitator_class=Sceptic, rng=row.seed)
        assert result.curve(row.run).tolist() == model.curve.tolist()
        assert (row.end_reason, row.rule, row.rule_p) == (model.end_reason, "sceptic.py", 0)
    assert command(["--config", "results", "--out", "again", "--workers", "1", "--no-report"]) == 0
    assert files(tmp_path / "results") == files(tmp_path / "again")


def test_a_design_file_names_a_rule_its_parameters_and_changes(rule_file, tmp_path):
    design = 'rule = "sceptic.py"\nside = 16\nk = 8\np_rewire = 0\ngamma = 1\nplacement = "uniform"'
    (tmp_path / "d.toml").write_text(design + "\np = 0.01\n[changes.4]\nneeds = 1\n")
    assert command(["--config", "d.toml", "--needs", "3", "--no-report", "--workers", "1"]) == 0
    result = load_sweep("results")
    (row,) = result.runs.itertuples()
    given = {"needs": 3, "p": 0.01, "changes": {4: {"needs": 1}}, "rng": row.seed}
    model = finished(side=16, gamma=1, imitator_class=load_rule(rule_file), **given)
    assert (row.changes, result.curve(0).tolist()) == ("4:needs=1", model.curve.tolist())
    sweep(**read_config("results", out="again"))
    assert files(tmp_path / "results") == files(tmp_path / "again")


@pytest.mark.parametrize(("file", "old", "new"), [("sceptic", ">=", ">"), ("odds", "0.3", "0.95")])
def test_an_edited_rule_is_another_sweep(rule_file, tmp_path, file, old, new):
    sweep("out", **ONE_CELL, rule=rule_file)
    sweep("out", **ONE_CELL, rule=rule_file, replicates=2)
    path = tmp_path / f"{file}.py"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(ValueError, match=r"sceptic\.py has been edited"):
        sweep("out", **ONE_CELL, rule=rule_file, replicates=2)


def test_an_edited_class_of_the_same_name_is_another_sweep(tmp_path):
    def slow(chance):
        class Slow(Imitator):
            def adoption_chance(self):
                return chance * super().adoption_chance()

        return Slow

    sweep(tmp_path, **ONE_CELL, imitator_class=slow(0.2))
    sweep(tmp_path, **ONE_CELL, imitator_class=slow(0.2))
    with pytest.raises(ValueError, match="has been edited"):
        sweep(tmp_path, **ONE_CELL, imitator_class=slow(0.9))


def test_each_rule_on_an_axis_keeps_its_own_defaults(tmp_path):
    market = {"side": 16, "k": 8, "p_rewire": 0, "gamma": 2, "placement": "uniform"}
    result = sweep(tmp_path, **market, rule=["bass", "cascade"], spontaneous=[0.01, 0.02])
    assert result.runs[["rule", "spontaneous", "influence"]].to_numpy().tolist() == [
        ["bass", 0.01, 0.38],
        ["bass", 0.02, 0.38],
        ["cascade", 0.03, 0.3],
    ]
    assert "influence" not in result.axes


def test_several_sets_of_changes_are_an_axis():
    changes = [{}, {2: {"delta_u": 5}}]
    runs = sweep(**ONE_CELL | {"delta_u": -1, "gamma": 9}, changes=changes).runs
    assert runs[["changes", "end_reason"]].to_numpy().tolist() == [
        ["none", "stalled"],
        ["2:delta_u=5", "all_adopted"],
    ]


def test_a_sweep_says_why_it_uses_agents_and_passes_on_what_they_warn_of():
    with pytest.warns(UserWarning) as told:
        result = sweep(**ONE_CELL, imitator_class=UNSEEDED["random"])
    said = " ".join(str(warning.message) for warning in told)
    assert "not the model's, so it runs on agents" in said and "seed cannot repeat" in said
    assert result.manifest["engine"] == "agents"
    with pytest.raises(ValueError, match="reads contacts, so the array model cannot"):
        sweep(**ONE_CELL, imitator_class=NEED_AGENTS["contacts"], engine="array")


def test_another_rule_s_report_has_figures_and_none_of_the_paper_s_claims(tmp_path):
    market = {"side": 16, "k": 8, "p_rewire": [0, 0.04], "gamma": [1, 3], "placement": "uniform"}
    result = sweep(tmp_path, **market, rule="bass", report=True)
    assert set(judge_claims(result)["verdict"]) == {"not tested"}
    page = (tmp_path / "report.html").read_text("utf-8")
    assert 'id="claims"' not in page and re.search(r"with the rule\s+bass", page)
    assert (tmp_path / "figures" / "2_envelope.png").exists()


def test_one_run_takes_a_rule_its_flags_and_changes(rule_file, capsys):
    flags = "--rule sceptic.py:Sceptic --needs 3 --change 5:needs=1 --side 9 --max-ticks 8 --json"
    assert adopters(flags.split()) == 0
    answer = json.loads(capsys.readouterr().out)
    given = {"needs": 3, "changes": {5: {"needs": 1}}, "max_ticks": 8, "rng": 2013}
    model = finished(side=9, imitator_class=Sceptic, **given)
    assert [row["adoption_tick"] for row in answer["adopters"]] == model.adoption_tick.tolist()
    assert answer["end_reason"] == "max_ticks"


@pytest.mark.parametrize(
    ("source", "flags", "message"),
    [
        (SOURCE, "--needs 9", "needs must be a whole number from 1 to 8, not 9"),
        (SOURCE, "--neds 1", "The nearest is --needs"),
        (SOURCE, "--change 3:needs", "TICK:NAME=VALUE"),
        (SOURCE, "--rule bas", "Did you mean 'bass'"),
        (SOURCE, "--rule absent.py", "no file absent.py"),
        (SOURCE + "class Other(Sceptic): ...", "", "several rules.*sceptic.py:Other"),
        (SOURCE + "def (", "", r"sceptic\.py, line 11: SyntaxError"),
        (SOURCE.replace("self.p", "1 / 0"), "", r"sceptic\.py, line 10: ZeroDivisionError"),
        (SOURCE.replace("self.p", "None"), "", "from 0 to 1, not None"),
        ("", "", "has no rule"),
    ],
)
def test_a_mistake_gets_one_line(rule_file, capsys, source, flags, message):
    rule_file.write_text(source)
    try:
        status = adopters(f"--rule sceptic.py --side 9 {flags}".split())
    except SystemExit as exit:
        status = exit.code
    (line,) = capsys.readouterr().err.splitlines()
    assert status == 2 and re.search(message, line)


PLAIN_RULE = """
from pathlib import Path
from model import Imitator

NOTES = Path(__file__).parent / "notes.txt"


class Slow(Imitator):
    def adoption_chance(self):
        return 0.5 * super().adoption_chance() if NOTES and __file__ else 0
"""


def test_a_folder_moves_with_its_rule_s_file(tmp_path):
    (old := tmp_path / "old").mkdir()
    (old / "slow.py").write_text(PLAIN_RULE)
    options = ONE_CELL | {"engine": "agents", "side": 10}
    sweep(old / "out", **options, rule=old / "slow.py")
    new = old.rename(tmp_path / "new")
    assert len(sweep(new / "out", **options, rule=new / "slow.py", replicates=2).runs) == 2
    assert command(["--config", str(new / "out"), "--out", str(new / "out"), "--no-report"]) == 0


@pytest.mark.skipif(sys.platform == "win32", reason="the stored hashes are of a POSIX path")
def test_a_rule_has_one_hash_on_any_python_and_its_stored_hashes_are_still_known():
    source = "from model import Imitator\nclass Slow(Imitator):\n    patience = 3\n"
    exec(source, names := {"__name__": "_own_rule"})
    rule = names["Slow"]
    rule._file = path = Path("/study/slow.py")
    assert fingerprint(rule, path, source)[:8] == "14a0562b"
    known = {stored[:8] for stored in unmoved_fingerprints(rule, path, source)}
    assert "0a8a6614" in known  # from Python 3.11 and Mesa 3.3
    assert "7d241446" in known or sys.version_info < (3, 12)  # from Python 3.13 and Mesa 3.5
