"""The first step with a visitor's data: the Bass fit and its forecast."""

from functools import partial
from typing import Any

import solara

from analysis.sales.estimators import METHODS
from analysis.sales.examples import example_names
from analysis.sales.forecasting import CURVES
from analysis.sales.wording import about_forecast, parameter_cells
from diffusion_io.series.timeline import PER
from visualization.components.elements import (
    FLAG,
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
from visualization.state.sales_case import AS_IT_IS, ShownFit
from visualization.state.visit import use_visit

STEPS = {
    "Fit": "The Bass curve through your sales, and a forecast.",
    "Explain": "Scenarios: simulated markets that could have made those sales.",
    "Decide": "Whether more advertising, or a lower price, would pay in them.",
}
FILE_ADVICE = (
    "A file needs a row for each year, quarter, month, date or sale. Titles, totals, several "
    "series and any usual separator are fine. "
    "The app keeps it only in memory, until you close the page."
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

    def field(
        name: str, label: str, choices: dict[str, str] | None = None, key: str = "", **more: Any
    ) -> None:
        Field(
            name=key or name,
            label=label,
            value=study.entries[name],
            choices=[list(choice) for choice in choices.items()] if choices else None,
            event_enter=visit.redrawing(partial(study.enter, name)),
            **more,
        ).key(key or name)

    with Box("inputs"):
        Upload("Upload CSV or a workbook", lambda *file: open_source(file), set_error)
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
            names = [*study.columns, study.entries["column"]]  # which may have been typed
            field("column", "Series", {c: c or "Choose…" for c in ("", *names)}, wide=True)
        if study.source:
            field("values", "The values are", {c: c for c in ("per period", "running totals")})
            if isinstance(study.source, tuple):
                field("per", "Add up by", {AS_IT_IS: "no adding up"} | {unit: unit for unit in PER})
            field("launch", "Launch", placeholder="the first sales")
            field("m", "Market size", symbol="m", placeholder="estimate it")
            field("method", "Method", {name: name for name in METHODS})
            Text(f"That is {METHODS[study.entries['method']].description}.", "footnote").key(
                "about method"
            )
            field("curve", "Forecast by", {name: name for name in CURVES})
            Text(f"That is {CURVES[study.entries['curve']]}.", "footnote").key("about curve")
        if isinstance(study.source, tuple):
            Text("If the file is misread", tag="h3").key("misread")
            # A menu cannot offer every code, or every product of a list of single sales.
            field("column", "Series name", key="series_name", placeholder="detect it")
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
            _fit(job.result)
            if isinstance(visit.study.source, str):
                Text(EXAMPLE_CREDIT, "footnote")


def _fit(shown: ShownFit) -> None:
    fit, summary, series = shown.value, shown.summary, shown.value.series
    with Box("heading"):
        Text(f"{series.name}: {series.column}, {len(series.values)} periods", tag="h2")
        table = partial(fit.forecast, curve=summary["curve"]) if fit.is_valid else None
        Download("Forecast", "forecast.csv", table)
    Text(series.describe(), "footnote")
    Messages(Notices([*fit.warnings, *[" ".join(series.notes)] * bool(series.notes)]))
    if fit.is_valid:
        Picture(shown.image, "The sales with their fit and forecast")
        Text(FLAG.sub("", " ".join(about_forecast(summary))), tag="p")
    headings, *rows = parameter_cells(summary)
    Table(headings=[heading.capitalize() for heading in headings], rows=rows)
    if fit.is_valid:
        Text(
            f"p and q are per {summary['period']}. Takeoff: {fit.takeoff or 'none'}. "
            f"Peak: {fit.peak}. R² = {fit.r2:.3f}.",
            tag="p",
        )
