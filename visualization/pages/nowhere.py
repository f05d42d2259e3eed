"""What an unknown address shows, in place of Solara's bare error."""

import solara

from visualization.components.elements import Box, Text


class AnyOtherPath(str):
    """The path of the last route. Solara has no catch-all, but finds a route by `==`."""

    __hash__ = str.__hash__

    def __eq__(self, other: object) -> bool:
        return other != "/"


@solara.component
def NowherePage() -> None:
    path = solara.use_router().path
    with Box("page nowhere"), Box("card", tag="section"):
        solara.Title("No such page")
        Text(f"There is no page at {path[:60]}", tag="h2")
        Text("Choose one of the four pages at the top. Simulate is the place to start.", tag="p")
