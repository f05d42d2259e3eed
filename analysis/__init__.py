"""Bass mathematics, fits, figures and reports. It sees tables and arrays, never a model."""

from analysis.bass import bass_curve, bass_rate, peak_time, takeoff_time
from analysis.run_fit import RunFit, fit_run

__all__ = ["RunFit", "bass_curve", "bass_rate", "fit_run", "peak_time", "takeoff_time"]
