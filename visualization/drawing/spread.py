"""Many seeds of one setting, as a band for the chart and as rows for the table of fits."""

from typing import Any

import numpy as np

from analysis.study.census import STALLED_BELOW
from visualization.drawing.film import cells_of
from visualization.state.replicates import Replicates

BAND_POINTS = 300


def spread_of(replicates: Replicates | None) -> dict[str, Any] | None:
    if replicates is None:
        return None
    count, last = len(replicates.seeds), len(replicates.low) - 1
    ticks = np.unique(np.linspace(0, last, BAND_POINTS).round().astype(int))
    edges = zip(100 * replicates.low[ticks].T, 100 * replicates.high[ticks].T, strict=True)
    columns = [values for name in "mpq" if len(values := replicates.values(name))]
    summaries = {
        f"Mean of {count} seeds": [values.mean() for values in columns],
        "Lowest": [values.min() for values in columns],
        "Highest": [values.max() for values in columns],
    }
    fitted, note = len(replicates.values("q")), ""
    if fitted < count:
        enough = f"reached {STALLED_BELOW:.0%} and could be fitted"
        note = f"p and q are from the {fitted} that {enough}." if fitted else f"None {enough}."
    return {
        "bands": [np.column_stack([ticks, low, high]).round(3).tolist() for low, high in edges],
        "rows": [[name, *cells_of(*summary)] for name, summary in summaries.items()],
        "note": note,
    }
