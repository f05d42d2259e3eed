"""The evidence on where the paper's text and its table disagree."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis import compare_with_published, fit_run, judge_claims, published_table, takeoff_time
from analysis.study.published import CELL, MAX_Q, errors_in_words
from batch import run_sweep
from benchmarks.measure import show
from model import adopters_needed


def sweep(**changes):
    return run_sweep(**{"placement": "uniform", "replicates": 4, "progress": False} | changes)


def show_errors(what, result):
    rows = compare_with_published(result).rows
    p, q, takeoff = (rows[f"{name}_error"].median() for name in ("p", "q", "takeoff"))
    show(what, f"p {p:.1%} (mean {rows['p_error'].mean():.1%}), q {q:.1%}, takeoff {takeoff:.3f}")


def refitted(result, curve_of):
    """Each published row beside the mean fit of our runs, capped as the table is."""
    runs = result.runs
    fits = [vars(fit_run(curve_of(result.curve(run)), max_q=MAX_Q)) for run in runs["run"]]
    ours = runs.assign(
        **{name: [fit[name] for fit in fits] for name in ("p", "r2", "r2_uncentred")}
    )
    means = ours.groupby(CELL)[["p", "r2", "r2_uncentred"]].mean().reset_index()
    return published_table().merge(means, on=CELL, suffixes=("_published", ""))


def unrewired_gap(usual):
    """At Pr = 0, our p against the table's where one adopting contact is enough."""

    def gaps(result):
        rows = refitted(result, lambda curve: curve).query("p_rewire == 0")
        rows = rows[adopters_needed(rows["k"], 0.5, rows["delta_u"]) == 1]
        gap = rows["p"] / rows["p_published"] - 1
        return f"{gap.min():+.0%} to {gap.max():+.0%}"

    show("Pr = 0 and one contact is enough: our p against the table's", gaps(usual))
    p = sweep(p_rewire=0, replicates=10).runs.groupby(CELL)["p"]
    show("  median SD of p between layouts", f"{(p.std() / p.mean()).median():.1%}")
    squared_distance = ((np.indices((200, 200)) - 99.5) ** 2).sum(axis=0).ravel()
    for sd in (100, 70, 50):
        weights = np.exp(-squared_distance / (2 * sd**2))
        nodes = np.random.default_rng(0).choice(200**2, 1000, False, weights / weights.sum())
        result = sweep(p_rewire=0, innovators={"central": nodes.tolist()})
        show(f"  innovators normal about the centre, SD {sd} nodes", gaps(result))


def close_calls(results):
    """How often one replicate's verdict is not the usual one, and whether it was marked."""
    verdicts = pd.concat(
        judge_claims(replace(result, runs=runs))
        for result in results
        for _, runs in result.runs.groupby("replicate")
    ).query("verdict != 'not tested'")
    usual = verdicts.groupby("claim")["verdict"].transform(lambda column: column.mode()[0])
    odd, marked = verdicts["verdict"] != usual, verdicts["close_call"]
    show("Verdicts from one replicate", f"{len(verdicts)}, of which {marked.sum()} are close calls")
    show("  not the usual verdict", f"{odd.sum()}, of which {(odd & marked).sum()} are close calls")


def main():
    table, usual = published_table(), sweep()
    show_errors("Median errors", usual)
    show_errors("  with rewiring per link", sweep(rewiring="per_link"))
    show_errors("  with ties adopted half the time", sweep(tie_probability=0.5))
    placed = compare_with_published(sweep(placement=["uniform", "intermediate", "compact"]))
    show("  with each row matched by placement", errors_in_words(placed.median_errors_by_placement))
    reseeded = [sweep(seed=seed) for seed in range(10)]
    others = [compare_with_published(result).median_errors for result in reseeded]
    worst = {name: max(errors[name] for errors in others) for name in others[0]}
    show(
        "  worst of ten other seeds", "p {p:.1%}, q {q:.1%}, takeoff {takeoff:.3f}".format(**worst)
    )
    rows = compare_with_published(usual).rows
    for name, by in [("p", "p_rewire"), ("q", ["k", "delta_u"])]:
        errors = rows.groupby(by)[f"{name}_error"].median()
        show(f"  worst in {name}: {by} = {np.array(errors.idxmax())}", f"{errors.max():.1%}")

    unrewired_gap(usual)
    close_calls(reseeded)

    p, q = table["p"], table["q"]
    as_printed = np.log(q / (2 + np.sqrt(3))) / (p + q)
    show("Eq. 4 as printed: negative takeoff times", f"{(as_printed < 0).sum()}")
    gap = (np.vectorize(takeoff_time)(p, q) - table["takeoff"]).abs().max()
    show("  corrected: largest gap to the table", f"{gap:.0e}")

    early = refitted(usual, lambda curve: np.append(0, curve))
    show(
        "Starting a tick earlier: median change in p",
        f"{(early['p'] / early['p_published'] - 1).median():.0%}",
    )
    show("Published rows with q = 1 to four places", f"{(q.round(4) == 1).sum()}")
    show("  our highest q, without the cap", f"{usual.runs['q'].max():.2f}")
    fits = refitted(usual, lambda curve: curve)
    for name in ("r2_uncentred", "r2"):
        gap = (fits[name] - fits["r2_uncentred_published"]).abs().median()
        show(f"Median gap of {name} to the table's R²", f"{gap:.4f}")

    same = (table.groupby(CELL)["p"].nunique() == 1).sum()
    show("Cells whose three placements have one p", f"{same} of 120")
    cell = {"k": 8, "delta_u": 0.6, "gamma": 250, "p_rewire": 0}
    compact = sweep(placement="compact", **cell).runs[["ticks", "q"]].mean()
    show("A compact start", f"{compact['ticks']:.0f} ticks, q = {compact['q']:.3f}")


if __name__ == "__main__":
    main()
