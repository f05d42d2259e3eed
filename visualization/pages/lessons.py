"""Lessons: predict, watch, and read why. The browser gives the lesson that the address names."""

from typing import cast

import solara

from visualization.components.elements import Box, Messages, Waiting
from visualization.components.stage import View
from visualization.lessons.course import COURSE, find_lesson, page_of
from visualization.lessons.kinds import Lesson
from visualization.state.job import Job
from visualization.state.visit import PATIENCE, use_visit


@solara.component
def LessonsPage() -> None:
    visit, router = use_visit(), solara.use_router()
    wanted, notes = find_lesson(visit.lesson)

    def make() -> Job:
        job = Job(lambda _: page_of(wanted))
        job.look(PATIENCE)
        return job

    making = solara.use_memo(make, [wanted.slug])
    ready = solara.use_ref(cast(Lesson | None, None))  # it stays on show until the next is made
    if making.result:
        ready.current = wanted
    lesson = ready.current

    def simulate(_: bool) -> None:
        assert lesson
        visit.load(lesson.runs[-1].settings)
        router.push("/")

    with Box("view"):
        if making.notices.error:  # model/agents.py has been edited
            with Box("page"):
                Messages(making.notices)
        elif lesson:
            notes += visit.link_notes
            scene = COURSE | {"lesson": lesson.page, "notes": notes, "withServer": True}
            View("Course", scene, lesson.runs, lesson=visit.open_lesson, simulate=simulate)
        if making.running:
            Waiting(making, "Running the lesson's markets…", visit.changed).key("waiting")
