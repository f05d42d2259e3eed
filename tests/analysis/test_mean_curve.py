"""The mean of curves of different lengths."""

import pandas as pd
import pytest

from analysis import SweepResult

CURVES = {"run": [0, 1, 1, 1], "tick": [0, 0, 1, 2], "adoption_fraction": [0.1, 0.1, 0.3, 0.5]}
RESULT = SweepResult(pd.DataFrame({"run": [0, 1], "k": [4, 8]}), pd.DataFrame(CURVES), {})


def test_a_run_that_has_ended_keeps_its_last_value():
    table = RESULT.mean_curve(band=0.5)
    assert table["mean"].tolist() == pytest.approx([0.1, 0.2, 0.3])
    assert table.loc[2, ["low", "high"]].tolist() == pytest.approx([0.2, 0.4])


def test_runs_are_chosen_by_their_rows_or_their_numbers():
    assert RESULT.mean_curve(RESULT.runs.query("k == 8"))["mean"].tolist() == [0.1, 0.3, 0.5]
    assert RESULT.mean_curve([0])["mean"].tolist() == [0.1]


@pytest.mark.parametrize("keywords", [{"runs": []}, {"runs": [False, True]}, {"band": 90}])
def test_bad_input_is_named(keywords):
    with pytest.raises(ValueError, match=f"{next(iter(keywords))} must"):
        RESULT.mean_curve(**keywords)
