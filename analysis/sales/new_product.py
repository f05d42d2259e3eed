"""The forecast for a product with no sales yet, from parameters that are assumed or borrowed."""

import math

import numpy as np
import pandas as pd

from analysis.sales.estimators import DEFAULT_METHOD, METHODS
from analysis.sales.forecasting import MAX_HORIZON, check_horizon, forecast_table
from diffusion_io.series.dates import MONTHS
from diffusion_io.series.periods import Calendar, read_launch


def forecast_new_product(
    m: float,
    p: float,
    q: float,
    horizon: int | None = None,
    *,
    launch: str | int | None = None,
    period: str | None = None,
    method: str = DEFAULT_METHOD,
) -> pd.DataFrame:
    """The Bass curve from the launch on: by default until 99% of the market has adopted.

    The columns are those of `SeriesFit.forecast`, with the intervals empty. `launch` names the
    first period. p and q are per `period`, such as "quarter", which by default is the launch's
    own. If they come from a fit, give its `method`, as each has its own form of the curve.

    >>> forecast_new_product(1000, 0.03, 0.38, 2, launch=2030)[["period", "sales"]].round(1)
      period  sales
    0   2030   35.8
    1   2031   49.3
    """
    if not (0 < m < math.inf and 0 < p < math.inf and 0 <= q < math.inf):
        raise ValueError(f"A Bass curve needs m > 0, p > 0 and q >= 0, not {m:g}, {p:g} and {q:g}.")
    if method not in METHODS:
        raise ValueError(f"There is no method {method!r}. Choose from: {', '.join(METHODS)}.")
    if horizon is None:
        horizon = math.ceil(min(math.log(100 + 99 * q / p) / (p + q), MAX_HORIZON))
    edges = np.arange(check_horizon(horizon) + 1.0)
    calendar = Calendar() if launch is None else launch_calendar(str(launch), period)
    return forecast_table(calendar, edges[1:], m * METHODS[method].shares(edges, p, q), sold=0)


def launch_calendar(launch: str, period: str | None) -> Calendar:
    """Periods of that length, as `Calendar.period_name` writes it, from the launch on."""
    stamp = read_launch(launch)
    if period in (None, "period"):  # undated periods may be of any length
        return Calendar(stamp.unit, stamp.ordinal, 1, stamp.prefix)
    step, _, unit = str(period).removesuffix("s").rpartition(" ")
    if unit != stamp.unit and not (unit in (*MONTHS, "week", "day") and stamp.is_dated):
        raise ValueError(f"p and q are per {period}, so give the launch as a date.")
    return Calendar(unit, step=int(step or 1)).launched(launch, exactly=True)[0]
