"""Settings as a page's address, and as Python. Both use the model's own names."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, quote, urlencode

from model.run.ending import MAX_TICKS
from model.spec import nearest_name
from visualization.state.entries import OwnNetwork
from visualization.state.run import Run
from visualization.state.settings import Settings

NAMES = ("innovators", "graph", "lesson", "pin")  # besides the controls'
NOT_OURS = ("utm_", "fbclid", "gclid", "kernelid", "solara")  # what others add to a link
MAX_NOTES = 3


@dataclass
class Address:
    """What a link holds, and in `notes` what in it could not be followed."""

    settings: Settings
    lesson: str = ""
    pins: list[str] = field(default_factory=list)
    """The query of each pinned run."""
    notes: list[str] = field(default_factory=list)


def write_query(settings: Settings, lesson: str = "", pins: Sequence[Settings] = ()) -> str:
    """The part of the address after the question mark."""
    pairs = [(name, text) for name, text in settings.entries.items() if name not in settings.unused]
    graph = settings.own.name if settings.own else ""
    more = {"innovators": settings.innovators, "graph": graph, "lesson": lesson}
    pairs = sorted(pairs) + [(name, text) for name, text in more.items() if text]
    pairs += [("pin", write_query(pin)) for pin in pins]
    return urlencode(pairs, safe=":=,", quote_via=quote)


def read_query(query: str, upload: OwnNetwork | None = None) -> Address:
    """What a query asks for. A bad value stays in its control, where the page explains it.

    A link cannot carry a network, only name the visitor's last `upload`.
    """
    given: dict[str, str] = {}
    pins, notes = [], []
    for name, text in parse_qsl(query, keep_blank_values=True):
        name = "rng" if name == "seed" else name
        if name == "pin":
            pins.append(text)
        elif name in given:
            notes.append(f"The link gives {name[:40]} twice. The first value is used.")
        elif not name.startswith(NOT_OURS):
            given[name] = text.strip()
    lesson, graph, innovators = (given.pop(name, "") for name in ("lesson", "graph", "innovators"))
    own = upload if upload and upload.name == graph else None
    if graph and not own:
        innovators = ""  # they are labels of that network
        notes.append(
            f"The link was made with the network {graph[:60]}, which a link cannot carry. "
            "This is a built-in network until you upload that one on the Network tab."
        )
    settings = Settings(given, innovators, own)
    known = [*settings.specs, *NAMES]
    # A rule with a mistake in it has no parameters to check against.
    for name in [name for name in given if name not in known and not settings.rule.error]:
        nearest = nearest_name(name, known)
        offer = f" Did you mean {nearest}?" if nearest in known else ""
        notes.append(f"The link has {name[:40]!r}, which is no setting here.{offer}")
        del given[name]
    for name in settings.entries.keys() & settings.unused.keys():
        notes.append(f"The link's {name} has no effect {settings.unused[name]}.")
    settings = Settings(given, innovators, own)
    if not given.keys() & {"side", "k"}:
        settings, moves = settings.suited_to_network()
        notes += moves
    if len(notes) > MAX_NOTES + 1:
        notes[MAX_NOTES:] = [f"The link has {len(notes) - MAX_NOTES} more faults."]
    return Address(settings, lesson, pins, notes)


def python_for(run: Run) -> str:
    """A script that gives the same run."""
    settings, engine = run.settings, "DiffusionModel" if run.why_agents else "ArrayDiffusionModel"
    imports, arguments = [], {name: repr(value) for name, value in settings.keywords().items()}
    if settings.own:
        imports.append("from batch import read_graph")
        options = "".join(f", {name}={value!r}" for name, value in settings.own.reading.items())
        arguments["graph"] = f"read_graph({settings.own.name!r}{options})"
    if settings.rule.edition:
        imports.append("from batch.inputs.rule_file import load_rule")
        arguments["imitator_class"] = f"load_rule({settings.rule.name!r})"
    if run.end_reason == MAX_TICKS:
        arguments["max_ticks"] = settings.entry("max_ticks")
    call = ", ".join(f"{name}={value}" for name, value in arguments.items())
    lines = [*imports, f"from model import {engine}", "", f"model = {engine}({call})"]
    return "\n".join([*lines, "model.run_model()", "print(model.curve)", ""])
