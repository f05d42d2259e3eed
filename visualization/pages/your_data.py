"""Your data: fit a sales series, explain it with a market of agents, and price a campaign."""

import solara

from visualization.components.elements import Box, Segments
from visualization.pages import decide_step, explain_step, fit_step
from visualization.state.visit import use_visit

STEPS = {"Fit": fit_step, "Explain": explain_step, "Decide": decide_step}


@solara.component
def YourDataPage() -> None:
    visit = use_visit()
    title = visit.study.step
    with Box("page study"):
        with Box("card controls", tag="section"):
            Segments(STEPS, title, visit.redrawing(visit.study.show))
            STEPS[title].Inputs().key(f"{title} inputs")
        STEPS[title].Results().key(f"{title} results")
