"""A sweep's Sobol indices in words, for the report and the terminal."""

from collections import defaultdict
from collections.abc import Mapping

import pandas as pd

from analysis.study.census import is_stalled
from analysis.study.selection import listed
from analysis.study.sobol import LEVEL, MEASURES, Sensitivity
from analysis.study.stored_sweep import SweepResult

ROUGH = 0.3  # an interval wider than this says little of a share


def describe_indices(result: SweepResult, sobol: Mapping[str, Sensitivity]) -> list[str]:
    """A paragraph for each measure, and then what a reader of any of the indices should know."""
    paragraphs, without = [], defaultdict(list)
    for measure, found in sobol.items():
        if found.indices.empty:
            without[found.sentences[0].partition("because ")[2]].append(measure)
        else:
            paragraphs.append(" ".join(found.sentences))
    for why, measures in without.items():
        labels = listed([MEASURES[measure].lower() for measure in measures], "or")
        paragraphs.append(f"There are no indices for {labels}, because {why}")
    tables = {name: found.indices for name, found in sobol.items() if len(found.indices)}
    return paragraphs + (_caveats(result, tables) if tables else [])


def indices_as_text(result: SweepResult, sobol: Mapping[str, Sensitivity]) -> str:
    """The indices as a table for the terminal, and then what they show."""
    rows = {
        (measure, name): [
            f"{row[kind]:.2f} ({row[kind + '_low']:.2f} to {row[kind + '_high']:.2f})"
            for kind in ("first", "total")
        ]
        for measure, found in sobol.items()
        for name, row in found.indices.iterrows()
    }
    lines = describe_indices(result, sobol)
    if rows:
        table = pd.DataFrame(rows, index=["first order", "total"]).T.to_string()
        lines = [f"Sobol indices, with {LEVEL:.0%} intervals:", table, *lines]
    return "\n".join(lines)


def _caveats(result: SweepResult, tables: dict[str, pd.DataFrame]) -> list[str]:
    runs, samples, caveats = result.runs, result.sampling["samples"], []
    indices = pd.concat(tables.values())
    widest = max((indices[f"{k}_high"] - indices[f"{k}_low"]).max() for k in ("first", "total"))
    highest = indices[["first", "total"]].max(axis=None)
    if widest > ROUGH or round(highest, 2) > 1:
        excess = f" No true index is above 1, so {highest:.2f} is partly sampling error."
        caveats.append(
            f"From {samples:,} samples the indices are rough, with intervals up to {widest:.2f} "
            f"wide.{excess * bool(round(highest, 2) > 1)} Four times the samples (--samples "
            f"{4 * samples}, in a new folder) would about halve the intervals."
        )
    stalled = int((is_stalled(runs) & runs["p"].notna()).sum()) if "p" in tables else 0
    if stalled:
        caveats.append(
            f"{stalled:,} of the {len(runs):,} runs stalled and have a fit. They are kept, so the "
            "indices of p, q and takeoff time also reflect fits of only a few early adopters."
        )
    if "end_reason" in runs and (cut := int((runs["end_reason"] == "max_ticks").sum())):
        caveats.append(f"{cut:,} runs were cut short at max_ticks, and are kept as they stood.")
    return caveats
