"""The panel of settings. Names, symbols, defaults and help come from the model."""

from dataclasses import replace
from functools import partial

import solara

from model.chance import resolve_seed
from visualization.components.elements import Box, Button, Field, Segments, Text
from visualization.components.own_network import OwnNetworkControl
from visualization.state.entries import MAX_SIDE, PRESETS, SPECS, Settings
from visualization.state.visit import Visit, use_visit

TABS = {
    "Paper": ["delta_u", "alpha", "gamma", "p_rewire", "side", "k", "placement", "rng"],
    "People": ["delta_u_sd", "alpha_sd", "tie_probability", "innovator_share"],
    "Network": ["topology", "side", "k", "p_rewire", "rewiring"],
}
# Low, high and step of the range worth exploring. A typed value may lie outside it.
SLIDERS: dict[str, list[float]] = {
    "delta_u": [0, 1.2, 0.01],
    "alpha": [0, 1, 0.01],
    "gamma": [5, 1000, 5],
    "p_rewire": [0, 0.1, 0.0025],
    "side": [10, MAX_SIDE, 10],
    "delta_u_sd": [0, 0.6, 0.01],
    "alpha_sd": [0, 0.45, 0.01],
    "tie_probability": [0, 1, 0.05],
    "innovator_share": [0, 0.25, 0.005],
}


@solara.component
def Controls() -> None:
    visit = use_visit()
    _Panel(visit, visit.settings)  # apart, so that a tick does not draw it again


@solara.component
def _Panel(visit: Visit, settings: Settings) -> None:
    tab, set_tab = solara.use_state("Paper")
    with Box("card controls", tag="aside"):
        _presets(visit, settings)
        Segments(TABS, tab, set_tab, dotted=_altered_tabs(settings))
        for name in TABS[tab]:
            _parameter(visit, settings, name)
        if tab == "Paper":
            Button("New seed", lambda: _enter(visit, "rng", str(resolve_seed(None))), small=True)
        elif tab == "People":
            _innovator_list(visit, settings)
        else:
            OwnNetworkControl(visit, settings.own)


def _altered_tabs(settings: Settings) -> list[str]:
    """The tabs that hold something other than the defaults, which may be out of sight."""
    extra, changed = {"People": settings.innovators, "Network": settings.own}, settings.changed()
    return [tab for tab, names in TABS.items() if extra.get(tab) or set(names) & set(changed)]


def _enter(visit: Visit, name: str, text: str) -> None:
    visit.load(visit.settings.with_entry(name, text))


def _presets(visit: Visit, settings: Settings) -> None:
    def preset(title: str) -> Settings:
        """A preset keeps the seed, so that its run can be compared with the last."""
        return Settings.of(**PRESETS[title]).with_entry("rng", visit.settings.entries["rng"])

    Field(
        name="preset",
        label="Preset",
        wide=True,
        value=next((title for title in PRESETS if preset(title) == settings), ""),
        choices=[["", "Your own settings"], *([title, title] for title in PRESETS)],
        event_enter=lambda title: visit.load(preset(title)),
    )


def _parameter(visit: Visit, settings: Settings, name: str) -> None:
    spec, unused = SPECS[name], settings.unused().get(name)
    Field(
        name=name,
        label=spec.label,
        symbol=spec.symbol,
        help=f"No effect {unused}" if unused else f"{spec.help[0].upper()}{spec.help[1:]}",
        value=settings.entries[name],
        choices=[[str(choice), str(choice).replace("_", " ")] for choice in spec.choices] or None,
        slider=SLIDERS.get(name),
        invalid=name in settings.mistakes(),
        disabled=bool(unused),
        event_enter=partial(_enter, visit, name),
    ).key(name)


def _innovator_list(visit: Visit, settings: Settings) -> None:
    Field(
        name="innovators",
        label="Or name the innovators",
        wide=True,
        placeholder="Labels, such as 0, 5, 12",
        value=settings.innovators,
        event_enter=lambda text: visit.load(replace(visit.settings, innovators=text.strip())),
    ).key("innovators")
    Text("A list takes the place of the share and the placement.", "footnote")
