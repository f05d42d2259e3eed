"""All the lessons as one page that needs no server and no network."""

import base64
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from diffusion_io.files import replacing
from model.run.base import BaseDiffusionModel
from visualization import player
from visualization.drawing.film import pack_links
from visualization.lessons.catalogue import LESSONS
from visualization.lessons.course import COURSE
from visualization.lessons.kinds import Lesson
from visualization.state.playing import after_run

TEMPLATE = Path(__file__).with_name("lessons.html")
MARK = '<meta name="generator" content="diffusion-abm lessons">'


def export_lessons(path: str | Path) -> Path:
    """Write the page, and return where it is.

    Raises:
        ValueError: if that would overwrite anything but an earlier export.
    """
    path = Path(path).expanduser()
    if path.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"The lessons are a web page, so name it like lessons.html, not {path}.")
    if not path.parent.is_dir():
        raise ValueError(f"There is no folder {path.parent}.")
    if path.exists() and not (path.is_file() and MARK.encode() in path.read_bytes()):
        raise ValueError(
            f"{path} exists, and is not an export of the lessons. Choose another name."
        )
    template = jinja2.Template(TEMPLATE.read_text(encoding="utf-8"), autoescape=True)
    pages = [_self_contained(lesson) for lesson in LESSONS]
    text = template.render(player=player, mark=MARK, course=COURSE, pages=pages)
    with replacing(path) as file:
        file.write(text.encode())
    return path


def _self_contained(lesson: Lesson) -> dict[str, Any]:
    """With no server to ask, a click on an agent must find what its card needs in the page."""
    page = dict(lesson.page)
    if "films" in page:
        pairs = zip(page["films"], lesson.runs, strict=True)
        page["films"] = [film | after_run(run.settings, _for_cards) for film, run in pairs]
    return page


def _for_cards(model: BaseDiffusionModel) -> dict[str, Any]:
    parameters, stages = model.parameters, []
    defaults = {name: spec.default for name, spec in parameters.own_specs.items()}
    for tick in [0, *parameters.changes]:
        market, values = model.conditions_at(tick)
        delta_u: Any = market.delta_u
        if isinstance(delta_u, np.ndarray):
            delta_u = {"data": base64.b64encode(delta_u.astype("<f8").tobytes()).decode()}
        stages.append(defaults | values | {"from": tick, "alpha": market.alpha, "delta_u": delta_u})
    return {
        "links": pack_links(model.market.network),
        "rule": parameters.rule,
        "activation": parameters.activation,
        "stages": stages,
    }
