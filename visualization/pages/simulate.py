"""Simulate: set up a market and watch it adopt."""

import solara

from visualization.components.controls import Controls
from visualization.components.elements import Box
from visualization.components.stage import Stage


@solara.component
def SimulatePage() -> None:
    with Box("page simulate"):
        Controls()
        Stage()
