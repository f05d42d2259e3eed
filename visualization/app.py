"""The app's pages and the frame around them. `solara run visualization.app` starts here."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import solara

from visualization import player
from visualization.components.elements import Box
from visualization.pages.lessons import LessonsPage
from visualization.pages.micro_to_macro import MicroToMacroPage
from visualization.pages.nowhere import AnyOtherPath, NowherePage
from visualization.pages.simulate import SimulatePage
from visualization.pages.your_data import YourDataPage
from visualization.server import configure_solara
from visualization.state.rule_menu import watch_rule
from visualization.state.visit import Visit, visit_context

configure_solara()

STYLE = player.STYLE + Path(__file__).with_name("app.css").read_text(encoding="utf-8")


@solara.component_vue("components/masthead.vue")
def _Masthead(
    pages: list[list[str]],
    current: str,
    moves: list[Any],
    edition: int,
    event_follow: Callable[[str], None],
    event_look: Callable[[Any], None],
) -> None:
    """The title and the pages' tabs. It also keeps the address and the visit in step.

    A new `edition` of the rule makes the browser ask for a look, since only it may change a visit.
    """


@solara.component
def Frame(children: list[solara.Element]) -> None:
    """Stays while the visitor moves between pages, so it owns the visit."""
    router = solara.use_router()
    visit = solara.use_memo(lambda: Visit(router.search or ""), [])
    solara.use_effect(lambda: visit.close, [])
    visit_context.provide(visit)
    visit.revision.get()
    current, pages = solara.use_route(peek=True)
    with Box("app"):
        solara.Style(STYLE)
        masthead = _Masthead(
            pages=[[solara.resolve_path(page), str(page.label)] for page in pages if page.label],
            current=str(current and current.label),
            moves=visit.moves,
            edition=0,
            event_follow=visit.follow,
            event_look=lambda _: visit.follow_edits(),
        )
        solara.v.Html(tag="main", children=children)

    def watch() -> Callable[[], None] | None:
        return watch_rule(rule, partial(setattr, solara.get_widget(masthead), "edition"))

    rule = visit.settings.rule.name
    solara.use_effect(watch, [rule])


routes = [
    solara.Route("/", component=SimulatePage, label="Simulate", layout=Frame),
    solara.Route("micro-to-macro", component=MicroToMacroPage, label="Micro to macro"),
    solara.Route("lessons", component=LessonsPage, label="Lessons"),
    solara.Route("your-data", component=YourDataPage, label="Your data"),
    solara.Route(AnyOtherPath("nowhere"), component=NowherePage),
]
