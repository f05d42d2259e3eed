"""The second step with a visitor's data: markets of agents that induce its p and q."""

import solara

from batch import Calibration
from batch.decisions.cells import trial_cells
from batch.decisions.matching import CHECK_RUNS
from batch.decisions.trials import MIN_ADOPTION, MIN_R2, P_TOLERANCE, Q_TOLERANCE
from model import PARAMETERS
from visualization.components.elements import (
    Box,
    Button,
    Field,
    Messages,
    Picture,
    Table,
    Text,
    Waiting,
)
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
    study, job, calibration = (
        visit.study,
        visit.study.decision.calibrating,
        visit.study.decision.calibration,
    )

    def open_in_simulate() -> None:
        if study.decision.calibration:
            visit.load(
                Settings.of(**study.decision.calibration.settings[study.decision.setting].params)
            )
            router.push("/")

    with Box("inputs"):
        Text("Search for agents who make your curve. A tick is one period of your data.", tag="p")
        Field(
            name="search",
            label="Where to search",
            wide=True,
            value="wide" if study.decision.wide else "paper",
            choices=[list(choice) for choice in SEARCHES.items()],
            event_enter=visit.redrawing(
                lambda search: setattr(study.decision, "wide", search == "wide")
            ),
        )
        Button(
            "Calibrate",
            visit.redrawing(lambda: study.decision.calibrate(study.fit)),
            color=None if calibration else "primary",
            disabled=not study.fit or bool(job and job.running),
        )
        if job and job.running:
            Button("Cancel", visit.redrawing(job.cancel))
        Text(CRITERION, "footnote")
        if calibration:
            Field(
                name="setting",
                label="Go on with",
                value=str(study.decision.setting),
                choices=[[str(n), f"Setting {n + 1}"] for n in range(len(calibration.settings))],
                event_enter=visit.redrawing(lambda number: study.decision.choose(int(number))),
            )
            Button("Open in Simulate", open_in_simulate)
            Button("Next: decide", visit.redrawing(lambda: study.show("Decide")), color="primary")


@solara.component
def Results() -> None:
    visit = use_visit()
    study = visit.study
    fit, mapping, job = study.fit, study.decision.mapping, study.decision.calibrating
    with Box("card results", tag="section"):
        if study.fitting and study.fitting.running:
            Waiting(
                study.fitting,
                "Reading and fitting…",
                visit.redrawing(lambda: study.show("Explain")),
            )
        elif not fit:
            Text("Fit a series first.", tag="p")
        else:
            Text(f"Who could have made p = {fit.p:.3g} and q = {fit.q:.3g}?", tag="h2")
            if fit.warnings:
                Messages(Notices(["The fit has warnings, and all that follows shares its doubts."]))
            if job and job.running:
                Waiting(job, "Simulating markets…", visit.changed)
            elif job and job.result:
                _settings(job.result.value, study.decision.setting)
            elif job:
                Messages(job.notices)
            if image := (job.result.image if job and job.result else mapping and mapping.result):
                Picture(str(image), "Your fit on the p–q map")
            elif mapping and mapping.running:
                Waiting(mapping, "Drawing the p–q map…", visit.changed)
            elif mapping:
                Messages(mapping.notices)


def _settings(calibration: Calibration, chosen: int) -> None:
    if calibration.reached:
        Text(
            "Reached. Other settings may give the same curve. Sales cannot say which is true.",
            tag="p",
        )
    else:
        advice = "" if calibration.wide else " Try the wide search."
        notes = [f"Not reached. This is the nearest setting.{advice}"]
        if not calibration.settings[0].is_steady:
            notes.append("Its runs vary too much to trust their mean.")
        Messages(Notices(notes))
    names = [name for name in calibration.params if name != "side"]
    rows = [
        [
            f"Setting {number}",
            *(f"{trial.params[name]:g}" for name in names),
            *trial_cells(trial).values(),
        ]
        for number, trial in enumerate(calibration.settings, 1)
    ]
    symbols = [PARAMETERS[name].symbol or PARAMETERS[name].label for name in names]
    Table(headings=["", *symbols, "p", "q", "Adoption", "R²"], rows=rows, marked=chosen)
