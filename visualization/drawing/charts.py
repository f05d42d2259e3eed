"""The live charts and the table of fits, as plain data for the browser's ECharts."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from analysis.figures.style import BLUE, GREEN, GREY, ORANGE, PURPLE
from visualization.state.run import Record

PIN_COLOURS = (PURPLE, GREEN, ORANGE)
INK = "#1c2733"
MIN_TICKS = 10
MAX_DOTS = 60  # more would run together
FIT_POINTS = 120


def adoption_charts(current: Record | None, pinned: Sequence[Record]) -> dict[str, Any]:
    """The adoption curve above the new adopters per tick, on one time axis."""
    series = []
    for record, colour in zip(pinned, PIN_COLOURS, strict=False):
        line = {"type": "line", "name": "Pinned run", "color": colour, "symbol": "none"}
        series += [line | _shares(record), line | _new_adopters(record)]
    if current:
        run = {"name": "This run", "color": BLUE}
        size = 6 if len(current.curve) <= MAX_DOTS else 0
        dots = {"type": "line", "symbol": "circle", "symbolSize": size, "showSymbol": bool(size)}
        bars = {"type": "bar", "barMaxWidth": 12}
        series += [run | dots | _shares(current), run | bars | _new_adopters(current)]
        if not current.fit.reason:
            series.append(_bass_line(current))

    ticks = max([MIN_TICKS, *(len(record.curve) - 1 for record in [*pinned, current] if record)])
    marks = MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(0, ticks)
    time: dict[str, Any] = {"min": 0, "max": float(marks[-1]), "interval": float(marks[1])}
    time |= {"type": "value", "splitLine": {"show": False}}
    title = {"left": 0, "textStyle": {"fontSize": 13, "fontWeight": 500, "color": INK}}
    return {
        "animation": False,
        "textStyle": {"fontFamily": "Roboto, sans-serif"},
        "title": [
            title | {"text": "Adopters (% of the market)", "top": 0},
            title | {"text": "New adopters per tick", "top": "59%"},
        ],
        "legend": {"data": ["This run", "Bass fit"], "right": 0, "top": 0, "selectedMode": False},
        "tooltip": {"trigger": "item", "renderMode": "richText"},
        "grid": [
            {"left": 52, "right": 38, "top": 32, "bottom": "49%"},
            {"left": 52, "right": 38, "top": "69%", "bottom": 22},
        ],
        "xAxis": [time, time | {"gridIndex": 1, "name": "tick", "nameGap": 12}],
        "yAxis": [
            {"min": 0, "max": 100, "interval": 25},
            {"gridIndex": 1, "splitNumber": 2, "minInterval": 1},
        ],
        "series": series,
    }


def fit_rows(current: Record | None, pinned: Sequence[Record]) -> list[dict[str, Any]]:
    """A row of the table for the current run and for each pinned one."""
    rows = [_row(current) | {"name": "This run", "colour": BLUE, "pin": None}] if current else []
    for pin, (record, colour) in enumerate(zip(pinned, PIN_COLOURS, strict=False)):
        rows.append(_row(record) | {"name": record.name, "colour": colour, "pin": pin})
    return rows


def _row(record: Record) -> dict[str, Any]:
    fit = record.fit
    if fit.reason:
        note = fit.reason.capitalize() if record.finished else "Not enough to fit yet"
        return {"cells": [], "note": note, "provisional": False}
    takeoff = "none" if math.isnan(fit.takeoff) else f"{fit.takeoff:.1f}"
    p = f"{fit.p:.4f}" if fit.p >= 0.0005 else f"{fit.p:.0e}"
    cells = [p, f"{fit.q:.3f}", f"{fit.r2:.4f}", takeoff]
    return {"cells": cells, "note": "", "provisional": not record.finished}


def _shares(record: Record) -> dict[str, Any]:
    percent = (100 * record.curve["adoption_fraction"]).round(3)
    return {"data": list(enumerate(percent.tolist()))}


def _new_adopters(record: Record) -> dict[str, Any]:
    counts = record.curve["new_adopters"].tolist()
    return {"data": list(enumerate(counts)), "xAxisIndex": 1, "yAxisIndex": 1}


def _bass_line(record: Record) -> dict[str, Any]:
    fit, t = record.fit, np.linspace(0, record.last_adoption, FIT_POINTS)
    takeoff = {
        "symbol": "none",
        "label": {"formatter": "takeoff", "position": "end", "distance": 1, "color": GREY},
        "lineStyle": {"color": GREY, "type": "dotted"},
        "data": [{"xAxis": fit.takeoff}] if record.finished and fit.takeoff > 0 else [],
    }
    return {
        "type": "line",
        "name": "Bass fit",
        "color": INK,
        "symbol": "none",
        "silent": True,
        "lineStyle": {"type": "dashed", "width": 1.5},
        "itemStyle": {"opacity": 0},
        "data": np.column_stack([t, 100 * fit.curve(t)]).round(3).tolist(),
        "markLine": takeoff,
    }
