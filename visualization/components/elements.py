"""Small general components. They show every string as text, never as Markdown or HTML."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd
import solara

from diffusion_io.export import csv_text
from visualization.state.job import Job
from visualization.state.notices import Notices

MAX_UPLOAD_MB = 10
FLAG = re.compile(r" \(--[a-z-]+\)")  # a message's hint for the command line; here it is a control


def Box(classes: str, tag: str = "div", **attributes: Any) -> solara.Element:
    """A container, laid out by its classes in app.css."""
    return solara.v.Html(tag=tag, class_=classes, attributes=attributes)


def Text(text: str, classes: str = "", tag: str = "div", **attributes: Any) -> solara.Element:
    return solara.v.Html(tag=tag, class_=classes, children=[text], attributes=attributes)


def Button(
    label: str, on_click: Callable[[], Any], *, icon: str | None = None, **options: Any
) -> solara.Element:
    return solara.Button(label, on_click=on_click, icon_name=icon, depressed=True, **options)


@solara.component
def Messages(notices: Notices) -> None:
    with Box("messages"):
        if notices.error:
            Text(FLAG.sub("", notices.error), "message mistake", role="alert")
        for note in notices.notes:
            Text(FLAG.sub("", note), "message note", role="status")


@solara.component_vue("field.vue")
def Field(
    name: str,
    label: str,
    value: str,
    event_enter: Callable[[str], Any],
    symbol: str = "",
    help: str = "",
    choices: list[list[str]] | None = None,
    slider: list[float] | None = None,
    wide: bool = False,
    placeholder: str = "",
    invalid: bool = False,
    disabled: bool = False,
    hint: str = "",
    hints: list[str] | None = None,
    classes: str = "",
) -> None:
    """A text box, with a `slider` of [low, high, step], or a menu of [value, label] `choices`.

    `hint` stands beside the slider, and `hints` has one for each of its steps.
    """


@solara.component_vue("upload.vue")
def _Upload(label: str, limit: float, event_receive: Callable[..., None]) -> None: ...


@solara.component
def Upload(
    label: str, on_file: Callable[[str, bytes], Any], on_error: Callable[[str], Any]
) -> None:
    """A button that takes a chosen or dropped file. A large one is refused before it is sent."""

    def receive(file: dict[str, Any], buffers: list[memoryview] | None = None) -> None:
        if file["size"] > MAX_UPLOAD_MB * 1e6:
            on_error(f"{file['name']} is larger than the app's limit of {MAX_UPLOAD_MB} MB.")
        else:
            on_file(file["name"], b"".join(buffers or []))

    _Upload(label=label, limit=MAX_UPLOAD_MB * 1e6, event_receive=receive)


@solara.component_vue("download.vue")
def _Download(
    label: str,
    disabled: bool,
    file: dict[str, str] | None,
    event_request: Callable[[Any], None],
    event_saved: Callable[[Any], None],
) -> None: ...


@solara.component
def Download(
    label: str, filename: str, table: Callable[[], pd.DataFrame | str | None] | None
) -> None:
    """A button that saves a table as CSV, or a page. Solara's own would be cancelled by a tick."""
    file: solara.Reactive[Any] = solara.use_reactive(None)

    def request(_: Any) -> None:
        frame = table() if table else None
        if isinstance(frame, str):
            file.value = {"name": filename, "text": frame, "type": "text/html"}
        elif frame is not None:
            file.value = {"name": filename, "text": csv_text(frame), "type": "text/csv"}

    _Download(
        label=label,
        disabled=table is None,
        file=file.value,
        event_request=request,
        event_saved=lambda _: file.set(None),
    )


@solara.component_vue("table.vue")
def Table(headings: list[str], rows: list[list[str]], marked: int | None = None) -> None:
    """Rows of text, of which one may be `marked`."""


def Glossary(meanings: Mapping[str, str]) -> None:
    with Box("glossary", tag="dl"):
        for term, meaning in meanings.items():
            Text(term, tag="dt")
            Text(meaning, tag="dd")


def Picture(url: str, description: str, classes: str = "") -> solara.Element:
    attributes = {"src": url, "alt": description}
    return solara.v.Html(tag="img", class_=f"picture {classes}", attributes=attributes)


@solara.component_vue("segments.vue")
def _Segments(titles: list[str], current: str, event_choose: Callable[[str], Any]) -> None: ...


def Segments(titles: Iterable[str], current: str, on_choice: Callable[[str], Any]) -> None:
    """A row of buttons, of which one is pressed."""
    _Segments(titles=list(titles), current=current, event_choose=on_choice)


@solara.component_vue("copy.vue")
def Copy(label: str, text: str | None = None) -> None:
    """A button that copies `text`, or else the page's address. An empty text disables it."""


@solara.component_vue("waiting.vue")
def _Waiting(label: str, percent: float | None, event_poll: Callable[[Any], None]) -> None: ...


@solara.component
def Waiting(job: Job, label: str, redraw: Callable[[], None]) -> None:
    """A progress bar. While it shows, the browser keeps looking in on the job.

    Only the job's end redraws the page, or a waiting class would leave the workers no time.
    """

    def progress() -> dict[str, Any]:
        return {
            "label": "Waiting for other visitors' work to end…" if job.queued else label,
            "percent": None if job.fraction is None else round(100 * job.fraction),
        }

    def poll(_: Any) -> None:
        job.look()
        if job.running:
            set_progress(progress())
        else:
            redraw()

    _, set_progress = solara.use_state(progress())
    _Waiting(**progress(), event_poll=poll)
