"""Bass mathematics, fits, figures and reports. It sees tables and arrays, never a model."""

from analysis.bass import bass_curve, bass_rate, peak_time, takeoff_time
from analysis.published import compare_with_published, published_table
from analysis.run_fit import RunFit, fit_run
from analysis.stored_sweep import SweepResult, load_sweep

__all__ = [
    "RunFit",
    "SweepResult",
    "bass_curve",
    "bass_rate",
    "compare_with_published",
    "fit_run",
    "load_sweep",
    "peak_time",
    "published_table",
    "takeoff_time",
]
