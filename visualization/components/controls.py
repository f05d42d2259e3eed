"""The panel of settings. Names, symbols, defaults and help come from the model."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import solara

from model.market.streams import resolve_seed
from model.spec import Spec
from visualization.components.elements import Box, Button, Copy, Download, Field, Segments, Text
from visualization.components.own_network import OwnNetworkControl
from visualization.drawing.film import needs
from visualization.state.address import python_for
from visualization.state.entries import MAX_SIDE, PRESETS
from visualization.state.rule_menu import rule_names
from visualization.state.run import Run
from visualization.state.settings import Settings
from visualization.state.visit import Visit, use_visit

TABS = {
    "Paper": ["delta_u", "alpha", "gamma", "p_rewire", "side", "k", "placement", "rng"],
    "People": ["delta_u_sd", "alpha_sd", "tie_probability", "innovator_share"],
    "Network": ["topology", "side", "k", "p_rewire", "rewiring", "weighted"],
    "Rule": ["rule", "changes", "max_ticks"],  # with the rule's own parameters after its name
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
TEMPERATURES = [0, 0.2, 0.005]


@solara.component
def Controls() -> None:
    visit = use_visit()
    _Panel(visit, visit.settings, visit.run)  # apart, so that a click does not draw it again


@solara.component
def _Panel(visit: Visit, settings: Settings, run: Run | None) -> None:
    tabs = TABS | {"Rule": ["rule", *settings.rule.specs, *TABS["Rule"][1:]]}
    at_fault = [tab for tab, names in tabs.items() if settings.mistakes.keys() & names]
    tab, set_tab = solara.use_state([*at_fault, "Rule" if settings.rule.edition else "Paper"][0])
    # A dot marks what is not at its default, and may be out of sight.
    extra = {"People": settings.innovators, "Network": settings.own}
    dotted = [
        tab for tab, names in tabs.items() if extra.get(tab) or {*names} & {*settings.changed}
    ]
    with Box("card controls", tag="section", **{"aria-label": "Settings"}):
        _presets(visit, settings)
        Segments(tabs, tab, set_tab, dotted)
        for name in tabs[tab]:
            _parameter(visit, settings, run, name)
        if tab == "Paper":
            Button("New seed", lambda: _enter(visit, "rng", str(resolve_seed(None))), small=True)
        elif tab == "People":
            _innovator_list(visit, settings)
        elif tab == "Network":
            OwnNetworkControl(visit, settings.own)
        else:
            changeable = ", ".join(["gamma", "delta_u", "alpha", *settings.rule.specs])
            Text(f"A change holds from its tick on. These can change: {changeable}.", "footnote")
        with Box("keeping").key("keeping"):
            Copy(label="Copy link")
            Copy(label="Copy as Python", text=python_for(run) if run else "")
            Download("Curve", "curve.csv", (lambda: run.curve) if run else None)
            Download("Who adopted", "who_adopted.csv", run.adoption_table if run else None)


def slider_for(spec: Spec) -> list[float]:
    """The slider of a rule's parameter: its range, or where that is open, room around its value."""
    reach = max(2 * abs(spec.default), 10) if spec.is_whole else 2 * abs(spec.default) or 1
    low = (
        spec.low if math.isfinite(spec.low) else min(0 if spec.default >= 0 else -reach, spec.high)
    )
    high = spec.high if math.isfinite(spec.high) else max(reach, low + reach / 2)
    step = 10 ** math.floor(math.log10((high - low) / 50 or 1))
    return [low, high, max(step, 1) if spec.is_whole else step]


def _enter(visit: Visit, name: str, text: str) -> None:
    visit.load(visit.settings.with_entry(name, text))


def _presets(visit: Visit, settings: Settings) -> None:
    def preset(title: str) -> Settings:
        """A preset keeps the seed, so that its run can be compared with the last."""
        now = visit.settings
        seed = "0" if "rng" in now.mistakes else now.entry("rng")
        return Settings.of(**PRESETS[title]).with_entry("rng", seed)

    Field(
        name="preset",
        label="Preset",
        wide=True,
        value=next((title for title in PRESETS if preset(title) == settings), ""),
        choices=[["", "Your own settings"], *([title, title] for title in PRESETS)],
        event_enter=lambda title: visit.load(preset(title)),
    )


def _parameter(visit: Visit, settings: Settings, run: Run | None, name: str) -> None:
    spec, unused, slider = settings.specs[name], settings.unused.get(name), SLIDERS.get(name)
    if name in settings.rule.specs:
        slider = TEMPERATURES if settings.rule.name == "utility" else slider_for(spec)
    hint, hints = "", []
    if name == "delta_u" and run and slider:
        low, high, step = slider
        hint, hints = "".join(needs(run)), needs(run, np.arange(low, high + step / 2, step))
    Field(
        name=name,
        label=spec.label,
        symbol=spec.symbol,
        help=f"No effect {unused}" if unused else spec.help[:1].upper() + spec.help[1:],
        value=settings.entry(name),
        choices=_choices(settings, name) or None,
        slider=slider,
        hint=hint,
        hints=hints,
        wide=name in ("rule", "changes"),
        placeholder="Such as 10:delta_u=0.8 3:gamma=100" * (name == "changes"),
        invalid=name in settings.mistakes,
        disabled=bool(unused),
        event_enter=partial(_enter, visit, name),
    ).key(name)


def _choices(settings: Settings, name: str) -> list[list[str]]:
    spec = settings.specs[name]
    if spec.kind is bool:
        return [["false", "no"], ["true", "yes"]]
    if spec.any_number and "topology" in settings.changed:
        return []
    choices = map(str, rule_names() if name == "rule" else spec.choices)
    return [[choice, choice if "." in choice else choice.replace("_", " ")] for choice in choices]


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
