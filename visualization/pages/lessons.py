"""Lessons: predict, watch, and read why. The browser gives the lesson that the address names."""

import solara

from visualization.components.elements import Box, Messages
from visualization.components.stage import View
from visualization.lessons.course import COURSE, find_lesson
from visualization.state.notices import collect_notices
from visualization.state.visit import use_visit


@solara.component
def LessonsPage() -> None:
    visit, router = use_visit(), solara.use_router()
    lesson, notes = find_lesson(visit.lesson)

    def simulate(_: bool) -> None:
        visit.load(lesson.runs[-1].settings)
        router.push("/")

    with collect_notices() as notices:
        scene = COURSE | {"lesson": lesson.page, "notes": notes, "withServer": True}
    if notices.error:  # model/agents.py has been edited
        with Box("page"):
            Messages(notices)
    else:
        View("Course", scene, lesson.runs, lesson=visit.open_lesson, simulate=simulate)
