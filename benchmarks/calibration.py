"""How many of the literature's products a calibration reaches, and how long it takes.

With a file name as its argument, it also draws the region that the wide search covers.
"""

import sys
import time

import numpy as np
from matplotlib.ticker import FormatStrFormatter, NullFormatter

from analysis import literature_points, sweep_envelopes
from analysis.figures.style import BLUE, RED, SKY, new_figure, styled
from batch import calibrate_market, run_sweep
from batch.calibration.families import wide_families
from batch.calibration.trials import try_setting
from benchmarks.measure import run_python, show

CLOUD_RUNS = 3000


def reached(products, wide):
    """Which products are reached. The slowest one is timed again as a whole process."""
    found, seconds = [], []
    for product in products.itertuples():
        start = time.process_time()
        result = calibrate_market(product.p, product.q, wide=wide, markets=0, progress=False)
        found.append(result.reached)
        seconds.append(time.process_time() - start)
    name, limit = ("--wide", 40) if wide else ("paper's family", 15)
    enough = sum(found) >= 28 if wide else None
    show(f"Calibration, {name}: products reached", f"{sum(found)} of {len(found)}", "28", enough)
    slowest = products.iloc[np.argmax(seconds)]
    flags = ["--p", slowest["p"], "--q", slowest["q"], "--markets", 0, *["--wide"] * wide]
    most = run_python("-m", "batch.calibrate", *flags).seconds
    figure = f"{np.median(seconds):.1f} s, {most:.1f} s"
    show("  median CPU time, and slowest whole process", figure, f"{limit} s", most < limit)
    return np.array(found)


def sample_time():
    seconds = run_python("-m", "batch.calibrate", "--example", "us_vcr").seconds
    show("200 markets for the VCR sales, whole process", f"{seconds:.0f} s", "45 s", seconds < 45)


@styled()
def plot_region(products, found):
    rng = np.random.default_rng(0)
    wide = wide_families({"side": 200})
    trials = [
        try_setting(family.params(rng.random(len(family.ranges))), [seed], 1, 1)
        for seed, family in enumerate(wide * (CLOUD_RUNS // 2))
    ]
    cloud = np.array([(trial.p, trial.q) for trial in trials if trial.is_bass_like])
    figure = new_figure(7, 4.6)
    axes = figure.add_subplot(xscale="log", yscale="log", xlim=(3e-5, 0.5), ylim=(0.03, 4))
    axes.scatter(
        *cloud.T, s=7, color=SKY, alpha=0.45, linewidths=0, label="Runs in the wide ranges"
    )
    sweep = run_sweep(placement="uniform", delta_u=0.6, replicates=4, progress=False)
    for envelope, dashes in zip(sweep_envelopes(sweep), ["-", "--"], strict=True):
        label = f"Paper's envelope, k = {envelope.setting['k']}"
        axes.fill(*envelope.outline[["p", "q"]].to_numpy().T, fill=False, ls=dashes, label=label)
    axes.plot(*products[found][["p", "q"]].to_numpy().T, "o", color=BLUE, label="Product reached")
    missed = products[~found]
    edge = missed["p"].clip(*axes.get_xlim()), missed["q"].clip(*axes.get_ylim())
    axes.plot(*edge, "X", color=RED, ms=7, clip_on=False, label="Missed (on the edge: beyond it)")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FormatStrFormatter("%g"))
        axis.set_minor_formatter(NullFormatter())
    axes.set_yticks([0.05, 0.1, 0.2, 0.5, 1, 2])
    axes.set(xlabel="Coefficient of innovation, p", ylabel="Coefficient of imitation, q")
    figure.legend(loc="outside lower center", ncols=3)
    return figure


if __name__ == "__main__":
    sample_time()
    products = literature_points()
    reached(products, wide=False)
    found = reached(products, wide=True)
    print("  missed:", "; ".join(products["product"][~found]))
    if sys.argv[1:]:
        plot_region(products, found).savefig(sys.argv[1], dpi=130)
