"""All the lessons as one page that needs no server and no network."""

from pathlib import Path
from typing import Any

import jinja2

from diffusion_io.files import replacing
from model.market.market import build_market
from model.market.parameters import Parameters
from visualization import player
from visualization.drawing.film import pack_links
from visualization.lessons.catalogue import LESSONS
from visualization.lessons.course import COURSE
from visualization.lessons.kinds import Lesson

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
    pages = [_with_links(lesson) for lesson in LESSONS]
    text = template.render(player=player, mark=MARK, course=COURSE, pages=pages)
    with replacing(path) as file:
        file.write(text.encode())
    return path


def _with_links(lesson: Lesson) -> dict[str, Any]:
    """With no server to ask, a click on an agent needs to find its contacts in the page."""
    page = dict(lesson.page)
    if "films" in page:
        page["films"] = [dict(film) for film in page["films"]]
        for film, run in zip(page["films"], lesson.runs, strict=True):
            keywords = run.settings.keywords()
            seed = keywords.pop("rng")
            film["links"] = pack_links(
                build_market(Parameters.from_keywords(keywords), seed).network
            )
    return page
