"""Micro to macro: the current run as a point among the envelopes and the real products."""

from typing import Any

import solara

from analysis.literature import CREDIT, literature_points
from visualization.components.controls import Controls
from visualization.components.elements import Box, Messages, Table, Text, Waiting
from visualization.components.stage import View, pinned_rows
from visualization.drawing.film import row_of
from visualization.drawing.images import MAP_INCHES, run_map
from visualization.state.job import Job
from visualization.state.notices import Notices
from visualization.state.run import Run
from visualization.state.visit import use_visit

GUIDE = (
    "The star is your run, fitted at its end. Move γ and it travels along p; move Pr and it climbs "
    "in q. Each outline holds what γ from 125 to 1,000 and Pr from 0 to 0.04 can reach."
)


@solara.component_vue("../components/pq_map.vue")
def _Map(
    url: str, size: list[float], trail: list[list[float]], marks: list[dict[str, Any]]
) -> None: ...


@solara.component
def MicroToMacroPage() -> None:
    visit = use_visit()
    sweeping = solara.use_memo(lambda: Job(lambda _: run_map([])), [])
    sweeping.look(0.05)  # after the first visitor, it is ready
    run, (name, pins) = visit.run, pinned_rows(visit)
    shown = [*visit.pinned, run] if run else visit.pinned
    rows = [*pins, row_of(run, name, 0)] if run else pins
    with Box("page map-page"):
        Controls()
        with Box("card figure-card", tag="section"):
            Text("From the agents' settings to p and q", tag="h2")
            Text(GUIDE, tag="p")
            Messages(Notices(_remarks(run) + visit.notices.notes, visit.notices.error))
            if sweeping.running:
                Waiting(sweeping, "Running the sweep that traces the envelopes…", visit.changed)
            elif sweeping.notices.error:
                Messages(sweeping.notices)
            else:
                _map(dict(zip(shown, rows, strict=True)), list(visit.trail))
        with Box("column"):
            with Box("card run-card", tag="section"):
                pinning = {"refusal": visit.pin_refusal()}
                View("Fits", {"runs": rows[len(pins) :] + pins, "pinning": pinning})
            _Products()


def _has_point(run: Run) -> bool:
    return run.is_comparable and not run.fit.reason


def _remarks(run: Run | None) -> list[str]:
    if not run or _has_point(run):
        return []
    cause = run.fit.reason.capitalize() + "." if run.is_comparable else run.stall
    return [f"This run has no place on the map. {cause}"]


def _map(rows: dict[Run, dict[str, Any]], trail: list[Run]) -> None:
    runs = list(filter(_has_point, dict.fromkeys([*trail, *rows])))
    url, points = run_map(runs)
    places = dict(zip(runs, points, strict=True))
    _Map(
        url=url,
        size=[round(100 * inches) for inches in MAP_INCHES],
        trail=[places[run] for run in trail if run in places],
        marks=[
            {"place": places[run], "look": row["look"], "name": row["name"]}
            for run, row in rows.items()
            if run in places
        ],
    )


@solara.component
def _Products() -> None:
    products = literature_points().itertuples()
    rows = [
        [f"{n}. {row.product}", f"{row.p:.2g}".replace("-", "−"), f"{row.q:.2f}"]
        for n, row in enumerate(products, 1)
    ]
    with Box("card products", tag="section"):
        Table(headings=["Real products", "p", "q"], rows=rows)
        Text(CREDIT, "footnote")
