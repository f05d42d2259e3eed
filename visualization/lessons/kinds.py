"""What a lesson is made of, and how its words and its runs become a page."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from visualization.drawing.film import film_of
from visualization.drawing.spread import spread_of
from visualization.lessons import primers
from visualization.state.replicates import Replicates, make_replicates
from visualization.state.run import Run, make_run
from visualization.state.settings import Settings, tell_apart

BASS_EQUATION = "dF/dt = (p + qF)(1 − F)"
BASS_TERMS = {
    "F": "The share of the market that has adopted. 1 − F are still to be won.",
    "p": "The rate at which people adopt on their own, as after advertising.",
    "q": "The strength of word of mouth. Its pull, qF, grows with the adopters.",
    "Takeoff": "The moment when sales grow fastest, on the way to their peak.",
    "R²": "How closely the curve follows the dots: 1 is exactly, 0 no better than a flat line.",
}


@dataclass(frozen=True, kw_only=True)
class Lesson:
    """A question, something to try it on, and the reasons for its answer."""

    slug: str
    """Its name in a link."""
    title: str
    setting: str
    question: str
    options: tuple[str, ...] = ()
    answer: str = ""
    explanation: tuple[str, ...]
    """Paragraphs, in which the `facts` are filled in."""

    @cached_property
    def runs(self) -> list[Run]:
        """Its runs. They are made once, for all visitors."""
        return []

    @cached_property
    def page(self) -> dict[str, Any]:
        """All that the player needs to give the lesson."""
        words = ("slug", "title", "setting", "question", "options", "answer")
        explanation = [text.format(**self.facts()) for text in self.explanation]
        page = {name: getattr(self, name) for name in words}
        return page | {"explanation": explanation} | self.stage()

    def facts(self) -> dict[str, Any]:
        raise NotImplementedError

    def stage(self) -> dict[str, Any]:
        """What stands beside the words."""
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class Comparison(Lesson):
    """What one change does to a run. Its facts are {before[p]}, {after[ticks]} and the like."""

    before: Mapping[str, Any] = field(default_factory=dict)
    """The model's arguments for the first run."""
    change: Mapping[str, Any]
    """What is different in the second."""
    names: tuple[str, ...] = ()
    """What to call the two, if not by what differs."""
    primer: Mapping[str, Any] = field(default_factory=lambda: primers.PAPER)
    """What to reason from before the prediction."""

    @cached_property
    def runs(self) -> list[Run]:
        return [make_run(Settings.of(**{**self.before, **new})) for new in ({}, self.change)]

    def facts(self) -> dict[str, Any]:
        return dict(zip(("before", "after"), map(_facts, self.runs), strict=True))

    def stage(self) -> dict[str, Any]:
        names = self.names or tell_apart([run.settings for run in self.runs])
        return {"primer": self.primer, "films": list(map(film_of, self.runs, names, (1, 0)))}


@dataclass(frozen=True, kw_only=True)
class Replicated(Comparison):
    """A comparison that ends with seeds 0 to 19. Its facts include {before[mean_q]}."""

    @cached_property
    def replicates(self) -> list[Replicates]:
        return [make_replicates(run.settings.with_entry("rng", "0")) for run in self.runs]

    def facts(self) -> dict[str, Any]:
        facts = super().facts()
        before, after = (each.values("q") for each in self.replicates)
        for name, q in {"before": before, "after": after}.items():
            facts[name] |= {"mean_q": q.mean(), "lowest_q": q.min(), "highest_q": q.max()}
        return facts | {"higher": int((after > before).sum())}

    def stage(self) -> dict[str, Any]:
        stage = super().stage()
        pairs = zip(stage["films"], self.replicates, strict=True)
        return stage | {"films": [film | {"replicates": spread_of(each)} for film, each in pairs]}


@dataclass(frozen=True, kw_only=True)
class BassLesson(Lesson):
    """The Bass curve to drag over the default run, whose facts are {run[p]} and the like."""

    @cached_property
    def runs(self) -> list[Run]:
        return [make_run(Settings())]

    def facts(self) -> dict[str, Any]:
        return {"run": _facts(self.runs[0])}

    def stage(self) -> dict[str, Any]:
        (run,) = self.runs
        board = {
            "equation": BASS_EQUATION,
            "terms": list(BASS_TERMS.items()),
            "observed": run.curve["adoption_fraction"].tolist(),
            "start": {"p": 0.005, "q": 0.2},
            "best": {"p": run.fit.p, "q": run.fit.q},
        }
        return {"bass": board}


def _facts(run: Run) -> dict[str, Any]:
    fit = run.fit
    facts = vars(fit) | {"share": fit.m, "ticks": run.last_adoption, "ratio": fit.q / fit.p}
    if run.history:  # such as {after[states][A][5]}, the share in state A at tick 5
        facts["states"] = run.history.shares.to_dict("list")
        facts["level"] = run.history.shares.iloc[len(run.curve) // 2 :].mean().to_dict()
    return facts
