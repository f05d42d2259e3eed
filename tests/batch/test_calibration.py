import json
import re
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest

from analysis import fit as fit_command
from analysis import fit_run
from batch import calibrate, calibrate_market
from batch import campaign as campaign_command
from batch.calibration import trials as trials_module
from batch.calibration.trials import Trial
from model import ArrayDiffusionModel
from tests.batch.test_sampling import few_runs

SMALL = "--side", 40, "--k", 8, "--delta-u-sd", 0.1, "--markets", 50, "--workers", 1


def induced(params):
    """Mean p and q on seeds that no calibration has used."""
    fits = []
    for seed in range(30):
        model = ArrayDiffusionModel(rng=seed, **params)
        model.run_model()
        fits.append(fit_run(model.curve))
    return np.mean([(fit.p, fit.q) for fit in fits], axis=0)


def test_a_known_market_is_recovered():
    p, q = induced({"gamma": 300, "p_rewire": 0.015})
    result = calibrate_market(p, q, markets=0, progress=False)
    assert result.reached
    assert (result.params["k"], result.params["delta_u"]) == (8, 0.6)
    assert result.params["gamma"] == pytest.approx(300, rel=0.15)
    assert result.params["p_rewire"] == pytest.approx(0.015, rel=0.25)


def test_only_the_wide_search_reaches_a_slow_market_and_it_finds_several_settings():
    narrow = calibrate_market(0.018, 0.17, side=60, markets=0, progress=False)
    assert not narrow.reached
    assert narrow.q == pytest.approx(0.17 * (1 + narrow.settings[0].q_error))
    assert narrow.settings[0].q_error > 0.5

    wide = calibrate_market(0.018, 0.17, wide=True, side=80, k=4, markets=0, progress=False)
    p, q = induced(wide.params)
    assert p == pytest.approx(0.018, rel=0.1)
    assert q == pytest.approx(0.17, rel=0.05)
    assert len({str(trial.params) for trial in wide.settings if trial.reached}) > 1


def test_the_check_uses_seeds_that_the_search_never_saw(monkeypatch):
    used, simulate, counts = [], trials_module.simulate_curve, []
    monkeypatch.setattr(
        trials_module,
        "simulate_curve",
        lambda params, seed, ticks: used.append(seed) or simulate(params, seed, ticks),
    )
    result = calibrate_market(
        0.02, 0.7, side=40, markets=0, progress=lambda *count: counts.append(count)
    )
    assert all(used.count(seed) == 1 for trial in result.settings for seed in trial.seeds)
    assert counts[-1][0] == counts[-1][1]


@pytest.mark.parametrize(
    "flaw",
    [
        {},
        {"p_error": -0.11},
        {"q_error": 0.051},
        {"final_fraction": 0.95},
        {"r2": 0.98},
        {"r2": np.nan},
        {"p_sd": 0.0011},
    ],
)
def test_reached_needs_every_condition(flaw):
    good = {"p_error": 0.09, "q_error": -0.04, "final_fraction": 0.96, "r2": 0.99, "p_sd": 0.0009}
    trial = Trial({}, (1, 2, 3, 4), p=0.01, q=0.3, q_sd=0, **good | flaw)
    assert trial.reached == (not flaw)


def test_each_step_feeds_the_next(tmp_path, monkeypatch, capsys):
    def printed(command, *arguments):
        assert command.main([*map(str, arguments), "--json"]) == 0
        return capsys.readouterr().out

    monkeypatch.chdir(tmp_path)
    (tmp_path / "early.csv").write_text("747\n1480\n2646\n5118\n5777\n")
    fit = printed(fit_command, "early.csv")
    (tmp_path / "fit.json").write_text(fit, encoding="utf-16")  # as PowerShell saves it
    with few_runs(wave=5):
        calibration = json.loads(printed(calibrate, "fit.json", *SMALL, "--out", "c.json"))
    assert calibration["target_q"] == json.loads(fit)["q"]
    assert {"reached", "params", "p", "q"} <= calibration.keys()
    assert (len(calibration["markets"]), calibration["matched_to"]) == (50, "sales")
    assert {market["params"]["k"] for market in calibration["markets"]} == {8}
    arguments = ["c.json", "--profit", 2, "--horizon", 5, "--option", "10:2x"]
    campaign = json.loads(printed(campaign_command, *arguments))
    assert json.loads(fit)["warnings"][0] in campaign["warnings"][0]
    assert campaign["market_size"] == json.loads(fit)["m"]
    assert (campaign["covers"], campaign["markets"]) == ("markets", 50)
    assert campaign["options"][0]["gamma"] == 2 * calibration["params"]["gamma"]
    assert campaign["periods"] == ["1", "5"]


def test_the_readme_s_decide_commands_run(tmp_path, monkeypatch, capsys):
    readme = (Path(__file__).parents[2] / "README.md").read_text("utf-8").replace("\\\n", "")
    lines = re.findall(
        r"^python -m ((?:analysis.fit|batch.calibrate|batch.campaign) .*)", readme, re.M
    )
    commands = {
        "analysis.fit": fit_command,
        "batch.calibrate": calibrate,
        "batch.campaign": campaign_command,
    }
    assert [line.split()[0] for line in lines] == list(commands)
    monkeypatch.chdir(tmp_path)
    for name, *arguments in (shlex.split(line, comments=True) for line in lines):
        with few_runs(wave=5):  # the commands as written, but with less to simulate
            assert (
                commands[name].main([*arguments, *map(str, SMALL * (name == "batch.calibrate"))])
                == 0
            )
    assert "profit is counted over 1980 to 1985" in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize("command", [calibrate, campaign_command])
def test_help_is_short_and_gives_no_default_that_is_not_used(command, capsys):
    def flags(asked):
        with pytest.raises(SystemExit, match="0"):
            command.main([asked])
        parts = re.findall(r"^  (--[\w-]+)(.*?)(?=^  --|\Z)", capsys.readouterr().out, re.M | re.S)
        return {flag: " ".join(text.split()) for flag, text in parts}

    short, full = flags("--help"), flags("--help-all")
    assert len(short) < 20 < len(full)
    assert "simulated agents" in full["--gamma"]
    for flag in ("--innovator-share", "--k", "--delta-u", "--p-rewire", "--influence"):
        assert re.search(r"default: (searched|the calibration's)", full[flag])


@pytest.mark.parametrize(
    "mistake",
    [
        "",
        "--p 0.01",
        "--p 0 --q 0.3",
        "--p 0.01 --q 0.3 --m 9",
        "--p 0.01 --q 0.3 --markets 10",
        "--p 0.01 --q 0.3 --side 3",
        "--p 0.01 --q 0.3 --reached 100",
        "--p 0.01 --q 0.3 --example us_vcr",
    ],
)
def test_a_mistake_gets_one_line(capsys, mistake):
    with pytest.raises(SystemExit, match="2"):
        sys.exit(calibrate.main(mistake.split()))
    assert len(capsys.readouterr().err.splitlines()) == 1


def test_a_market_too_small_for_a_fit_says_so(capsys):
    flags = "--p 0.01 --q 0.6 --side 20 --topology random --k 100 --gamma 10 --markets 0"
    assert calibrate.main([*flags.split(), "--delta-u", "0.3"]) == 0
    printed = capsys.readouterr().out
    assert "end too soon" in printed and "nan" not in printed
