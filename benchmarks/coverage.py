"""Measure how often the fit's 95% intervals hold the truth, on simulated Bass series."""

import argparse
import math
import sys
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats
from tqdm import tqdm

from analysis.bass import bass_curve, peak_time
from analysis.sales.curves import Floats
from analysis.sales.estimators import DEFAULT_METHOD, METHODS
from analysis.sales.series_fit import SeriesFit, fit_series
from benchmarks.backtest import quantile_loss, quantiles
from diffusion_io.command import Parser, run_command

M, HORIZON = 5000.0, 5
NOISES = ("constant", "proportional", "counts", "persistent")
SCORES = ("error", "interval score")
STAGES = {"before the peak": 0.8, "after the peak": 1.5}  # where the data end, in peak times


def simulate(noise: str, expected: Floats, rng: np.random.Generator) -> Floats:
    """Sales scattered about `expected`."""
    shocks = rng.standard_normal(expected.size)
    if noise == "constant":  # 3% of the peak; folded, because a zero would move the launch
        return np.abs(expected + 0.03 * expected.max() * shocks)
    if noise == "counts":
        return rng.poisson(expected).astype(float)
    if noise == "persistent":  # good years follow good years
        for t in range(1, shocks.size):
            shocks[t] = 0.6 * shocks[t - 1] + 0.8 * shocks[t]
    return expected * np.exp(0.1 * shocks - 0.1**2 / 2)


def trial(noise: str, stage: str, method: str, rng: np.random.Generator) -> dict[str, float]:
    """Fit one simulated product, and say which intervals held the truth."""
    p, q = math.exp(rng.uniform(math.log(0.002), math.log(0.02))), rng.uniform(0.2, 0.5)
    n = max(round(STAGES[stage] * peak_time(p, q)), 5)
    sales = simulate(noise, M * np.diff(bass_curve(np.arange(n + HORIZON + 1), p, q)), rng)
    try:
        fit = fit_series(sales[:n], method=method)
        intervals = fit.intervals()
    except ValueError:  # the regression often finds no Bass curve
        return {"no fit": 1}
    held = forecast_held(fit, sales[n:])
    result = {"no fit": 0, "next": held[0], f"next {HORIZON}": held.mean()}
    truth = {"m": M, "p": p, "q": q}
    result |= {name: low <= truth[name] <= high for name, (low, high) in intervals.items()}
    for name, value in truth.items():
        reach = stats.t.ppf(0.975, n - 3) * getattr(fit, f"{name}_se")
        result[f"{name} ± t se"] = abs(getattr(fit, name) - value) <= reach
    for curve in ("blend", "bass"):
        logs = np.log(np.maximum([sales[n:].sum(), *quantiles(fit, curve)], sales[:n].sum() / 100))
        result[f"{curve} error"] = abs(logs[3] - logs[0])
        result[f"{curve} interval score"] = float(quantile_loss(logs[0], logs[1:]))
    return result


def forecast_held(fit: SeriesFit, future: Floats) -> Floats:
    forecast = fit.forecast(future.size)
    return ((forecast["low"] <= future) & (future <= forecast["high"])).to_numpy(float)


def measure(arguments: argparse.Namespace) -> None:
    if arguments.replicates < 1:
        raise ValueError("--replicates must be at least 1.")
    rng = np.random.default_rng(arguments.seed)
    cases = [(stage, noise) for stage in STAGES for noise in NOISES] * arguments.replicates
    trials = pd.DataFrame(
        {"data end": stage, "noise": noise, **trial(noise, stage, arguments.method, rng)}
        for stage, noise in tqdm(cases, disable=None)
    )
    means = trials.set_index(["data end", "noise"]).astype(float).groupby(level=[0, 1]).mean()
    shares = means.loc[:, ~means.columns.str.endswith(SCORES)]
    error = 100 * math.sqrt(0.95 * 0.05 / arguments.replicates)
    print(f"Coverage in % of {arguments.replicates} series a row (standard error {error:.1f}):")
    print((100 * shares).to_string(float_format="{:.0f}".format))
    ratios = {name: means[f"blend {name}"] / means[f"bass {name}"] for name in SCORES}
    print(
        f"\nThe default forecast of the next {HORIZON} periods' sum, as a ratio to the curve alone:"
    )
    print(pd.DataFrame(ratios).to_string(float_format="{:.2f}".format))


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser("benchmarks.coverage", __doc__, "--replicates 400")
    parser.add_argument("--replicates", type=int, default=40, help="series a row (default: 40)")
    parser.add_argument("--method", choices=list(METHODS), default=DEFAULT_METHOD)
    parser.add_argument("--seed", type=int, default=1)
    return run_command(parser, measure, argv)


if __name__ == "__main__":
    sys.exit(main())
