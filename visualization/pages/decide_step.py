"""The last step with a visitor's data: whether a campaign pays."""

from functools import partial
from typing import Any

import solara

from batch import Campaign
from batch.calibration.evidence import LEVEL
from batch.campaigns.pricing import TERMS
from batch.campaigns.wording import coverage, dependence, option_cells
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
    "A lower price raises Δu, which can also win people who would never have adopted. The model "
    "cannot know what these cost or what a sale earns: the amounts on the left are only an example "
    "until you put in your own."
)
HEADINGS = ["Investment", "Buys", "Net gain", f"{LEVEL:.0%} range", "Chance of the minimum return"]


@solara.component
def Inputs() -> None:
    visit = use_visit()
    case = visit.study.decision
    job, entries = case.pricing, case.terms()

    def field(name: str, label: str, **more: Any) -> None:
        enter = visit.redrawing(partial(case.enter_term, name))
        Field(name=name, label=label, value=entries.get(name, ""), event_enter=enter, **more)

    with Box("inputs"):
        if case.calibration:
            unsaid = {"market_size": "as fitted"} if case.calibration.market_size else {}
            for name, spec in TERMS.items():
                field(name, spec.label, help=spec.help, placeholder=unsaid.get(name, ""))
            Text("What spending buys", tag="h3")
            Text(
                "Give γ or Δu as a multiple of each market's own, such as 2x, or as a step, such "
                "as +0.1. The cut in profit per adopter lasts as long as the option.",
                "footnote",
            )
            for option in OPTIONS:
                field(f"investment{option}", f"Investment {option + 1}")
                with Box("pairs"):
                    field(f"gamma{option}", "Advertising", symbol="γ", wide=True)
                    field(f"delta_u{option}", "Lower price", symbol="Δu", wide=True)
                    field(f"until{option}", "Until period", placeholder="for good", wide=True)
                    field(f"profit_cut{option}", "Cut in profit", placeholder="0", wide=True)
            busy = bool(job and job.running)
            Button("Price the options", visit.redrawing(case.price), color="primary", disabled=busy)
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
            Text("Would a campaign pay?", tag="h2")
            Text(GUIDE, tag="p")
        elif job.running:
            Waiting(job, "Simulating each option…", visit.changed)
        elif job.result is None:
            Messages(job.notices)
        else:
            if not visit.study.decision.typed_terms:
                Messages(Notices(["The profit and investments are an example. Put in your own."]))
            _campaign(job.result.value, job.result.image)


def _campaign(campaign: Campaign, image: str) -> None:
    with Box("heading"):
        Text(campaign.headline or "The gain in one setting", tag="h2")
        Download("Options", "campaign.csv", lambda: campaign.options)
    Text(campaign.advice, tag="p")
    if campaign.deciding:
        step = "Fit" if campaign.deciding.name == "m" else "Explain"
        Text(f"{dependence(campaign)} If you know it, enter it under {step}.", tag="p")
    Messages(Notices(list(campaign.warnings)))
    Table(
        headings=[*HEADINGS, "Break-even spend", "Change in takeoff"],
        rows=[list(row.values()) for row in option_cells(campaign)],
        marked=campaign.best,
    )
    Text(coverage(campaign), "footnote")
    Picture(image, "What each option gains, and the adoption that it buys", "tall")
