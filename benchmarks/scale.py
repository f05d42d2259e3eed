"""Long sweeps, the Sobol study, large markets and a graph of a million links."""

import json
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measure import run_python, show

# A fresh process for each size, so that its peak memory is its own.
ONE_SIZE = """
import json, resource, sys, time, model
from model.memory import release
name, repeats, keywords = json.loads(sys.argv[1])
seconds = []
for seed in range(repeats):
    start = time.perf_counter()
    run = getattr(model, name)(rng=seed, **keywords)
    run.run_model()
    seconds.append((time.perf_counter() - start) / run.adoption_tick.size)
    ticks = run.tick
    release(run)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps([seconds, ticks, peak / 2 ** (30 if sys.platform == "darwin" else 20)]))
"""


def per_agent(name, repeats, **keywords):
    """Median seconds per agent, the ticks of a run, and the process's peak in GiB."""
    output = subprocess.check_output(
        [sys.executable, "-c", ONE_SIZE, json.dumps([name, repeats, keywords])]
    )
    seconds, ticks, peak = json.loads(output)
    return median(seconds), ticks, peak


def large_markets():
    usual, _, _ = per_agent("ArrayDiffusionModel", 21, p_rewire=0.02)
    for gamma in (250, 25_000):
        large, _, peak = per_agent("ArrayDiffusionModel", 3, side=2000, p_rewire=0.02, gamma=gamma)
        what, ratio = f"2,000 x 2,000, gamma {gamma:,}", large / usual
        show(f"{what}: time per agent", f"{large * 4e6:.2f} s: {ratio:.2f}x", "3x", ratio <= 3)
        show(f"{what}: peak memory", f"{peak:.2f} GiB", "1.5 GiB", peak < 1.5)

    small, few, _ = per_agent("ArrayDiffusionModel", 21, placement="compact")
    large, many, _ = per_agent(
        "ArrayDiffusionModel", 3, placement="compact", side=2000, gamma=25_000
    )
    ratio = large / small
    what = f"Slow front, {many:,} ticks against {few}: time per adoption"
    show(what, f"{ratio:.2f}x", "1.5x", ratio <= 1.5)

    small, _, _ = per_agent("DiffusionModel", 3, p_rewire=0.02)
    large, _, _ = per_agent("DiffusionModel", 3, p_rewire=0.02, side=632, gamma=2500)
    ratio = large / small
    what = "Agent model at ten times the size: time per agent"
    show(what, f"{large * 632**2:.1f} s: {ratio:.2f}x", "1.5x", ratio <= 1.5)


def million_links(folder):
    links = np.random.default_rng(0).integers(250_000, size=(1_000_000, 2))
    np.savetxt(
        folder / "links.csv", links, fmt="user%d,user%d", header="source,target", comments=""
    )
    flags = ["--graph", folder / "links.csv", "--gamma", 2000, "--out", folder / "who.csv"]
    seconds = run_python("-m", "batch.adopters", *flags).seconds
    show(
        "A million links: load, run and write, whole process",
        f"{seconds:.1f} s",
        "10 s",
        seconds < 10,
    )


def long_sweeps(folder):
    def sweep(replicates, workers, **options):
        flags = ["--replicates", replicates, "--workers", workers, "--no-report"]
        out = folder / f"{replicates}-{workers}"
        return run_python("-m", "batch.sweep", *flags, "--out", out, **options)

    one, two = sweep(30, 1).seconds, sweep(30, 2).seconds
    figure = f"{two:.0f} vs {one:.0f} s: {one / two:.2f}x"
    show("10,800 runs, two workers against one", figure, "1.6x", one / two >= 1.6)

    cost = sweep(100, 2, watch_memory=True)
    show("36,000 runs, two workers", f"{cost.seconds:.0f} s", "360 s", cost.seconds < 360)
    early, late = (
        max(size for time, size in cost.memory if start < time / cost.seconds < start + 0.1)
        for start in (0.1, 0.8)
    )
    figure = f"{early:.0f} then {late:.0f} MiB"
    show("  memory of all processes, early and late", figure, "+10%", late < 1.1 * early)
    show(
        "  peak, with the finished sweep loaded", f"{max(size for _, size in cost.memory):.0f} MiB"
    )
    show("  its report", f"{run_python('-m', 'analysis.report', folder / '100-2').seconds:.1f} s")


def sobol_study(folder):
    ranges = "delta_u=0.6:0.8 p_rewire=0:0.04 gamma=125:1000 alpha=0.45:0.55"
    ranges += " innovator_share=0.0125:0.05 delta_u_sd=0:0.1"
    flags = ["--samples", 512, "--workers", 2, "--out", folder / "sobol", "--vary", *ranges.split()]
    seconds = run_python("-m", "batch.sweep", *flags).seconds
    show("The Sobol study, 4,096 runs and the report", f"{seconds:.0f} s", "120 s", seconds < 120)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        large_markets()
        million_links(Path(scratch))
        long_sweeps(Path(scratch))
        sobol_study(Path(scratch))
