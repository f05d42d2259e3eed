"""Time a fit with its forecast, and the reading of large sales files, in seconds of CPU."""

import io
import time

import numpy as np
import pandas as pd

from analysis import bass_curve, fit_series, read_series
from benchmarks.measure import show


def check(what, limit, action):
    start = time.process_time()
    action()
    seconds = time.process_time() - start
    show(what, f"{seconds:.2f} s", f"{limit} s", seconds < limit)


def main():
    rng = np.random.default_rng(1)
    for periods, limit in ((15, 1), (60, 1), (2000, 3)):
        sales = np.diff(bass_curve(np.linspace(0, 14, periods + 1), 0.01, 0.4))
        sales *= rng.normal(1, 0.1, periods)
        what = f"Fit, forecast and backtest of {periods:,} periods"
        check(what, limit, lambda sales=sales: fit_series(sales).to_dict())

    days, names = pd.date_range("2020-01-01", periods=1000), [f"No. {i}" for i in range(250)]
    shops = pd.DataFrame(rng.gamma(3, 500, (1000, 40)).round(2), days, names[:40])
    countries = pd.DataFrame(rng.uniform(0, 100, (250, 70)), names, range(1950, 2020))
    workbook = io.BytesIO()
    shops.to_excel(workbook)
    for what, text in {
        "Reading 1,000 days by 40 shops": shops.to_csv(),
        "The same with decimal commas": shops.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y"),
        "The same as xlsx": workbook.getvalue(),
        "Reading 250 countries by 70 years, across": countries.to_csv(),
        "Reading 250 countries by 70 years, down": countries.stack().to_csv(),
    }.items():
        data = text.encode() if isinstance(text, str) else text
        check(what, 1, lambda data=data: read_series(data, column="No. 7"))

    seconds = np.sort(rng.integers(1500 * 86_400, size=450_000))
    times = pd.Timestamp("2019-01-01") + pd.to_timedelta(seconds, unit="s")
    for what, columns in {
        "days and units": {"date": times.date, "units": rng.integers(1, 9, len(times))},
        "times and prices": {"date": times, "amount": rng.gamma(3, 50, len(times)).round(2)},
    }.items():
        data = pd.DataFrame(columns).to_csv(index=False).encode()
        check(f"450,000 sales: {what}", 3, lambda data=data: read_series(data, per="month"))


if __name__ == "__main__":
    main()
