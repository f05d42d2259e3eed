"""Testing the paper's claims on a sweep."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from analysis.study.census import all_at_once
from analysis.study.claims import CLAIMS, FIT_CLAIMS, FIT_SECTION, MIN_R2, PAPER_ENDS, Claim
from analysis.study.contrast import CONFIDENCE, Contrast, paired_contrast
from analysis.study.published import runs_by_paper_rule
from analysis.study.selection import (
    Unsupported,
    common_setting,
    describe,
    ends,
    hold_others,
    select,
    show,
    symbol,
    without_effect,
)
from analysis.study.stored_sweep import SweepResult

HOLDS_FROM, FAILS_BELOW = 0.9, 0.5  # shares of the settings in which a claim is borne out
# The paper's claims range over these. Its results match uniform placement, so that is held.
RANGED_OVER = ("k", "delta_u", "gamma", "p_rewire")
# One replicate cannot measure its own luck, so a verdict is tried against what another seed does
# to the paper's market. benchmarks/paper.py checks that this catches the verdicts that change.
RATIO_LUCK, MISFIT_LUCK, PAPER_AGENTS = 1.05, 1.5, 40_000


@dataclass(frozen=True)
class Finding:
    """A claim, and what a sweep says of it."""

    claim: str
    verdict: str
    """holds, partly, fails, uncertain or not tested."""
    evidence: str
    """The measured effect in words, or why there is none."""
    test: str = ""
    scope: str = ""
    effect: float = math.nan
    """The ratio of the measure after the change to before it; for R², the lowest value."""
    low: float = math.nan
    high: float = math.nan
    agreeing: int = 0
    out_of: int = 0
    section: str = ""
    """Where the paper makes the claim."""
    close_call: bool = False
    """Whether the verdict rests on one replicate, and another seed could well overturn it."""


def judge_claims(result: SweepResult) -> pd.DataFrame:
    """A row for each of the paper's claims, with the fields of `Finding` as columns."""
    runs, axes = runs_by_paper_rule(result.runs), result.axes
    tests: list[tuple[str, str, Callable[[], Finding]]] = [
        *((FIT_SECTION, t, partial(_judge_fits, runs, axes, r2)) for r2, t in FIT_CLAIMS.items()),
        *((claim.section, claim.text, partial(_judge, runs, axes, claim)) for claim in CLAIMS),
    ]
    findings, reason = [], why_no_claims(result)
    for section, text, test in tests:
        try:
            if reason:
                raise Unsupported(reason)
            finding = test()
        except Unsupported as lack:
            finding = Finding(text, "not tested", str(lack))
        findings.append(replace(finding, section=section))
    return pd.DataFrame(findings)


def why_no_claims(result: SweepResult) -> str:
    """Why none of the paper's claims applies to this sweep, or "" if they do."""
    if result.sampling:
        return "The paper's claims compare runs on a grid, and this design is sampled."
    if len(result.runs) and runs_by_paper_rule(result.runs).empty:
        return (
            "The paper's claims are about whole runs of its own rule, with no weights or changes."
        )
    return ""


def _judge_fits(runs: pd.DataFrame, axes: list[str], column: str) -> Finding:
    fitted = runs.dropna(subset=column)
    if fitted.empty:
        raise Unsupported("No run has a fit.")
    poor = fitted[fitted[column] <= MIN_R2]
    lowest, good = float(fitted[column].min()), len(fitted) - len(poor)
    evidence = f"Lowest {lowest:.4f}. Met in {good:,} of {len(fitted):,} fitted runs."
    shared = common_setting(poor, axes)
    if swept := {name: value for name, value in shared.items() if name in axes}:
        evidence += f" The rest all have {describe(swept)}."
    uniform = select(fitted, {"placement": "uniform"})
    if 0 < len(uniform) < len(fitted):
        evidence += f" With uniform placement the lowest is {uniform[column].min():.4f}."
    luck = _luck(MISFIT_LUCK, fitted)
    return Finding(
        FIT_CLAIMS[column],
        "fails" if len(poor) else "holds",
        evidence,
        test=f"R² > {MIN_R2} in every run",
        scope="All fitted runs.",
        effect=lowest,
        agreeing=good,
        out_of=len(fitted),
        close_call=_within((1 / luck, luck), (1 - lowest) / (1 - MIN_R2)) and luck > 1,
    )


def _judge(runs: pd.DataFrame, axes: list[str], claim: Claim) -> Finding:
    runs, before, after = _runs_for(runs, axes, claim)
    contrast = paired_contrast(runs, axes, claim.measure, claim.axis, before, after)
    agreeing = sum(_within(claim.band, ratio) for ratio in contrast.by_setting)
    low, high = contrast.interval or (math.nan, math.nan)
    luck, (least, most) = _luck(RATIO_LUCK, runs), claim.band
    stricter, looser = (least * luck, most / luck), (least / luck, most * luck)
    return Finding(
        claim.text,
        _verdict(claim.band, contrast),
        _evidence(claim.measure, contrast, agreeing),
        test=f"{symbol(claim.axis)} from {show(before)} to {show(after)}: {_band(claim.band)}",
        scope=_scope(runs, axes, claim),
        effect=contrast.ratio,
        low=low,
        high=high,
        agreeing=agreeing,
        out_of=len(contrast.by_setting),
        close_call=_verdict(stricter, contrast) != _verdict(looser, contrast),
    )


def _luck(usual: float, runs: pd.DataFrame) -> float:
    """The factor to allow for the seed: more in a small market, and none with replicates."""
    if runs["replicate"].nunique() > 1:
        return 1.0
    return float(usual ** math.sqrt(max(PAPER_AGENTS / runs["agents"].min(), 1)))


def _runs_for(runs: pd.DataFrame, axes: list[str], claim: Claim) -> tuple[pd.DataFrame, Any, Any]:
    """The runs on which to test a claim, and the two values of its axis to compare."""
    if claim.axis not in axes:
        raise Unsupported(f"The sweep does not vary {claim.axis}.")
    if claim.axis != "placement" and not pd.api.types.is_numeric_dtype(runs[claim.axis]):
        raise Unsupported(f"The values of {claim.axis} are names, which have no order.")
    runs = select(runs, claim.where)
    if len(runs):
        runs = hold_others(runs, axes, [*RANGED_OVER, claim.axis])
    if runs.empty or without_effect(runs) & claim.where.keys():
        raise Unsupported(f"The sweep has no runs with {describe(claim.where)}.")
    paper = PAPER_ENDS.get(claim.axis, ())
    values = ends(runs[claim.axis], paper)
    if claim.only_paper_ends and tuple(values) != paper:
        raise Unsupported(f"It needs runs with {claim.axis} {' and '.join(map(show, paper))}.")
    if len(values) < 2:
        raise Unsupported(f"No two runs differ in {claim.axis} alone.")
    if claim.axis == "gamma" and all_at_once(runs).all():
        raise Unsupported("Every γ brings in all the innovators at once, so all give one run.")
    return runs, values[0], values[1]


def _within(band: tuple[float, float], ratio: float) -> bool:
    return bool(band[0] <= ratio <= band[1])


def _verdict(band: tuple[float, float], contrast: Contrast) -> str:
    interval, ratios = contrast.interval, contrast.by_setting
    share = sum(_within(band, ratio) for ratio in ratios) / len(ratios)
    if 2 * contrast.stalled > contrast.pairs:  # the paper speaks of markets that saturate
        return "uncertain"
    if FAILS_BELOW <= share < HOLDS_FROM:
        return "partly"
    if interval and any(interval[0] < limit < interval[1] for limit in band):
        return "uncertain"
    return "holds" if share >= HOLDS_FROM else "fails"


def _band(band: tuple[float, float]) -> str:
    low, high = band
    if high == math.inf:
        return f"at least {_times(low)}"
    return f"{_times(low)} to {_times(high)}" if low else f"at most {_times(high)}"


def _times(ratio: float) -> str:
    return f"×{ratio:,.0f}" if 100 <= ratio < 1e6 else f"×{ratio:#.3g}"


def _evidence(measure: str, contrast: Contrast, agreeing: int) -> str:
    ratios = contrast.by_setting
    text = f"{measure} {_times(contrast.ratio)}"
    if contrast.interval:
        text += f" ({CONFIDENCE:.0%} interval {' to '.join(map(_times, contrast.interval))})"
    text += "."
    if len(ratios) > 1:
        text += (
            f" Met in {agreeing:,} of {len(ratios):,} settings, which range from "
            f"{_times(ratios.min())} to {_times(ratios.max())}."
        )
    if contrast.lost:
        total = contrast.lost + contrast.pairs
        text += f" {contrast.lost:,} of {total:,} pairs lack a value and are left out."
    if contrast.stalled:
        text += f" In {contrast.stalled:,} of the {contrast.pairs:,} pairs used, a run stalled."
    return text


def _scope(runs: pd.DataFrame, axes: list[str], claim: Claim) -> str:
    ranged = [symbol(name) for name in axes if name != claim.axis and runs[name].nunique() > 1]
    held = {name: value for name, value in common_setting(runs, axes).items() if name in axes}
    parts = [f"Across {', '.join(ranged)}." * bool(ranged), f"With {describe(held)}." * bool(held)]
    return " ".join(filter(None, parts))
