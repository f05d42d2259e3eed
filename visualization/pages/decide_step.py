"""The last step with a visitor's data: whether more advertising pays."""

from functools import partial
from typing import Any

import solara

from batch import Campaign
from batch.decisions.cells import option_cells
from batch.decisions.pricing import LEVEL, TERMS
from visualization.components.elements import (
    Box,
    Button,
    Download,
    Field,
    Messages,
    Picture,
    Table,
    Text,
    Waiting,
)
from visualization.state.decision_case import OPTIONS
from visualization.state.notices import Notices
from visualization.state.visit import use_visit

GUIDE = (
    "Advertising raises γ, the innovators reached in each period, and so brings sales forward. "
    "The model cannot know what that costs or what a sale earns: the amounts on the left are only "
    "an example until you put in your own."
)


@solara.component
def Inputs() -> None:
    visit = use_visit()
    study, job, entries = visit.study, visit.study.decision.pricing, visit.study.decision.terms()

    def field(name: str, label: str, **more: Any) -> None:
        enter = visit.redrawing(partial(study.decision.enter_term, name))
        Field(name=name, label=label, value=entries.get(name, ""), event_enter=enter, **more)

    with Box("inputs"):
        if study.decision.calibration:
            for name, spec in TERMS.items():
                field(name, spec.label, help=spec.help)
            gamma = study.decision.calibration.settings[study.decision.setting].params["gamma"]
            Text("What spending buys", tag="h3")
            Text(
                f"Give γ as a number, or as a multiple of today's {gamma:,}, such as 2x.",
                "footnote",
            )
            with Box("pairs"):
                for option in OPTIONS:
                    field(f"investment{option}", f"Investment {option + 1}", wide=True)
                    field(f"gamma{option}", "buys", symbol="γ", wide=True)
            busy = bool(job and job.running)
            Button(
                "Price the options",
                visit.redrawing(study.decision.price),
                color="primary",
                disabled=busy,
            )
            if job and busy:
                Button("Cancel", visit.redrawing(job.cancel))


@solara.component
def Results() -> None:
    visit = use_visit()
    calibrating, job = visit.study.decision.calibrating, visit.study.decision.pricing
    with Box("card results", tag="section"):
        if calibrating and calibrating.running:
            Waiting(calibrating, "Simulating markets…", visit.changed)
        elif not visit.study.decision.calibration:
            Text("Calibrate a market first, under Explain.", tag="p")
        elif job is None:
            Text("Would more advertising pay?", tag="h2")
            Text(GUIDE, tag="p")
        elif job.running:
            Waiting(job, "Simulating each option…", visit.changed)
        elif job.result is None:
            Messages(job.notices)
        else:
            _campaign(job.result.value, job.result.image)
            if not visit.study.decision.typed_terms:
                Messages(Notices(["The profit and investments are an example. Put in your own."]))


def _campaign(campaign: Campaign, image: str) -> None:
    rows = [list((row | {"gamma": f"{row['gamma']:,}"}).values()) for row in option_cells(campaign)]
    best = "none. No option beats the minimum return"
    if campaign.best is not None:
        best = "invest {} for γ = {}, to gain {}".format(*rows[campaign.best])
    with Box("heading"):
        Text(f"Best option: {best}", tag="h2")
        Download("Options", "campaign.csv", lambda: campaign.options)
    Messages(Notices(list(campaign.warnings)))
    Picture(image, "What each option gains, and the adoption that it buys")
    headings = [
        "Investment",
        "γ",
        "Net gain",
        f"{LEVEL:.0%} interval",
        "Chance of the minimum return",
    ]
    Table(
        headings=[*headings, "Break-even spend", "Change in takeoff"],
        rows=rows,
        marked=campaign.best,
    )
    Text(
        f"The intervals cover the chance in {campaign.terms['replicates']} paired runs, "
        "not doubt about the fit or the calibration.",
        "footnote",
    )
