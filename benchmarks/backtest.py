"""Score the forecast on real series, against the last value repeated.

The corpus is a CSV with the columns series, family and adopters, a row for each period in order.
Each series is cut at four evenly spaced points, from 5 periods known to 5 before its end. The
target is the sum of the next 5 periods, compared as a logarithm after a floor at 1% of the total
known. A refusal counts as a forecast at the floor.
"""

import argparse
import itertools
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from tqdm import tqdm

from analysis.sales.blend import Constants
from analysis.sales.cautions import looks_cumulative
from analysis.sales.curves import Floats
from analysis.sales.examples import example_names, load_example
from analysis.sales.forecasting import CURVES, DEFAULT_CURVE
from analysis.sales.result import SeriesFit
from analysis.sales.series_fit import fit_series
from diffusion_io.command import Parser, run_command

AHEAD = 5
QUANTILES = np.array([0.025, 0.1, 0.5, 0.9, 0.975])
SCALES = (2 / 3, 1, 3 / 2)  # of each constant, to choose among


@dataclass(frozen=True)
class Cut:
    family: str
    past: Floats
    outcome: float
    fit: SeriesFit | None

    def logs(self, sums: Floats | Sequence[float] | float) -> Floats:
        return np.log(np.maximum(sums, self.past.sum() / 100))


def cuts(corpus: pd.DataFrame) -> Iterator[Cut]:
    for (_, family), rows in tqdm(corpus.groupby(["series", "family"]), disable=None):
        values = rows["adopters"].to_numpy(float)
        for known in np.unique(np.linspace(5, values.size - AHEAD, 4).round().astype(int)):
            past, future = values[:known], values[known:][:AHEAD]
            if 5 <= known <= values.size - AHEAD and np.count_nonzero(past) >= 4:
                try:
                    fit = fit_series(past)
                except ValueError:
                    fit = None
                yield Cut(family, past, future.sum(), fit)


def quantiles(fit: SeriesFit | None, curve: str) -> Floats:
    """The ends of the 95% and 80% intervals for the next periods' sum, around its estimate."""
    if fit is None:
        return np.zeros(5)
    sold = fit.observed[1][-1]
    wide, narrow = (fit.forecast(AHEAD, level=x, curve=curve).iloc[-1] for x in (0.95, 0.8))
    ends = [wide.cumulative_low, narrow.cumulative_low, wide.cumulative]
    return np.array([*ends, narrow.cumulative_high, wide.cumulative_high]) - sold


def quantile_loss(outcomes: Floats, forecasts: Floats) -> Floats:
    misses = outcomes[..., None] - forecasts
    return np.maximum(QUANTILES * misses, (QUANTILES - 1) * misses).mean(axis=-1)


def score(made: Sequence[Cut], forecasts: Floats) -> dict[str, float]:
    """`error` and `interval_score` are ratios to the last value repeated: below 1 is better."""
    outcome, last = np.array([cut.logs([cut.outcome, AHEAD * cut.past[-1]]) for cut in made]).T
    logs = np.array([cut.logs(row) for cut, row in zip(made, forecasts, strict=True)])
    # The rival's intervals come from its own errors on these very cuts, which flatters it.
    rival = last[:, None] + np.quantile(outcome - last, QUANTILES)
    is_above, is_below = logs <= outcome[:, None] + 1e-9, outcome[:, None] <= logs + 1e-9
    return {
        "cuts": len(made),
        "error": abs(logs[:, 2] - outcome).mean() / abs(last - outcome).mean(),
        "interval_score": quantile_loss(outcome, logs).mean()
        / quantile_loss(outcome, rival).mean(),
        "held_80": np.mean(is_above[:, 1] & is_below[:, 3]),
        "held_95": np.mean(is_above[:, 0] & is_below[:, 4]),
    }


def left_out(made: Sequence[Cut]) -> Floats:
    """Each cut's quantiles, with the blend's constants chosen on the other families alone."""
    families = np.array([cut.family for cut in made])
    weights = np.array([np.sum(families == family) ** -0.5 for family in families])
    names = [field.name for field in fields(Constants) if field.name != "drift"]
    usual = Constants()
    grid = [
        Constants(**{name: getattr(usual, name) * x for name, x in zip(names, xs, strict=True)})
        for xs in itertools.product(SCALES, repeat=len(names))
    ]

    def sums(cut: Cut, constants: Constants, *, spread: bool) -> Floats:
        if cut.fit is None:
            return np.zeros(5)
        blend = replace(cut.fit.forecaster.blend, constants=constants)
        edges, result = blend.history.ahead(AHEAD), np.zeros(5)
        if spread:
            result = np.quantile(blend.futures(edges).sum(axis=1), QUANTILES)
        result[2] = blend.estimate(edges).sum()
        return result

    outcomes = np.array([cut.logs(cut.outcome) for cut in made])
    points = [
        [cut.logs(sums(cut, c, spread=False)[2]) for cut in made] for c in tqdm(grid, disable=None)
    ]
    errors = abs(np.array(points) - outcomes)

    @cache  # most families lead to the same choice
    def spreads(constants: Constants) -> Floats:
        return np.array([sums(cut, constants, spread=True) for cut in made])

    forecasts = np.zeros((len(made), 5))
    for family in np.unique(families):
        others = weights * (families != family)
        best = grid[np.argmin(errors @ others)]
        tried = [replace(best, drift=usual.drift * x) for x in SCALES]
        rows = np.array(list(map(spreads, tried)))
        logs = np.stack([cut.logs(rows[:, i]) for i, cut in enumerate(made)], axis=1)
        choice = np.argmin(quantile_loss(outcomes, logs) @ others)
        forecasts[families == family] = rows[choice][families == family]
        print(f"Without {family}: {tried[choice]}")
    return forecasts


def report(made: Sequence[Cut], forecasts: Floats, together: Sequence[str]) -> str:
    families = np.array([cut.family for cut in made])
    groups = {"all": families != ""} | {name: families == name for name in np.unique(families)}
    groups["together"] = np.isin(families, together)
    groups["no warning"] = np.array([bool(cut.fit and not cut.fit.warnings) for cut in made])
    scores = {
        name: score(list(itertools.compress(made, chosen)), forecasts[chosen])
        for name, chosen in groups.items()
        if chosen.any()
    }
    return pd.DataFrame(scores).T.astype({"cuts": int}).to_string(float_format="{:.2f}".format)


def measure(arguments: argparse.Namespace) -> None:
    if arguments.corpus:
        corpus = pd.read_csv(arguments.corpus)
    else:
        rows = [(n, "examples", v) for n in example_names() for v in load_example(n).values]
        corpus = pd.DataFrame(rows, columns=["series", "family", "adopters"])
    if not {"series", "family", "adopters"} <= set(corpus):
        raise ValueError("The corpus needs the columns series, family and adopters.")
    made = list(cuts(corpus))
    if not made:
        raise ValueError(f"No series has the {5 + AHEAD} periods that a cut needs.")
    if arguments.leave_out and len({cut.family for cut in made}) < 2:
        raise ValueError("--leave-out needs a corpus with several families.")
    for curve in arguments.curve:
        forecasts = np.array([quantiles(cut.fit, curve) for cut in tqdm(made, disable=None)])
        print(f"{curve}:\n{report(made, forecasts, arguments.together)}\n", flush=True)
    doubted = np.mean([looks_cumulative(np.trim_zeros(cut.past, "f")) for cut in made])
    print(f"{doubted:.1%} of the cuts are wrongly said to look cumulative.\n")
    if arguments.leave_out:
        print(f"Each family left out:\n{report(made, left_out(made), arguments.together)}")


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser("benchmarks.backtest", __doc__, "corpus.csv --curve blend bass")
    add = parser.add_argument
    add("corpus", nargs="?", type=Path, help="by default, the example series")
    add("--curve", nargs="+", choices=list(CURVES), default=[DEFAULT_CURVE])
    add("--together", nargs="+", default=[], metavar="FAMILY", help="score these as one group too")
    add("--leave-out", action="store_true", help="choose the constants without each family in turn")
    return run_command(parser, measure, argv)


if __name__ == "__main__":
    sys.exit(main())
