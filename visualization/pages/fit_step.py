"""The first step with a visitor's data: the Bass fit and its forecast."""

from functools import partial
from typing import Any

import solara

from analysis.sales.estimators import METHODS
from analysis.sales.examples import example_names
from analysis.sales.result import DEFAULT_LEVEL, SeriesFit
from diffusion_io.amounts import quantity
from visualization.components.elements import (
    Box,
    Button,
    Download,
    Field,
    Glossary,
    Messages,
    Picture,
    Table,
    Text,
    Upload,
    Waiting,
)
from visualization.state.notices import Notices
from visualization.state.visit import use_visit

STEPS = {
    "Fit": "The Bass curve through your sales, and a forecast.",
    "Explain": "Markets of agents whose simulations give the same p and q.",
    "Decide": "Whether more advertising would pay in such a market.",
}
FILE_ADVICE = (
    "A file needs a row for each year, quarter, month or date. Titles, totals and any usual "
    "separator are fine. The app keeps it only in memory, until you close the page."
)
FILE_EXAMPLE = "year,sales\n2019,120\n2020,310\n2021,640\n…"
EXAMPLE_CREDIT = (
    "The examples are published figures from secondary copies, not checked against their first "
    "sources. Their credits are in analysis/data/series/README.md."
)


@solara.component
def Inputs() -> None:
    visit = use_visit()
    study = visit.study
    error, set_error = solara.use_state("")

    def open_source(source: str | tuple[str, bytes]) -> None:
        set_error("")
        study.open(source)
        visit.changed()

    def field(name: str, label: str, choices: dict[str, str] | None = None, **more: Any) -> None:
        Field(
            name=name,
            label=label,
            value=study.entries[name],
            choices=[list(choice) for choice in choices.items()] if choices else None,
            event_enter=visit.redrawing(partial(study.enter, name)),
            **more,
        ).key(name)

    with Box("inputs"):
        Upload("Upload CSV, TSV or xlsx", lambda *file: open_source(file), set_error)
        Messages(Notices(error=error))
        Field(
            name="example",
            label="Or take an example",
            wide=True,
            value=study.source if isinstance(study.source, str) else "",
            choices=[
                ["", "Choose…"],
                *([name, name.replace("_", " ")] for name in example_names()),
            ],
            event_enter=open_source,
        )
        if study.columns:
            field("column", "Column", {"": "Choose…"} | {c: c for c in study.columns}, wide=True)
        if study.source:
            field("values", "The values are", {c: c for c in ("per period", "running totals")})
            field("m", "Market size", symbol="m", placeholder="estimate it")
            field("method", "Method", {name: name for name in METHODS})
            Text(f"That is {METHODS[study.entries['method']].description}.", "footnote")
        if isinstance(study.source, tuple):
            Text("If the file is misread", tag="h3")
            for name, label in (
                ("decimal", "Decimal mark"),
                ("sheet", "Sheet"),
                ("encoding", "Encoding"),
            ):
                field(name, label, placeholder="detect it")
        if study.fit:
            go_on = visit.redrawing(lambda: study.show("Explain"))
            Button("Next: explain it", go_on, color="primary")


@solara.component
def Results() -> None:
    visit = use_visit()
    job = visit.study.fitting
    with Box("card results" if job else "card primer", tag="section"):
        if job is None:
            Text("From a sales spreadsheet to a decision", tag="h2")
            Glossary(STEPS)
            Text(FILE_ADVICE, tag="p")
            Text(FILE_EXAMPLE, tag="pre")
        elif job.running:
            Waiting(job, "Reading and fitting…", visit.changed)
        elif job.result is None:
            Messages(job.notices)
        else:
            _fit(job.result.value, job.result.image)
            if isinstance(visit.study.source, str):
                Text(EXAMPLE_CREDIT, "footnote")


def _fit(fit: SeriesFit, image: str) -> None:
    series = fit.series
    with Box("heading"):
        Text(f"{series.name}: {series.column}, {len(series.values)} periods", tag="h2")
        Download("Forecast", "forecast.csv", fit.forecast if fit.is_valid else None)
    Messages(Notices([*fit.warnings, *series.notes]))
    if image:
        Picture(image, "The sales with their Bass fit and forecast")
    intervals = fit.intervals() if fit.is_valid else {}
    period = series.calendar.period_name
    meanings = {
        "m": "market size",
        "p": f"innovation, per {period}",
        "q": f"imitation, per {period}",
    }
    rows = []
    for name, meaning in meanings.items():
        spread = [
            quantity(getattr(fit, f"{name}_se")),
            " to ".join(map(quantity, intervals.get(name, ()))),
        ]
        fixed = name == "m" and fit.m_fixed
        rows.append(
            [
                f"{name}: {meaning}",
                quantity(getattr(fit, name)),
                *(["fixed", ""] if fixed else spread),
            ]
        )
    Table(headings=["", "Estimate", "Standard error", f"{DEFAULT_LEVEL:.0%} interval"], rows=rows)
    if fit.is_valid:
        Text(f"Takeoff: {fit.takeoff or 'none'}. Peak: {fit.peak}. R² = {fit.r2:.3f}.", tag="p")
