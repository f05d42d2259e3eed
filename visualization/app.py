"""The app's pages and the frame around them. `solara run visualization.app` starts here."""

from pathlib import Path

import solara

from visualization.components.elements import Box, Text
from visualization.pages.lessons import LessonsPage
from visualization.pages.micro_to_macro import MicroToMacroPage
from visualization.pages.simulate import SimulatePage
from visualization.pages.your_data import YourDataPage
from visualization.server import configure_solara
from visualization.state.visit import Visit, visit_context

configure_solara()

STYLE = Path(__file__).with_name("app.css").read_text(encoding="utf-8")


@solara.component
def Frame(children: list[solara.Element]) -> None:
    """Stays while the visitor moves between pages, so it owns the visit."""
    visit = solara.use_memo(Visit, [])
    solara.use_effect(lambda: visit.close, [])
    visit_context.provide(visit)
    current, pages = solara.use_route(peek=True)
    with Box("app"):
        solara.Style(STYLE)
        with Box("masthead", tag="header"):
            Text("Diffusion of innovations", "brand")
            with Box("tabs", tag="nav"):
                for page in pages:
                    with solara.Link(page, classes=["current"] * (page == current)):
                        Text(str(page.label), tag="span")
            Text("After Laciana, Rovere and Podestá (2013)", "credit")
        solara.v.Html(tag="main", children=children)


routes = [
    solara.Route("/", component=SimulatePage, label="Simulate", layout=Frame),
    solara.Route("micro-to-macro", component=MicroToMacroPage, label="Micro to macro"),
    solara.Route("lessons", component=LessonsPage, label="Lessons"),
    solara.Route("your-data", component=YourDataPage, label="Your data"),
]
