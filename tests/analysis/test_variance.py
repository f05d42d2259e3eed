import numpy as np
import pytest

from analysis.study.variance import variance_shares
from tests.analysis.planted import NO_FIT, planted_sweep

AXES = {"k": [4, 8], "gamma": [1, 2]}


def factorial(run):
    """Independent terms of ±3, ±2, ±1 and ±0.5, whose variances are their squares."""
    a, b, luck = (run["k"] - 6) / 2, 2 * run["gamma"] - 3, 2 * run["replicate"] - 1
    return {"p": 10 + 3 * a + 2 * b + a * b + 0.5 * luck}


@pytest.mark.parametrize("order", [["k", "gamma"], ["gamma", "k"]])
def test_shares_are_the_planted_variances_in_any_order(order):
    shares = variance_shares(planted_sweep(factorial, 2, **AXES).runs, order)
    planted = {"k": 9, "gamma": 4, "interactions": 1, "chance": 0.25}
    assert shares["p"].to_dict() == pytest.approx({n: v / 14.25 for n, v in planted.items()})


def test_a_constant_has_no_shares():
    assert variance_shares(planted_sweep(factorial, **AXES).runs, list(AXES))["q"].isna().all()


def test_shares_of_a_grid_with_gaps_still_add_up():
    rng = np.random.default_rng(1)
    sweep = planted_sweep(
        lambda run: NO_FIT if run["run"] % 7 < 2 else {"p": rng.random() + run["k"]}, 5, **AXES
    )
    shares = variance_shares(sweep.runs, list(AXES))["p"]
    assert shares.sum() == pytest.approx(1) and (shares >= 0).all()
