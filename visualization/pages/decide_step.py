"""The last step with a visitor's data: whether a campaign pays."""

from functools import partial
from typing import Any

import solara

from batch.campaigns import wording
from batch.campaigns.pricing import TERMS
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
from visualization.state.decision_case import OPTIONS, STARTS, ShownCampaign
from visualization.state.notices import Notices
from visualization.state.visit import use_visit

GUIDE = (
    "More advertising reaches people sooner, and so brings sales forward. A lower price raises the "
    "product's advantage, which can also win people who would never have bought. The model cannot "
    "know what these cost or what a sale earns: the amounts are only an example until you put in "
    "your own."
)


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
            field("start", "The campaign starts", choices=[*map(list, STARTS.items())], wide=True)
            unsaid = {"market_size": "as fitted"} if case.calibration.market_size else {}
            for name, spec in TERMS.items():
                field(name, spec.label, help=spec.help, placeholder=unsaid.get(name, ""))
            Text("What spending buys", tag="h3")
            Text(
                "For advertising, 1.5x reaches 50% more people, and +200 wins 200 more in each "
                "period. For a lower price, +0.1 adds 0.1 to the product's advantage. Periods "
                "count from the campaign's start, and the cut in profit ends with the option.",
                "footnote",
            )
            for option in OPTIONS:
                field(f"investment{option}", f"Investment {option + 1}")
                with Box("pairs"):
                    field(f"gamma{option}", "Advertising", wide=True)
                    field(f"delta_u{option}", "Lower price", wide=True)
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
            Text("Calibrate first, under Explain.", tag="p")
        elif job is None:
            Text("Would a campaign pay?", tag="h2")
            Text(GUIDE, tag="p")
        elif job.running:
            Waiting(job, "Simulating each option…", visit.changed)
        elif job.result is None:
            Messages(job.notices)
        else:
            if not visit.study.decision.has_own_amounts:
                Messages(Notices(["The profit and investments are an example. Put in your own."]))
            _campaign(job.result)


def _campaign(shown: ShownCampaign) -> None:
    campaign = shown.value
    with Box("heading"):
        Text(f"Would a campaign pay over {campaign.window}?", tag="h2")
        with Box("", style="display: flex; gap: 8px"):
            Download("Memo", "memo.html", lambda: shown.memo)
            Download("Options", "campaign.csv", lambda: campaign.options)
    Text(campaign.advice, tag="p")
    words = [campaign.headline, wording.question(campaign), wording.without_campaign(campaign)]
    if campaign.deciding:
        step = "Fit" if campaign.deciding.name == "m" else "Explain"
        words += [f"{wording.dependence(campaign)} If you know it, enter it under {step}."]
    Messages(Notices(list(campaign.warnings)))
    cells = wording.option_cells(campaign)
    options = [f"{row.pop('spend')} on {row.pop('on')}" for row in cells]
    rows = [
        [f"{option}. {pays_if}", *row.values()]
        for option, pays_if, row in zip(options, campaign.options["pays_if"], cells, strict=True)
    ]
    Table(headings=["Option", *map(str.capitalize, cells[0])], rows=rows, marked=campaign.best)
    Text(wording.coverage(campaign), "footnote")
    Text(" ".join(words), tag="p")
    size = "tall" if campaign.deciding else ""  # then the figure has a second row
    Picture(shown.image, "What each option gains, and the sales that it buys", size)
