"""Lessons: predict, watch, and read why."""

from dataclasses import replace
from functools import partial

import solara

from visualization.components.elements import Box, Button, Field, Messages, Text
from visualization.components.primer import Primer
from visualization.components.stage import Stage
from visualization.lessons.catalogue import LESSONS, Lesson, Progress
from visualization.state.notices import Notices, collect_notices
from visualization.state.run import Record
from visualization.state.visit import Visit, use_visit


@solara.component
def LessonsPage() -> None:
    visit = use_visit()
    play_requests, set_play_requests = solara.use_state(0)
    progress = visit.lesson
    lesson, record = LESSONS[progress.number], visit.record
    loaded = progress.before is not None and visit.settings == lesson.settings_after
    if loaded and record and record.finished:
        # Kept, so that the explanation stays while the visitor steps through the run again.
        progress = visit.lesson = replace(progress, after=record)

    def load() -> None:
        before = None
        with collect_notices() as notices:
            before = lesson.run_before()
        visit.lesson = replace(progress, before=before, error=notices.error)
        visit.load(lesson.settings_after)
        set_play_requests(lambda count: count + 1)

    with Box("page lessons"):
        with Box("card lesson", tag="aside"):
            Field(
                name="lesson",
                label="Lesson",
                wide=True,
                value=str(progress.number),
                choices=[[str(n), f"{n + 1}. {each.title}"] for n, each in enumerate(LESSONS)],
                event_enter=lambda number: _move(visit, Progress(int(number))),
            )
            _question(visit, lesson, progress)
            if loaded and progress.before and progress.after:
                _answer(visit, lesson, progress.before, progress.after)
            elif loaded:
                Text("The explanation appears when the run has ended.", "footnote")
            else:
                Button("Load and play", load, icon="mdi-play", color="primary")
            Messages(Notices(error=progress.error))
        if loaded and progress.before:
            Stage(compare_with=[progress.before], play_requests=play_requests)
        else:
            Primer()


def _move(visit: Visit, progress: Progress) -> None:
    visit.lesson = progress
    visit.changed()


def _question(visit: Visit, lesson: Lesson, progress: Progress) -> None:
    def guess(option: str) -> None:
        _move(visit, replace(visit.lesson, guess=option))

    Text(lesson.setting, tag="p")
    Text(lesson.question, "question", tag="p")
    with Box("options"):
        for option in lesson.options:
            right = progress.after is not None and option == lesson.answer
            classes = ["chosen"] * (option == progress.guess) + ["right"] * right
            Button(option, partial(guess, option), classes=classes, disabled=bool(progress.after))


def _answer(visit: Visit, lesson: Lesson, before: Record, after: Record) -> None:
    progress = visit.lesson
    heading = {None: "What happened", lesson.answer: "As you predicted"}
    with Box("answer"):
        Text(heading.get(progress.guess, "Not as you predicted"), tag="h3")
        for paragraph in lesson.explain(before, after):
            Text(paragraph, tag="p")
    if progress.number + 1 < len(LESSONS):
        Button("Next lesson", lambda: _move(visit, Progress(progress.number + 1)), color="primary")
