import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis import SweepResult, sobol_indices
from analysis.study.sobol_wording import describe_indices
from batch.sweeps.sampling import saltelli
from model.spec import Spec

RANGES = {name: [-np.pi, np.pi] for name in "abc"}


def ishigami(samples, seed=1):
    """A sweep whose p is Ishigami's function, and whose q is 3a + b."""
    sampling = saltelli(RANGES, samples, dict.fromkeys(RANGES, Spec(0.0, "", "")), seed)
    runs = pd.DataFrame(sampling.columns).rename_axis("run").reset_index()
    runs["p"] = np.sin(runs.a) + 7 * np.sin(runs.b) ** 2 + 0.1 * runs.c**4 * np.sin(runs.a)
    runs = runs.assign(q=3 * runs.a + runs.b, takeoff=runs.c.where(runs.c > 0), final_fraction=1.0)
    manifest = {"replicates": 1, "sampling": vars(sampling), "design": sampling.columns}
    return SweepResult(runs, pd.DataFrame(), manifest)


def words(found):
    return " ".join(found.sentences)


def test_the_ishigami_function_s_known_indices():
    found = sobol_indices(ishigami(4096))
    table = found["p"].indices
    assert table["first"].tolist() == pytest.approx([0.314, 0.442, 0], abs=0.01)
    assert table["total"].tolist() == pytest.approx([0.558, 0.442, 0.244], abs=0.01)
    assert found["q"].indices["first"].tolist() == pytest.approx([0.9, 0.1, 0], abs=0.01)
    assert "too wide" not in words(found["p"])
    assert "same in every run" in words(found["final_fraction"])


def test_the_intervals_are_those_of_scipy_s_own_bootstrap():
    from scipy import stats

    result = ishigami(512)
    outputs = result.runs["p"].to_numpy().reshape(512, 5).T[:, None].copy()
    func = {"f_A": outputs[0], "f_B": outputs[-1], "f_AB": outputs[1:-1]}
    theirs = stats.sobol_indices(func=func, n=512).bootstrap(n_resamples=3000).total_order
    ours, (low, high) = sobol_indices(result)["p"].indices, theirs.confidence_interval
    assert ((ours["total_high"] - ours["total_low"]) / (high - low)).mean() == pytest.approx(
        1, 0.09
    )


def test_few_samples_are_said_to_be_too_few_to_rank():
    assert "too wide to rank" in words(sobol_indices(ishigami(16))["p"])


def test_a_takeoff_at_the_launch_counts_as_zero():
    found = sobol_indices(ishigami(256))["takeoff"]
    assert found.indices["total"].tolist() == pytest.approx([0, 0, 1], abs=0.03)
    assert "takeoff at 0" in words(found)


def test_a_few_missing_runs_are_told_and_widen_the_intervals():
    result = ishigami(256)
    whole = sobol_indices(result)["q"].indices
    result.runs.loc[::100, "q"] = np.nan
    found = sobol_indices(replace(result, runs=result.runs.drop(index=[1, 2])))["q"]
    assert "15 of the 1,280 runs" in words(found)
    assert found.indices.at["c", "total_high"] > whole.at["c", "total_high"] + 0.01


def test_many_missing_runs_give_no_index_and_the_range_to_narrow():
    result = ishigami(64)
    result.runs.loc[result.runs.b > 2, ["p", "q", "takeoff"]] = np.nan
    result.runs["final_fraction"] = result.runs.c / 100
    found = sobol_indices(result)
    assert found["q"].indices.empty
    low, high = re.search(r"narrow it to b=(.*):(.*)\.$", words(found["q"])).groups()
    assert float(low) == pytest.approx(-np.pi) and 2 <= float(high) <= 2.2
    notes = " ".join(describe_indices(result, found))
    assert notes.count("no indices") == 1 and "indices of p" not in notes


def test_runs_missing_all_over_blame_no_range():
    result = ishigami(64)
    result.runs.loc[::3, "q"] = np.nan
    assert "No one range" in words(sobol_indices(result)["q"])


@pytest.mark.parametrize(("samples", "rough"), [(16, True), (2048, False)])
def test_rough_indices_come_with_a_caveat(samples, rough):
    result = ishigami(samples)
    notes = " ".join(describe_indices(result, sobol_indices(result)))
    assert (f"--samples {4 * samples}" in notes) == rough


def test_ranks_keep_a_few_extreme_runs_from_deciding():
    result = ishigami(512)
    result.runs["q"] = np.exp(8 * result.runs["q"])
    assert "1% of the runs hold" in words(sobol_indices(result)["q"])
    ranked = sobol_indices(result, ranks=True)["q"].indices
    assert ranked["first"].tolist() == pytest.approx([0.9, 0.1, 0], abs=0.03)


def test_replicates_are_averaged_first():
    one = ishigami(256)
    twice = pd.concat([one.runs.assign(q=one.runs.q + sign * 9 * one.runs.c) for sign in (1, -1)])
    twice = SweepResult(
        twice.assign(run=range(len(twice))), one.curves, one.manifest | {"replicates": 2}
    )
    pd.testing.assert_frame_equal(*(sobol_indices(r)["q"].indices for r in (one, twice)))
