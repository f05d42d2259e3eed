"""Whether a campaign's range holds the truth, and what following its advice costs.

It plants markets, shows the pipeline only their noisy sales, and compares the answer with each
market's true gains. By default they are priced from the launch. With --from-now they are still
selling where their sales end, and are priced from there on.
"""

import argparse
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
from tqdm import tqdm

from analysis import fit_series
from batch import Option, calibrate_market, price_campaign
from batch.calibration.families import all_markets
from batch.calibration.trials import simulate_curve
from batch.sweeps.workers import local_workers, worker_count
from benchmarks.measure import show

SEED = 2013
SIDE, MARKETS = 100, 100  # below the defaults, to save time
INSIDE, OUTSIDE = 30, 10
PEOPLE, NOISE, TRUE_RUNS = 70_000, 0.1, 40
PROFIT, RATE = 30, 0.08
SPEND, LOUDER = 60_000, 1.6
AHEAD = 4  # periods of profit, for a campaign from now
STEP, CUT, UNTIL = 0.1, 12, 3
OPTIONS = {
    "advertising": Option(SPEND, {0: {"gamma": f"{LOUDER}x"}}),
    "discount": Option(SPEND, {0: {"delta_u": f"+{STEP}"}}, until=UNTIL, profit_cut=CUT),
}
# What the calibration does not search.
STRANGE = [
    {"placement": "intermediate"},
    {"topology": "scale_free", "p_rewire": 0.0},
    {"p_rewire": 0.7},
    {"alpha": 0.4, "alpha_sd": 0.15},
    {"temperature": 0.03},
]


def plant(rng, strange, still_selling):
    """A market that reaches most people, and 90% of those in 7 to 16 periods, with its sales.

    They end there or, if it is still selling, once 25% to 60% have bought, after 6 periods or more.
    """
    family = all_markets({"side": SIDE})
    while True:
        params = family.params(rng.random(len(family.ranges))) | strange
        seed = int(rng.integers(2**31))
        curve = simulate_curve(params, seed, 200)
        periods = int(np.argmax(curve >= 0.9 * curve[-1]))
        if curve[-1] <= 0.5 or not 7 <= periods <= 16:
            continue
        if still_selling:
            periods = int(np.argmax(curve >= rng.uniform(0.25, 0.6) * curve[-1]))
        if periods >= 6:
            sales = np.diff(curve[1 : periods + 1], prepend=0) * PEOPLE
            return params, seed, curve[-1] * PEOPLE, sales * rng.lognormal(0, NOISE, periods)


def true_gains(params, seeds, horizon, now):
    """Each option's gain on each seed, worked out without the campaign's code."""
    ticks, first = np.arange(now + horizon + 1), now + 1 if now else 0
    weights = (ticks >= first) / (1 + RATE) ** (ticks - now)

    def earned(seed, profit, changes):
        curve = simulate_curve(params | {"changes": changes}, seed, ticks[-1])
        return PEOPLE * np.sum(
            np.diff(curve.take(ticks, mode="clip"), prepend=0) * profit * weights
        )

    usual, last = params["delta_u"], now + UNTIL
    offer = {first: {"delta_u": usual + STEP}, last + 1: {"delta_u": usual}}
    gains = []
    for number, seed in enumerate(seeds):
        gamma = int(LOUDER * params["gamma"] + (0.5 + 0.618 * number) % 1)  # right on average
        options = (
            earned(seed, PROFIT, {first: {"gamma": gamma}}),
            earned(seed, PROFIT - CUT * (ticks <= last), offer),
        )
        gains.append(np.array(options) - earned(seed, PROFIT, {}) - SPEND)
    return np.array(gains)


def price(calibration, horizon, **choice):
    terms = {"profit": PROFIT, "horizon": horizon, "discount_rate": RATE, "progress": False}
    return price_campaign(calibration, OPTIONS.values(), least_effect=False, **terms, **choice)


def calibrate(fit, **known):
    return calibrate_market(fit, side=SIDE, markets=MARKETS, workers=1, progress=False, **known)


def judge(from_now, number):
    """Plant one market and score three answers: one setting, the sample, and that with a fact."""
    rng = np.random.default_rng([SEED, number, *[1] * from_now])
    strange = STRANGE[number % len(STRANGE)] if number >= INSIDE else {}
    params, seed, m, sales = plant(rng, strange, from_now)

    fit = fit_series(sales)
    horizon = min(max(fit.peak_period, UNTIL + 1), len(sales))
    horizon, now = (AHEAD, len(sales)) if from_now else (horizon, 0)
    calibration, priced = calibrate(fit), partial(price, horizon=horizon, from_now=from_now)
    answers = {"setting": priced(calibration, setting=1), "sample": priced(calibration)}

    # Only here is one true value revealed, as if the analyst had gone and found it out.
    names = [u.name for u in (answers["sample"].deciding, *answers["sample"].unknowns) if u]
    names = [name for name in names if name != "p_rewire" or "topology" not in params]
    names = ["m"] if from_now else names  # which rising sales leave open
    answers["fact"] = answers["sample"]
    if names and names[0] == "m":
        answers["fact"] = priced(calibrate(fit_series(sales, m=max(m, sales.sum()))))
    elif names:
        value = params | {"tick_length": 1, "reached": params["gamma"] * PEOPLE / SIDE**2}
        with suppress(ValueError):  # too few are reached for this side, so the fact goes unused
            answers["fact"] = priced(calibrate(fit, **{names[0]: value[names[0]]}))

    # From now on, the truth is what happens next in the very run whose sales were seen.
    seeds = [seed] * TRUE_RUNS if from_now else range(seed, seed + TRUE_RUNS)
    gains = true_gains(params, seeds, horizon, now)
    truth = gains.mean(axis=0)
    best = max(truth.max(), 0)
    row = {"market": number, "inside": not strange, "fact": "".join(names[:1]), "never lost": best}
    row |= {"warned": calibration.matched < len(calibration.markets), "params": params}
    means = answers["sample"].options["gain"]
    row["mean lost"] = best - (truth[means.idxmax()] if means.max() > 0 else 0)
    for answer, campaign in answers.items():
        row[f"{answer} lost"] = best - (0 if campaign.best is None else truth[campaign.best])
        for option, name in enumerate(OPTIONS):
            low, high = campaign.options.loc[option, ["gain_low", "gain_high"]]
            low, high = low - 1e-6, high + 1e-6  # an option with no effect is right on the edge
            row[f"{name} truth"] = truth[option]
            row[f"{answer} {name} held"] = low <= truth[option] <= high
            row[f"{answer} {name} held run"] = low <= gains[0, option] <= high
            row[f"{answer} {name} width"] = high - low
    return row


def report(title, rows, least=None):
    print(f"{title}: {len(rows)}, of which {rows['warned'].sum()} got a warning of a poor match")
    idle = np.isclose(rows["advertising truth"], -SPEND).sum()
    print(f"  advertising truly has no effect in {idle}")
    answers = {"setting": "one setting", "sample": "the sample", "fact": "with the deciding fact"}
    for answer, words in answers.items():
        for name in OPTIONS:
            held, width = rows[f"{answer} {name} held"].sum(), rows[f"{answer} {name} width"]
            met = held >= least if least and answer == "sample" else None
            figure = f"{held} ({rows[f'{answer} {name} held run'].sum()}), {width.median():,.0f}"
            show(f"  {words}, {name}: held (own run), width", figure, f"{least}", met)
    for answer, words in (
        answers | {"mean": "the highest mean", "never": "never spending"}
    ).items():
        show(f"  {words}: mean money lost", f"{rows[f'{answer} lost'].mean():,.0f}")


def measure(from_now, save):
    rows, numbers = [], range(INSIDE + OUTSIDE)
    with local_workers(worker_count(None)) as workers:
        judged = workers.map(partial(judge, from_now), numbers)
        for row in tqdm(judged, total=len(numbers), unit="market"):
            rows.append(row)
            table = pd.DataFrame(rows).sort_values("market")
            if save:
                table.to_csv(save, index=False)
    report("All planted markets", table, least=35)
    report("From the searched ranges", table[table["inside"]])
    report("From outside them", table[~table["inside"]])
    print("Deciding facts:", table["fact"].replace("", "none").value_counts().to_dict())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("save", nargs="?", help="a CSV file, for a row for each market")
    parser.add_argument("--from-now", action="store_true", help="the set that is still selling")
    measure(**vars(parser.parse_args()))
