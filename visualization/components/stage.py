"""The player on a page: what it is given to show, and what it may ask for."""

from collections.abc import Callable, Sequence
from typing import Any

import solara

from visualization import player
from visualization.components.elements import Box, Waiting
from visualization.drawing.film import film_of, names_of, row_of
from visualization.drawing.spread import spread_of
from visualization.state.job import Job
from visualization.state.replicates import SEEDS
from visualization.state.run import Run
from visualization.state.visit import Visit, use_visit

Request = dict[str, Any]


@solara.component_vue("view.vue")
def _View(
    script: str,
    kind: str,
    scene: dict[str, Any],
    answer: dict[str, Any] | None,
    event_hear: Callable[[Request], None],
) -> None: ...


@solara.component
def View(
    kind: str,
    scene: dict[str, Any],
    runs: Sequence[Run] = (),
    **actions: Callable[[Any], None],
) -> None:
    """One of the player's classes. It may ask about the agents of `runs`, or for an action."""
    visit = use_visit()

    def explain(question: dict[str, int]) -> None:
        if question["film"] < len(runs):  # the run may have gone while the question travelled
            visit.ask(runs[question["film"]], question)

    def hear(request: Request) -> None:
        known = {"explain": explain, "pin": lambda _: visit.pin(), "unpin": visit.unpin} | actions
        for name, argument in request.items():
            known[name](argument)

    jobs: dict[str, Job | None] = {"Asking the agent…": visit.asking}
    if kind != "Course":
        jobs["Running the model…"] = visit.playing
        jobs[f"Running {SEEDS} seeds…"] = visit.replicating
        jobs["Searching for innovators…"] = visit.suggesting
    with Box("view"):
        answer = visit.asking.result if visit.asking else None
        _View(script=player.SCRIPT, kind=kind, scene=scene, answer=answer, event_hear=hear)
        for label, job in jobs.items():
            if job and job.running:
                Waiting(job, label, visit.changed)
                break


@solara.component
def Stage() -> None:
    """The visit's run, to play beside its pinned ones."""
    visit = use_visit()
    run, notices = visit.run, visit.notices
    name, pins = pinned_rows(visit)
    films = solara.use_memo(lambda: [film_of(run, name)] if run else [], [run, name])

    def choose(node: int) -> None:
        if visit.run and node in range(len(visit.run.adoption_tick)):
            visit.load(visit.settings.with_innovator(node))

    scene = {"id": run and run.id, "films": films, "pins": pins, **vars(notices)}
    scene["pinning"] = {"refusal": visit.pin_refusal()}
    scene["replicates"] = run and spread_of(visit.replicates.get(run))
    View(
        "Player", scene, [run] if run else [], choose=choose, replicate=lambda _: visit.replicate()
    )


def pinned_rows(visit: Visit) -> tuple[str, list[dict[str, Any]]]:
    """The name of the visit's run, and a row for each pinned one."""
    own, names = names_of(visit.run, visit.pinned)
    pins = enumerate(zip(visit.pinned, names, strict=True))
    return own, [
        row_of(run, name, 1 + pin)
        | {"pin": pin, "replicates": spread_of(visit.replicates.get(run))}
        for pin, (run, name) in pins
    ]
