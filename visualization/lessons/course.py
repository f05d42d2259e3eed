"""The lessons as a whole: their order, and finding one."""

import threading
from typing import Any

from visualization.lessons.catalogue import LESSONS
from visualization.lessons.kinds import Lesson

COURSE = {"contents": [{"slug": lesson.slug, "title": lesson.title} for lesson in LESSONS]}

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
