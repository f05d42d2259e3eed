"""The lessons as a whole: their order, and the primer to reason from before a prediction."""

import inspect
import textwrap
import threading
from typing import Any

from model import Imitator
from visualization.lessons.catalogue import LESSONS
from visualization.lessons.kinds import Lesson

TERMS = {
    "Agents": "40,000 people on a 200 × 200 lattice. Each has the 8 around it as contacts.",
    "Innovators": "2.5% of them. Advertising reaches γ in each tick, and they adopt on their own.",
    "Imitators": "Everyone else. In each tick they all weigh the product at once.",
    "ν": "The share of an imitator's contacts who have adopted.",
    "α": "How much contacts count against one's own taste. Here it is 0.5.",
    "Δu": "How much better the product is than going without. It is 0.6 unless a lesson says so.",
}
COURSE = {
    "contents": [{"slug": lesson.slug, "title": lesson.title} for lesson in LESSONS],
    "primer": {
        "terms": list(TERMS.items()),
        "formula": "Adopt for good when ΔU = α(2ν − 1) + (1 − α)Δu > 0",
        # Read at the start, when the file is still the one that was imported.
        "code": textwrap.dedent(inspect.getsource(Imitator.adoption_chance)),
    },
}

_making = {lesson.slug: threading.Lock() for lesson in LESSONS}


def page_of(lesson: Lesson) -> dict[str, Any]:
    """A lesson's page. When a whole class asks at once, one visitor makes it and the rest wait."""
    with _making[lesson.slug]:
        return lesson.page


def find_lesson(name: str) -> tuple[Lesson, list[str]]:
    """The lesson with this slug or number. Otherwise the first, and a note if one was named."""
    for number, lesson in enumerate(LESSONS, 1):
        if name in (lesson.slug, str(number)):
            return lesson, []
    note = f"There is no lesson {name[:40]!r}, so this is the first. The menu has them all."
    return LESSONS[0], [note] * bool(name)
