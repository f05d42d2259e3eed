"""The second step with a visitor's data: the scenarios that could have made it."""

from functools import partial

import solara

from batch import Calibration
from batch.calibration.evidence import LEVEL
from batch.calibration.search import CHECK_RUNS
from batch.calibration.trials import MIN_ADOPTION, MIN_R2, P_TOLERANCE, Q_TOLERANCE
from batch.campaigns.baselines import sample_cautions
from batch.campaigns.wording import (
    sample_cells,
    sample_heading,
    setting_cells,
    setting_faults,
    size_note,
)
from model import PARAMETERS
from model.spec import Spec
from visualization.components.elements import (
    FLAG,
    Box,
    Button,
    Field,
    Messages,
    Picture,
    Table,
    Text,
    Waiting,
)
from visualization.state.decision_case import EFFORT, FACTS, MODEL_FACTS
from visualization.state.notices import Notices
from visualization.state.settings import Settings
from visualization.state.visit import use_visit

SEARCHES = {
    "paper": "The paper's family: γ, Pr, k and Δu",
    "wide": "Wide: innovators and tastes too",
}
CRITERION = (
    f"To count, the mean of {CHECK_RUNS} fresh runs must be steady and within {P_TOLERANCE:.0%} "
    f"in p and {Q_TOLERANCE:.0%} in q, and each must pass {MIN_ADOPTION:.0%} "
    f"adoption and R² = {MIN_R2}."
)


@solara.component
def Inputs() -> None:
    visit, router = use_visit(), solara.use_router()
    study, case = visit.study, visit.study.decision
    job, calibration = case.calibrating, case.calibration

    def field(name: str, spec: Spec, placeholder: str = "") -> None:
        Field(
            name=f"known_{name}",
            label=spec.label,
            symbol=spec.symbol,
            help=spec.help,
            placeholder=placeholder,
            value=case.facts.get(name, ""),
            event_enter=visit.redrawing(partial(case.enter_fact, name)),
        )

    def open_in_simulate() -> None:
        if case.calibration:
            visit.load(Settings.of(**case.calibration.settings[(case.setting or 1) - 1].params))
            router.push("/")

    with Box("inputs"):
        Text("Find scenarios: simulated markets that could have made your sales.", tag="p")
        Text("What you know already", tag="h3")
        Text("Leave the rest empty. Each fact narrows the answer.", "footnote")
        for name, spec in FACTS.items():
            field(name, spec, placeholder="unknown")
        Text("In the model's own terms", tag="h3")
        for name, spec in MODEL_FACTS.items():
            field(name, spec, placeholder="unknown")
        Text("The search", tag="h3")
        for name, spec in EFFORT.items():
            field(name, spec)
        Field(
            name="search",
            label="Where to seek single settings",
            wide=True,
            value="wide" if case.wide else "paper",
            choices=[list(choice) for choice in SEARCHES.items()],
            event_enter=visit.redrawing(lambda search: setattr(case, "wide", search == "wide")),
        )
        Button(
            "Calibrate",
            visit.redrawing(lambda: case.calibrate(study.fit)),
            color=None if calibration else "primary",
            disabled=not study.fit or bool(job and job.running),
        )
        if job and job.running:
            Button("Cancel", visit.redrawing(job.cancel))
        if calibration:
            Button("Next: decide", visit.redrawing(lambda: study.show("Decide")), color="primary")
            settings = [[str(n + 1), f"Setting {n + 1}"] for n in range(len(calibration.settings))]
            Field(
                name="setting",
                label="Go on with",
                value=str(case.setting or 0),
                choices=[["0", "All scenarios"], *settings],
                event_enter=visit.redrawing(lambda number: case.choose(int(number) or None)),
            )
            Button("Open in Simulate", open_in_simulate)


@solara.component
def Results() -> None:
    visit = use_visit()
    study, case = visit.study, visit.study.decision
    fit, mapping, job = study.fit, case.mapping, case.calibrating
    with Box("card results", tag="section", tabindex="0"):
        if study.fitting and study.fitting.running:
            Waiting(
                study.fitting,
                "Reading and fitting…",
                visit.redrawing(lambda: study.show("Explain")),
            )
        elif not fit:
            Text("Fit a series first.", tag="p")
        else:
            Text("Which markets could have made these sales?", tag="h2")
            if fit.warnings:
                Messages(Notices(["The fit has warnings, and all that follows shares its doubts."]))
            if job and job.running:
                Waiting(job, "Simulating markets…", visit.changed)
            elif job and job.result:
                _markets(job.result.value)
                _settings(job.result.value, case.setting or 1)
            elif job:
                Messages(job.notices)
            if image := (job.result.image if job and job.result else mapping and mapping.result):
                Picture(str(image), "Your fit on the p–q map", "tall")
            elif mapping and mapping.running:
                Waiting(mapping, "Drawing the p–q map…", visit.changed)
            elif mapping:
                Messages(mapping.notices)


def _markets(calibration: Calibration) -> None:
    Text(f"{sample_heading(calibration)} Sales cannot say which is true.", tag="p")
    Messages(Notices(list(sample_cautions(calibration))))
    rows = [list(row.values())[:-1] for row in sample_cells(calibration)]
    Table(headings=["They differ in", "Median", f"{LEVEL:.0%} range"], rows=rows)
    if note := size_note(calibration):
        Text(FLAG.sub(" under Fit", note), tag="p")


def _settings(calibration: Calibration, chosen: int) -> None:
    Text("Single settings, to open in Simulate", tag="h3")
    if calibration.reached:
        Text("Reached. Each has your p and q on average.", tag="p")
    else:
        advice = "" if calibration.wide else " Try the wide search."
        notes = [f"Not reached. This is the nearest setting; the scenarios do not need it.{advice}"]
        Messages(Notices(notes + setting_faults(calibration)))
    cells = setting_cells(calibration)
    rows = [[f"Setting {n}", *map(str, row.values())] for n, row in enumerate(cells, 1)]
    symbols = {name: spec.symbol or spec.label for name, spec in PARAMETERS.items()}
    Table(headings=["", *(symbols.get(n, n) for n in cells[0])], rows=rows, marked=chosen - 1)
    Text(CRITERION, "footnote")
