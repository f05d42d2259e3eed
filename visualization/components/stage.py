"""A run as it happens: its buttons, the market, the charts and the explanations."""

from collections.abc import Callable, Sequence
from typing import Any

import solara

from model.explanation import explain_agent
from visualization.components.elements import Box, Button, Download, Messages, Text
from visualization.components.inspector import Inspector, agent_card
from visualization.drawing.charts import adoption_charts, fit_rows
from visualization.drawing.picture import COLOURS
from visualization.state.notices import Notices, collect_notices
from visualization.state.run import Record
from visualization.state.visit import MAX_PINS, Visit, use_visit

HURRY_SECONDS = 0.5  # the longest that a page in a hurry goes without hearing its visitor


@solara.component_vue("transport.vue")
def _Transport(
    answers: int,
    status: str,
    can_advance: bool,
    hurry: bool,
    play_requests: int,
    event_advance: Callable[[Any], None],
    event_reset: Callable[[Any], None],
) -> None: ...


@solara.component_vue("market.vue")
def _Market(
    drawing: dict[str, Any],
    paint: str | list[str],
    marked: dict[str, Any] | None,
    colours: dict[str, str],
    event_select: Callable[[int | None], None],
) -> None: ...


@solara.component_vue("chart.vue")
def _Chart(option: dict[str, Any]) -> None: ...


@solara.component_vue("fits.vue")
def Fits(rows: list[dict[str, Any]], removable: bool, event_unpin: Callable[[int], None]) -> None:
    """The table of p, q, R² and takeoff time."""


@solara.component
def Transport(hurry: bool = False, play_requests: int = 0) -> None:
    """Play, Pause, Step and Reset. Raising `play_requests` presses Play.

    In a `hurry` there are no buttons, and every run is played to its end at once.
    """
    visit = use_visit()
    answers, set_answers = solara.use_state(0)

    def advance(_: Any) -> None:
        visit.advance(HURRY_SECONDS * hurry)
        set_answers(lambda count: count + 1)

    _Transport(
        answers=answers,
        status=_status(visit.record),
        can_advance=bool(visit.record and not visit.record.finished),
        hurry=hurry,
        play_requests=play_requests,
        event_advance=advance,
        event_reset=lambda _: visit.reset(),
    )


@solara.component
def Stage(compare_with: Sequence[Record] | None = None, play_requests: int = 0) -> None:
    """The market beside its charts. They show the pinned runs, unless given others."""
    visit = use_visit()
    run, record = visit.run, visit.record
    others = visit.pinned if compare_with is None else compare_with
    drawing = solara.use_memo(lambda: run.drawing.for_browser() if run else {}, [run])
    marked = card = None
    with collect_notices() as trouble:
        if run and visit.selected is not None:
            explanation = explain_agent(run.model, visit.selected)
            marked = {"node": explanation.node, "contacts": list(explanation.contacts)}
            card = agent_card(run.model, explanation)

    with Box("stage"):
        with Box("card market-card", tag="section"):
            Transport(play_requests=play_requests)
            if run:
                _Market(
                    drawing=drawing,
                    paint=run.drawing.paint(run.model),
                    marked=marked,
                    colours=COLOURS,
                    event_select=visit.select,
                )
            else:
                with Box("no-market"):
                    Text(visit.notices.error, "message mistake")
        with Box("column"):
            with Box("card chart-card", tag="section"):
                _Chart(option=adoption_charts(record, others))
                Fits(
                    rows=fit_rows(record, others),
                    removable=compare_with is None,
                    event_unpin=visit.unpin,
                )
                if compare_with is None:
                    _keeping(visit)
            stall = [f"The run stalled: {record.stall}"] if record and record.stall else []
            Messages(Notices(stall + visit.notices.notes, trouble.error))
            Inspector(agent=card, event_select=visit.select)


def PinButton(visit: Visit) -> solara.Element:
    label = "Pin this run" if len(visit.pinned) < MAX_PINS else f"{MAX_PINS} pins at most"
    return Button(label, visit.pin, icon="mdi-pin", small=True, disabled=not visit.can_pin())


def _keeping(visit: Visit) -> None:
    """The ways to keep a run."""
    tables = {
        ("Curve", "curve.csv"): lambda: visit.record and visit.record.curve,
        ("Who adopted", "who_adopted.csv"): lambda: visit.run and visit.run.model.adoption_table(),
    }
    with Box("buttons"):
        PinButton(visit)
        for (label, filename), table in tables.items():
            Download(label, filename, table if visit.run else None)


def _status(record: Record | None) -> str:
    if record is None:
        return "No market"
    share = record.curve["adoption_fraction"].iloc[-1]
    percent = f"{share:.1%}"
    if 0 < min(share, 1 - share) < 0.001:  # a few agents in 40,000 must not be rounded away
        percent = f"{share:.3%}"
    ending = "\nStalled" if record.stall else "\nFinished" if record.finished else ""
    return f"Tick {len(record.curve) - 1} · {percent}{ending}"
