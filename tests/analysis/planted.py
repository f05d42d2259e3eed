"""Sweeps whose results follow a formula, so that a test knows the right answer."""

import itertools

import numpy as np
import pandas as pd

from analysis.study.selection import REFERENCE
from analysis.study.stored_sweep import SweepResult


def planted_sweep(formula, replicates=1, **axes):
    """`formula(run)` gives the columns that differ from p = 0.01, q = 0.4 and a perfect fit."""
    design = {name: [value] for name, value in REFERENCE.items()} | axes
    rows = []
    for replicate, *values in itertools.product(range(replicates), *design.values()):
        run = dict(zip(design, values, strict=True)) | {
            "replicate": replicate,
            "agents": 40_000,
            "run": len(rows),
        }
        run |= {"p": 0.01, "q": 0.4, "takeoff": 5.0, "r2": 1.0, "r2_uncentred": 1.0}
        run |= {"final_fraction": 1.0, "no_fit_reason": ""}
        rows.append(run | formula(run))
    manifest = {"design": design, "inputs": {}, "replicates": replicates, "failed": []}
    return SweepResult(pd.DataFrame(rows), pd.DataFrame(), manifest)


NO_FIT = {"p": np.nan, "q": np.nan, "takeoff": np.nan, "r2": np.nan, "r2_uncentred": np.nan}
