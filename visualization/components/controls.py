"""The panel of settings. Names, symbols, defaults and help come from the model."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import solara

from model.market.streams import resolve_seed
from model.spec import Spec
from visualization.components.elements import Box, Button, Copy, Download, Field, Text
from visualization.components.own_network import OwnNetworkControl
from visualization.drawing.film import needs
from visualization.state.address import python_for
from visualization.state.entries import MAX_SIDE, PRESETS
from visualization.state.rule_menu import rule_names
from visualization.state.run import Run
from visualization.state.settings import Settings
from visualization.state.suggestion import count_to_suggest
from visualization.state.visit import Visit, use_visit

# The controls in their order, each with its tabs. The rule's own parameters follow its name.
TABS_OF = {
    "delta_u": "Paper",
    "alpha": "Paper",
    "gamma": "Paper",
    "topology": "Network",
    "p_rewire": "Paper Network",
    "side": "Paper Network",
    "k": "Paper Network",
    "rewiring": "Network",
    "weighted": "Network",
    "placement": "Paper",
    "rng": "Paper",
    "delta_u_sd": "People",
    "alpha_sd": "People",
    "tie_probability": "People",
    "innovator_share": "People",
    "rule": "Rule",
    "activation": "Rule",
    "changes": "Rule",
    "max_ticks": "Rule",
}
TABS = ["Paper", "People", "Network", "Rule"]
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
# The same for built-in rules, where a parameter's whole range is too wide to slide over.
RULE_SLIDERS: dict[tuple[str, str], list[float]] = {
    ("utility", "temperature"): [0, 0.2, 0.005],
    ("reversible", "temperature"): [0.01, 0.5, 0.005],
    ("rivals", "temperature"): [0.01, 1, 0.01],
    ("rivals", "value_a"): [-1, 1, 0.01],
    ("rivals", "value_b"): [-1, 1, 0.01],
}


@solara.component
def Controls() -> None:
    visit = use_visit()
    _Panel(visit, visit.settings, visit.run)  # apart, so that a click does not draw it again


@solara.component_vue("tabs.vue")
def _Tabs(
    titles: list[str], first: str, dotted: list[str], children: list[solara.Element] | None = None
) -> None:
    """The browser switches the tabs, and every control lives on while it is hidden.

    If the server switched them, it would drop a choice made in a control that it had just closed.
    """


@solara.component
def _Panel(visit: Visit, settings: Settings, run: Run | None) -> None:
    names = list(TABS_OF)
    names[names.index("rule") + 1 : 0] = settings.rule.specs
    at_fault = _tabs_with(settings.mistakes)
    first = [*at_fault, "Rule" if settings.rule.edition else "Paper"][0]
    # A dot marks what is not at its default, and may be out of sight.
    dotted = _tabs_with(settings.changed)
    dotted += ["People"] * bool(settings.innovators) + ["Network"] * bool(settings.own)
    with Box("card controls", tag="section", **{"aria-label": "Settings"}):
        _presets(visit, settings)
        with _Tabs(titles=TABS, first=first, dotted=dotted):
            for name in dict.fromkeys(names):
                _parameter(visit, settings, run, name)
            with Box("on-tab Paper").key("Paper"):
                Button("New seed", lambda: visit.enter("rng", str(resolve_seed(None))), small=True)
            with Box("on-tab People").key("People"):
                _innovator_list(visit, settings, run)
            with Box("on-tab Network").key("Network"):
                OwnNetworkControl(visit, settings.own)
            changeable = ", ".join(["gamma", "delta_u", "alpha", *settings.rule.specs])
            about = f"A change holds from its tick on. These can change: {changeable}."
            Text(about, "footnote on-tab Rule").key("Rule")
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


def _tabs_with(names: Iterable[str]) -> list[str]:
    holders = " ".join(TABS_OF.get(name, "Rule") for name in names)
    return [tab for tab in TABS if tab in holders]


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
        slider = RULE_SLIDERS.get((settings.rule.name, name)) or slider_for(spec)
    hint, hints = "", []
    if name == "delta_u" and run and slider:
        low, high, step = slider
        hint, hints = "".join(needs(run)), needs(run, np.arange(low, high + step / 2, step))
    if name == "gamma" and run and "gamma=" not in settings.entry("changes").replace(" ", ""):
        count = int(run.is_innovator.sum())  # a higher γ than this changes nothing
        step = max(1, 5 * (count // 1000))
        slider = [step, max(count, 2), step]
        hint = _launch(count, settings.value("gamma"))
        hints = [_launch(count, gamma) for gamma in range(step, count + 1, step)]
    Field(
        name=name,
        classes=f"on-tab {TABS_OF.get(name, 'Rule')}",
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
        event_enter=partial(visit.enter, name),
    ).key(name)


def _launch(count: int, gamma: int) -> str:
    ticks = math.ceil(count / gamma)
    return f"all {count:,} " + (f"in {ticks:,} ticks" if ticks > 1 else "at once")


def _choices(settings: Settings, name: str) -> list[list[str]]:
    spec = settings.specs[name]
    if spec.kind is bool:
        return [["false", "no"], ["true", "yes"]]
    if spec.any_number and "topology" in settings.changed:
        return []
    choices = map(str, rule_names() if name == "rule" else spec.choices)
    return [[choice, choice if "." in choice else choice.replace("_", " ")] for choice in choices]


def _innovator_list(visit: Visit, settings: Settings, run: Run | None) -> None:
    Field(
        name="innovators",
        label="Or name the innovators",
        wide=True,
        placeholder="Labels, such as 0, 5, 12",
        value=settings.innovators,
        event_enter=lambda text: visit.load(replace(visit.settings, innovators=text.strip())),
    ).key("innovators")
    Text("A list takes the place of the share and the placement.", "footnote")
    count = count_to_suggest(run) if run else 0
    label = f"Suggest {count} innovators" if count > 1 else "Suggest an innovator"
    Button(label, visit.suggest, small=True, disabled=not run)
