"""Saltelli designs and users' own tables, from the flags to the indices."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from analysis import load_sweep, sobol_indices
from analysis.report import main as report
from batch import read_config, run_sweep
from batch.sweep import main as command
from model import PARAMETERS
from tests.batch.test_sweep import files, sweep
from tests.model.test_rules import finished

pytestmark = pytest.mark.filterwarnings("ignore:.*no effect")


def test_a_parameter_with_no_effect_gets_indices_of_zero(tmp_path, capsys):
    # The rule bass reads no Δu.
    flags = "--rule bass --vary influence=0.2:0.9 delta_u=0:1 gamma=1:8:log --samples 32 --side 20"
    assert command([*flags.split(), "--workers", "1", "--no-report", "--out", str(tmp_path)]) == 0
    assert re.search(r"delta_u +0.00 \(0.00 to 0.00\)", capsys.readouterr().out)
    assert report([str(tmp_path), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    for measure in ("p", "q", "takeoff"):
        idle = answer["sobol"][measure]["delta_u"]
        assert (idle["first"], idle["total"]) == (0, 0)
    assert answer["sobol"]["q"]["influence"]["total"] > 0.7
    assert answer["sobol"]["final_fraction"] == {}
    assert (tmp_path / "figures" / "8_sobol.png").exists()
    assert "hardly depends on Δu" in (tmp_path / "report.html").read_text("utf-8")


def test_k_is_sampled_from_the_values_that_the_topology_takes():
    lattice, random = (
        sweep(vary="k=4:8", samples=4, side=10, topology=name).runs["k"]
        for name in ("lattice", "random")
    )
    assert lattice.value_counts().to_dict() == {4: 6, 8: 6}
    assert random.nunique() == 8


def test_a_saltelli_design_is_stored_and_extended_like_any_other(tmp_path):
    (tmp_path / "d.toml").write_text(
        'side = 10\nsamples = 16\n[vary]\ngamma = [1, 4]\np_rewire = [0.001, 0.1, "log"]'
    )
    runs = sweep(**read_config(tmp_path / "d.toml", out=tmp_path / "a")).runs
    gamma, rewire = (runs[name].to_numpy().reshape(16, 4) for name in ("gamma", "p_rewire"))
    assert (gamma[:, [0, 1]] == gamma[:, [2, 3]]).all()
    assert (rewire[:, [0, 2]] == rewire[:, [1, 3]]).all()
    assert np.bincount(gamma[:, 0]).tolist() == [0, 4, 4, 4, 4]
    assert (rewire[:, 0] < 0.01).sum() == 8
    assert runs.groupby(runs["run"] // 4)["seed"].nunique().max() == 1
    assert runs["seed"].nunique() == 16
    assert set(runs["delta_u"]) == {PARAMETERS["delta_u"].default}

    sweep(**read_config(tmp_path / "a", out=tmp_path / "a", replicates=2))
    ranges = ["gamma=1:4", "p_rewire=0.001:0.1:log"]
    sweep(tmp_path / "b", side=10, samples=16, vary=ranges, replicates=2, workers=2)
    assert files(tmp_path / "a") == files(tmp_path / "b")
    with pytest.raises(ValueError, match="different sweep"):
        sweep(tmp_path / "a", side=10, samples=32, vary=ranges, replicates=2)


@pytest.mark.parametrize(
    "text",
    [
        "delta_u,gamma\n0.9,3\n0.6,1\n0.9,3\n",
        ",delta_u,gamma\r\n0,0.9,3\r\n1,0.6,1\r\n2,0.9,3\r\n",
        "delta_u;gamma\n0,9;3\n0,6;1\n0,9;3\n",
        "# delta_u gamma\n9.0e-01 2.7e+00\n6.0e-01 1.2e+00\n9.0e-01 3.4e+00\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*rounded")
def test_a_user_s_rows_come_back_in_their_order(tmp_path, text):
    (tmp_path / "rows.txt").write_text(text)
    sweep(tmp_path / "out", design=tmp_path / "rows.txt", side=12)
    result = load_sweep(tmp_path / "out")
    assert result.runs[["delta_u", "gamma"]].to_numpy().tolist() == [[0.9, 3], [0.6, 1], [0.9, 3]]
    for row in result.runs.itertuples():
        model = finished(side=12, delta_u=row.delta_u, gamma=row.gamma, rng=row.seed)
        assert result.curve(row.run).tolist() == model.curve.tolist()
    with pytest.raises(ValueError, match="--vary"):
        sobol_indices(result)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"vary": "gamma=1:9", "samples": 500}, "256 or 512"),
        ({"vary": "gamma=9:1"}, "low to high"),
        ({"vary": "gamma=1"}, "NAME=LOW:HIGH"),
        ({"vary": "gama=1:9"}, "Did you mean 'gamma'"),
        ({"vary": "p_rewire=0:1:log"}, "above 0"),
        ({"vary": "p_rewire=0:2"}, "from 0 to 1"),
        ({"vary": {"placement": (0, 1)}}, "no number"),
        ({"vary": "k=4:6"}, "On the lattice k is 4 or 8"),
        ({"vary": "gamma=1:9", "gamma": 4}, "is sampled"),
        ({"vary": "gamma=1:9", "k": [4, 8]}, "takes one value"),
        ({"samples": 8}, "Give vary too"),
        ({"design": pd.DataFrame({"alpha": [0.5, 2]})}, "alpha in row 2"),
        ({"design": pd.DataFrame({"alpha": []})}, "rows, not 0"),
    ],
)
def test_a_wrong_design_is_refused_before_anything_is_written(tmp_path, keywords, message):
    with pytest.raises(ValueError, match=message):
        sweep(tmp_path / "out", **keywords)
    assert not (tmp_path / "out").exists()


def test_a_design_may_be_typed_with_capitals_and_what_was_read_is_said(tmp_path, capsys):
    file = tmp_path / "rows.csv"
    file.write_text("Delta_U,Placement,Rule\n0.8,Uniform,Utility\n0.6,Best connected,utility\n")
    runs = run_sweep(design=file, side=10, workers=1).runs
    assert runs.placement.tolist() == ["uniform", "best_connected"]
    assert "Read rows.csv: 2 rows of delta_u (0.6 to 0.8), placement (" in capsys.readouterr().err


@pytest.mark.parametrize(("name", "advice"), [("Remarks", "as one of"), ("Gama", "gamma")])
def test_a_design_s_stray_column_is_named_with_its_file(tmp_path, name, advice):
    (tmp_path / "rows.csv").write_text(f"delta_u,{name}\n0.8,5\n")
    with pytest.raises(ValueError, match=f"rows.csv has a column '{name}'.*rename it {advice}"):
        run_sweep(design=tmp_path / "rows.csv", side=10)
