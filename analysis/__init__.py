"""Bass mathematics, fits and reports. It sees tables and arrays, never a model.

The plot functions are in `analysis.figures`.
"""

from typing import TYPE_CHECKING, Any

from analysis.bass import bass_curve, bass_rate, peak_time, takeoff_time
from analysis.literature import literature_points
from analysis.points import read_points
from analysis.run_fit import RunFit, fit_run
from analysis.sales.examples import load_example
from analysis.sales.new_product import forecast_new_product
from analysis.sales.series_fit import SeriesFit, fit_series
from analysis.study.envelope import published_envelopes, sweep_envelopes
from analysis.study.published import compare_with_published, published_table
from analysis.study.sobol import sobol_indices
from analysis.study.stored_sweep import SweepResult, load_sweep
from analysis.study.variance import variance_shares
from analysis.study.verdicts import judge_claims
from diffusion_io.series.series import read_series

if TYPE_CHECKING:
    from analysis.study.page import write_report

__all__ = [
    "RunFit",
    "SeriesFit",
    "SweepResult",
    "bass_curve",
    "bass_rate",
    "compare_with_published",
    "fit_run",
    "fit_series",
    "forecast_new_product",
    "judge_claims",
    "literature_points",
    "load_example",
    "load_sweep",
    "peak_time",
    "published_envelopes",
    "published_table",
    "read_points",
    "read_series",
    "sobol_indices",
    "sweep_envelopes",
    "takeoff_time",
    "variance_shares",
    "write_report",
]


def __getattr__(name: str) -> Any:
    # The report needs Matplotlib, which every worker of a sweep would otherwise wait for.
    if name != "write_report":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from analysis.study.page import write_report

    return write_report
