"""The upload of a visitor's own network."""

from dataclasses import replace

import solara

from batch import read_graph
from visualization.components.elements import Box, Button, Field, Messages, Text, Upload
from visualization.state.entries import OwnNetwork
from visualization.state.notices import Notices, collect_notices
from visualization.state.visit import Visit

FIRST_ROWS = {"detect": None, "header": True, "no header": False}


@solara.component
def OwnNetworkControl(visit: Visit, own: OwnNetwork | None) -> None:
    error, set_error = solara.use_state("")
    directed, set_directed = solara.use_state(False)
    first_row, set_first_row = solara.use_state("detect")

    def use(own: OwnNetwork | None) -> None:
        # Labels listed for one network mean nothing in another.
        visit.load(replace(visit.settings, own=own, innovators=""))

    def read(name: str, data: bytes) -> None:
        header = FIRST_ROWS[first_row]
        with collect_notices() as notices:
            network = read_graph(data, name=name, directed=directed or None, header=header)
            use(OwnNetwork(name, network, tuple(notices.notes)))
        set_error(notices.error)

    with Box("own-network"):
        Text("Your own network", tag="h3")
        if own:
            links = "one-way links" if own.network.directed else "links"
            size = f"{len(own.network):,} nodes, {own.network.link_count:,} {links}"
            Text(f"{own.name}: {size}", "file-name")
            Button("Remove", lambda: use(None), icon="mdi-close", small=True)
        else:
            Text("An edge list (CSV, TSV, text), GraphML or GEXF.", "footnote")
            solara.Checkbox(
                label="One-way links: first influences second",
                value=directed,
                on_value=set_directed,
            )
            Field(
                name="first_row",
                label="First row",
                value=first_row,
                choices=[[choice, choice] for choice in FIRST_ROWS],
                event_enter=set_first_row,
            )
            Upload("Upload a network", read, set_error)
        Messages(Notices(list(own.notes) if own else [], error))
