import json
import math
import subprocess
import sys

import mesa
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import batch.sweeps.blocks
from analysis import compare_with_published, fit_run, judge_claims, load_sweep
from batch import run_sweep
from model import PARAMETERS, DiffusionModel, Imitator

SMALL = {"side": 16, "k": 8, "p_rewire": [0, 0.1], "gamma": [1, 3], "delta_u": 0.8}
ONE_CELL = SMALL | {"p_rewire": 0, "gamma": 1, "placement": "uniform"}


def sweep(out=None, **keywords):
    return run_sweep(out, **{"workers": 1, "progress": False} | keywords)


def files(folder):
    return [(folder / name).read_bytes() for name in ("runs.csv", "curves.csv")]


@pytest.mark.parametrize("seed", [2013, 7])
def test_the_paper_s_table_is_reproduced(seed):
    comparison = compare_with_published(sweep(placement="uniform", replicates=4, seed=seed))
    errors = comparison.median_errors
    assert len(comparison.rows) == 360
    assert comparison.rows["q"].max() <= 1
    assert errors["p"] <= 0.06
    assert errors["q"] <= 0.045
    assert errors["takeoff"] <= 0.1
    row = comparison.rows.iloc[0]
    assert row["p_error"] == pytest.approx(abs(row["p"] / row["p_published"] - 1))


@pytest.mark.parametrize(
    "change", [{"side": 100}, {"alpha": 0.4}, {"gamma": 126}, {"placement": "compact"}]
)
def test_other_settings_are_not_compared_with_the_table(change):
    cell = {"k": 8, "p_rewire": 0, "gamma": 125, "delta_u": 0.6, "placement": "uniform"}
    assert len(compare_with_published(sweep(**cell)).rows) == 3
    assert compare_with_published(sweep(**cell | change)) is None


def test_the_command_with_no_arguments_runs_the_paper(python_m, tmp_path):
    assert "360 published rows" in python_m("batch.sweep").stdout
    runs = load_sweep(tmp_path / "results").runs
    assert len(runs.drop_duplicates(["k", "delta_u", "placement", "p_rewire", "gamma"])) == 360
    assert set(runs["agents"]) == {40_000}
    assert runs["p"].notna().all()
    assert (tmp_path / "results" / "report.html").exists()


def test_results_depend_on_neither_workers_nor_engine(tmp_path):
    design = SMALL | {"replicates": 2, "tie_probability": [0, 0.5], "delta_u": 0.6}
    sweep(tmp_path / "one", **design)
    sweep(tmp_path / "two", **design, workers=2, engine="agents")
    assert files(tmp_path / "one") == files(tmp_path / "two")


def test_a_row_gives_its_run_again(tmp_path, engine):
    sweep(tmp_path, **SMALL, replicates=2, delta_u_sd=0.1)
    curves = pd.read_csv(tmp_path / "curves.csv")
    for _, row in pd.read_csv(tmp_path / "runs.csv").iterrows():
        model = engine(**row[list(PARAMETERS)], rng=row["seed"])
        model.run_model()
        stored = curves[curves["run"] == row["run"]]
        assert stored["tick"].tolist() == list(range(model.adoption_tick.max() + 1))
        np.testing.assert_allclose(stored["adoption_fraction"], model.curve)
        assert fit_run(model.curve).p == pytest.approx(row["p"])


def test_replicates_differ_and_share_their_seed_across_cells():
    runs = sweep(**SMALL, placement="uniform", replicates=3).runs
    assert runs.groupby("replicate")["seed"].nunique().tolist() == [1, 1, 1]
    assert runs["p"].nunique() == len(runs) == 12
    assert not set(runs["seed"]) & set(sweep(**ONE_CELL, replicates=3, seed=2014).runs["seed"])


def test_every_run_goes_through_mesa_s_batch_run(monkeypatch):
    def refuse(*_, **__):
        raise RuntimeError("batch_run was called")

    monkeypatch.setattr(batch.sweeps.blocks, "batch_run", refuse)
    with pytest.warns(UserWarning, match="batch_run was called"):
        assert sweep(**SMALL).runs.empty


@pytest.mark.parametrize(
    ("design", "sizes"),
    [
        ({"side": 12}, [30] * 12),
        (ONE_CELL | {"replicates": 80}, [10] * 8),
        (ONE_CELL | {"gamma": range(1, 26), "delta_u": [0.6, 0.7, 0.8]}, [50, 25]),
    ],
)
def test_each_block_is_one_batch_run_of_a_model_class_on_its_grid(monkeypatch, design, sizes):
    calls = []

    def watched(model_class, grid, **options):
        assert issubclass(model_class, mesa.Model) and {"gamma", "k", "seed"} <= grid.keys()
        calls.append(math.prod(map(len, grid.values())))
        rows = mesa.batch_run(model_class, grid, **options)
        return [row | {"adoption_fraction": row["adoption_fraction"] / 2} for row in rows]

    monkeypatch.setattr(batch.sweeps.blocks, "batch_run", watched)
    assert sweep(**design).curves["adoption_fraction"].max() == 0.5  # so they are its rows
    assert calls == sizes


def test_no_step_limit_cuts_a_run_short():
    result = sweep(graph=nx.path_graph(1500), innovators=[0], gamma=1, delta_u=0.6)
    assert result.runs[["ticks", "final_fraction"]].to_numpy().tolist() == [[1499, 1]]


def test_a_run_too_short_to_fit_is_kept_with_its_reason():
    (row,) = sweep(**ONE_CELL | {"delta_u": 5, "gamma": 6}).runs.itertuples()
    assert np.isnan(row.p)
    assert "too short" in row.no_fit_reason


def test_a_claim_that_the_runs_cannot_test_gets_no_verdict():
    def verdict(**changes):
        claims = judge_claims(sweep(**ONE_CELL | {"side": 30} | changes)).set_index("claim")
        return claims.loc["p rises with γ", "verdict"]

    assert verdict(gamma=[1, 20]) == "holds"
    assert verdict(gamma=[125, 1000]) == "not tested"  # there are only 22 innovators
    assert verdict(gamma=[1, 4], delta_u=0) == "uncertain"  # both runs stall


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(f"import batch\nprint(len(batch.run_sweep(workers=2, **{SMALL}).runs))")
    assert subprocess.check_output([sys.executable, script], text=True).strip() == "12"


def test_a_parameter_with_no_effect_makes_no_extra_runs():
    runs = sweep(**ONE_CELL | {"topology": ["lattice", "random"], "p_rewire": [0.1, 0.2]}).runs
    cells = runs[["topology", "p_rewire"]].to_numpy().tolist()
    assert cells == [["lattice", 0.1], ["lattice", 0.2], ["random", 0]]


@pytest.mark.filterwarnings("ignore:.*no effect")
def test_graphs_lists_rules_and_per_agent_values_are_axes_too():
    class Never(Imitator):
        def adoption_chance(self):
            return 0

    graphs = {"=path": nx.path_graph(6), "007": nx.star_graph(5)}
    innovators, tastes = {"end": [0], "middle": [3]}, {"mixed": [0.9] * 5 + [-2]}
    rules = {"Imitator": Imitator, "Never": Never}
    result = sweep(
        graph=graphs,
        innovators=innovators,
        delta_u=tastes,
        gamma=1,
        imitator_class=[*rules.values()],
    )
    assert len(result.runs) == 8
    assert set(result.runs["graph"]) == {"'=path", "007"}
    for row in result.runs.itertuples():
        model = DiffusionModel(
            graph=graphs[row.graph.lstrip("'")],
            innovators=innovators[row.innovators],
            delta_u=tastes[row.delta_u],
            imitator_class=rules[row.imitator_class],
        )
        model.run_model()
        assert result.curve(row.run).tolist() == model.curve.tolist()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"k": [4, 6]}, "k must be one of"),
        ({"gama": 5}, "Did you mean 'gamma'"),
        ({"gamma": []}, "no values"),
        ({"gamma": [5, 5]}, "twice"),
        ({"replicates": 0}, "replicates must be"),
        ({"replicates": 10**6}, "limit"),
        ({"gamma": range(1, 10**12)}, "limit"),
        ({"workers": 0}, "workers must be"),
        ({"engine": "fast"}, "array, agents"),
        ({"engine": "agents", "side": [10, 1500]}, "at most"),
        ({"alpha": [0.5, 0.01], "alpha_sd": 0.2}, "alpha_sd must be below"),
        ({"graph": nx.path_graph(3), "k": 4}, "k has no effect"),
        ({"side": [3, 9], "innovators": [50]}, "no node 50"),
        ({"delta_u": {0: 0.5, 1: 0.6}}, "name each set"),
    ],
)
def test_the_whole_design_is_checked_before_anything_is_written(tmp_path, keywords, message):
    with pytest.raises(ValueError, match=message):
        sweep(tmp_path / "out", **keywords)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("change", [{"gamma": 2}, {"seed": 1}, {"replicates": 1}])
def test_another_sweep_s_folder_is_never_overwritten(tmp_path, change):
    design = SMALL | {"replicates": 2}
    sweep(tmp_path, **design)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(ValueError, match="another --out"):
        sweep(tmp_path, **design | change)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_user_s_own_runs_csv_is_never_overwritten(tmp_path):
    (tmp_path / "runs.csv").write_text("mine")
    with pytest.raises(ValueError, match="no manifest"):
        sweep(tmp_path, **SMALL)
    assert (tmp_path / "runs.csv").read_text() == "mine"


def test_json_output_is_one_object(python_m):
    result = python_m("batch.sweep", "--side", 12, "--k", 4, "--gamma", 1, "--no-report", "--json")
    assert json.loads(result.stdout)["runs"] == 36


@pytest.mark.parametrize(
    "mistake",
    ["--k 6", "--gamma x", "--p-rewire nan", "--rewire 1", "--graph none.csv", "--directed"],
)
def test_a_mistake_gets_one_line_and_status_2(python_m, mistake):
    result = python_m("batch.sweep", *mistake.split(), status=2)
    assert len(result.stderr.splitlines()) == 1
    assert result.stdout == ""
