"""The upload of a visitor's own network."""

from dataclasses import replace
from functools import partial

import solara

from visualization.components.elements import Box, Button, Field, Messages, Text, Upload
from visualization.state.entries import OwnNetwork
from visualization.state.flag_wording import LABELS, without_flags
from visualization.state.network_upload import DETECT, MENUS, NetworkUpload
from visualization.state.notices import Notices, collect_notices
from visualization.state.visit import Visit


@solara.component
def OwnNetworkControl(visit: Visit, own: OwnNetwork | None) -> None:
    error, set_error = solara.use_state("")
    refused: solara.Reactive[NetworkUpload | None] = solara.use_reactive(None)
    upload = refused.value or (own.upload if own else None)

    def refuse(message: str, file: NetworkUpload | None = None) -> None:
        set_error(without_flags(message))
        refused.set(file)

    def read(file: NetworkUpload) -> None:
        with collect_notices() as notices:
            visit.load(replace(visit.settings, own=OwnNetwork.read(file), innovators=""))
        refuse(notices.error, file if notices.error else None)

    def choose(name: str, entry: str) -> None:
        if upload:
            read(replace(upload, entries={**upload.entries, name: entry}))

    def remove() -> None:
        refuse("")
        # Labels listed for one network mean nothing in another.
        visit.load(replace(visit.settings, own=None, innovators=""))

    with Box("own-network"):
        Text("Your own network", tag="h2")
        if own:
            Text(own.statement, "file-name")
            Button("Remove", remove, icon="mdi-close", small=True)
        else:
            Text("An edge list, matrix, survey roster, GraphML or the like.", "footnote")
            Upload("Upload a network", lambda *file: read(NetworkUpload(*file)), refuse)
        Messages(Notices(list(own.notes) if own and not error else [], error))
        for name, label in LABELS.items() if upload else ():
            menu = list(MENUS.get(name, ()))
            Field(
                name=f"network_{name}",
                label=label,
                value=upload.entries.get(name, menu[0] if menu else "") if upload else "",
                choices=[[entry, entry] for entry in menu] or None,
                placeholder=DETECT,
                event_enter=partial(choose, name),
            ).key(name)
