"""Micro to macro: the current run as a point among the envelopes and the real products."""

import solara

from analysis.figures.style import RED
from analysis.literature import CREDIT, literature_points
from visualization.components.controls import Controls
from visualization.components.elements import Box, Messages, Picture, Table, Text, Waiting
from visualization.components.stage import Fits, PinButton, Transport
from visualization.drawing.charts import fit_rows
from visualization.drawing.images import envelopes, run_map_url
from visualization.state.job import Job
from visualization.state.notices import Notices
from visualization.state.run import Record
from visualization.state.visit import Visit, use_visit

GUIDE = (
    "The star is your run, played to its end. Move γ and it travels along p; move Pr and it climbs "
    "in q. Each outline holds what γ from 125 to 1,000 and Pr from 0 to 0.04 can reach."
)


@solara.component
def MicroToMacroPage() -> None:
    visit = use_visit()
    sweeping = solara.use_memo(lambda: Job(lambda _: envelopes()), [])
    with Box("page map-page"):
        Controls()
        with Box("card figure-card", tag="section"):
            with Box("heading"):
                Text("From the agents' settings to p and q", tag="h2")
                Transport(hurry=True)
            Text(GUIDE, tag="p")
            if sweeping.running:
                Waiting(sweeping, "Running the sweep that traces the envelopes…", visit.changed)
            elif error := visit.notices.error or sweeping.notices.error:
                Messages(Notices(error=error))
            elif visit.trail:
                _Map(tuple(visit.trail), tuple(visit.pinned), visit.record is visit.trail[-1])
        with Box("column"):
            _fits(visit)
            _Products()


@solara.component
def _Map(trail: tuple[Record, ...], pinned: tuple[Record, ...], up_to_date: bool) -> None:
    url = solara.use_memo(lambda: run_map_url(trail, pinned), [trail, pinned])
    Picture(url, "The p–q map", "" if up_to_date else "stale")


def _fits(visit: Visit) -> None:
    record = visit.record
    rows = fit_rows(record, visit.pinned)
    if record:
        rows[0]["colour"] = RED  # the star's
    with Box("card run-card", tag="section"):
        Fits(rows=rows, removable=True, event_unpin=visit.unpin)
        PinButton(visit)
    if record and record.stall:
        Messages(Notices([f"The run stalled, so its p and q mean little. {record.stall}"]))


@solara.component
def _Products() -> None:
    products = literature_points().itertuples()
    rows = [
        [f"{n}. {row.product}", f"{row.p:.2g}", f"{row.q:.2f}"] for n, row in enumerate(products, 1)
    ]
    with Box("card products", tag="section"):
        Table(headings=["Real products", "p", "q"], rows=rows)
        Text(CREDIT, "footnote")
