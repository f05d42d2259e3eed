"""The lessons. Each compares two runs, and the numbers in its explanation come from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from visualization.state.entries import Settings
from visualization.state.run import Record, run_to_the_end


@dataclass(frozen=True, kw_only=True)
class Lesson:
    """A question about what one change does to a run."""

    title: str
    setting: str
    question: str
    options: tuple[str, ...]
    answer: str
    before: Mapping[str, Any] = field(default_factory=dict)
    """The model's arguments for the run to compare with."""
    change: Mapping[str, Any]
    """What is different in the run that is played."""
    explanation: tuple[str, ...]
    """Paragraphs, in which {before[p]}, {after[ticks]} and the like are filled in."""

    @property
    def settings_before(self) -> Settings:
        return Settings.of(**self.before)

    @property
    def settings_after(self) -> Settings:
        return Settings.of(**{**self.before, **self.change})

    def run_before(self) -> Record:
        """The run to compare with, named after what the lesson goes on to change."""
        settings = self.settings_before
        name = ", ".join(map(settings.describe_entry, self.change))
        return replace(run_to_the_end(settings), name=name)

    def explain(self, before: Record, after: Record) -> list[str]:
        return [
            text.format(before=_facts(before), after=_facts(after)) for text in self.explanation
        ]


@dataclass(frozen=True)
class Progress:
    """Where a visitor is in a lesson."""

    number: int = 0
    guess: str | None = None
    before: Record | None = None
    """The run to compare with, once the lesson is loaded."""
    after: Record | None = None
    """The lesson's own run, once it has ended."""
    error: str = ""


def _facts(record: Record) -> dict[str, float]:
    fit = record.fit
    return vars(fit) | {"share": fit.m, "ticks": record.last_adoption, "ratio": fit.q / fit.p}


LESSONS = (
    Lesson(
        title="Thresholds and emergence",
        setting="Nobody here follows a curve. An imitator looks at its 8 contacts and adopts when "
        "its gain ΔU is above zero. We improve the product very slightly, from Δu = 0.50 to 0.51.",
        question="How much sooner will everyone have adopted?",
        options=("At about the same time", "About a tenth sooner", "In under half the time"),
        answer="In under half the time",
        before={"delta_u": 0.5},
        change={"delta_u": 0.51},
        explanation=(
            "It took {after[ticks]} ticks in place of {before[ticks]}. Contacts come in whole "
            "numbers: at Δu = 0.50 two adopters in eight make a tie, so an agent needs three. At "
            "0.51 two are enough.",
            "Both runs trace an S (R² of {before[r2]:.3f} and {after[r2]:.3f}) that no agent "
            "knows about: patches grow, then run out of room. Click an agent at a patch's edge.",
        ),
    ),
    Lesson(
        title="Innovators and p",
        setting="Bass's p stands for adoption from outside, such as advertising, and q for word of "
        "mouth. Our 1,000 innovators adopt γ at a time. We raise γ from 125 to 500: the same "
        "people, reached four times as fast.",
        question="Which of the fitted coefficients more than doubles?",
        options=("p", "q", "Both", "Neither"),
        answer="p",
        before={"gamma": 125},
        change={"gamma": 500},
        explanation=(
            "p went from {before[p]:.4f} to {after[p]:.4f}, while q moved little, from "
            "{before[q]:.2f} to {after[q]:.2f}. Takeoff came earlier, at tick {after[takeoff]:.1f} "
            "in place of {before[takeoff]:.1f}.",
            "So p reflects how fast innovators arrive, and not only how many there are. "
            "Advertising starts the patches sooner, but does not change how they grow.",
        ),
    ),
    Lesson(
        title="Weak ties and q",
        setting="So far everyone knows only their neighbours. With Pr = 0.04, about 8% of the "
        "links move to a random stranger. The number of links stays the same.",
        question="What happens to q, the strength of word of mouth?",
        options=("It falls", "It hardly changes", "It rises by more than half"),
        answer="It rises by more than half",
        change={"p_rewire": 0.04},
        explanation=(
            "q rose from {before[q]:.2f} to {after[q]:.2f}, and the run took {after[ticks]} ticks "
            "in place of {before[ticks]}. Nobody's rule changed, so q belongs to the network as "
            "much as to the people. The fitted p fell.",
            "On a plain lattice a patch grows only at its edge. Long links let adopters start new "
            "patches far away. Tick “Rewired links” to see some.",
        ),
    ),
    Lesson(
        title="Where you seed",
        setting="An imitator needs two adopting contacts, and scattered innovators are often "
        "alone. So we put all 1,000 side by side in the centre, where they back each other up.",
        question="Is the whole market won sooner than with scattered innovators?",
        options=("Yes, sooner", "At about the same time", "No, it takes over three times as long"),
        answer="No, it takes over three times as long",
        change={"placement": "compact"},
        explanation=(
            "It took {after[ticks]} ticks in place of {before[ticks]}, and q fell from "
            "{before[q]:.2f} to {after[q]:.3f}.",
            "Most innovators in the cluster know only other innovators, so their example is "
            "wasted. One front has to cross the whole market, where scattered innovators start "
            "many. The paper's table shows no such effect; its rows match scattered innovators.",
        ),
    ),
    Lesson(
        title="When diffusion fails",
        setting="At Δu = 0.3 the product wins everyone, slowly. We lower Δu to 0.2. The product "
        "is still better than what people have, and the innovators are the same.",
        question="How much of the market adopts in the end?",
        options=("Everyone, but later", "About two thirds", "Hardly anyone but the innovators"),
        answer="Hardly anyone but the innovators",
        before={"delta_u": 0.3},
        change={"delta_u": 0.2},
        explanation=(
            "Adoption stopped at {after[share]:.1%}, against {before[share]:.0%}. The innovators "
            "alone are 2.5%.",
            "An agent now needs four of its eight contacts, not three. Beside a straight front it "
            "has only three adopters, so no patch can keep growing. A better product can fail "
            "because everyone waits for everyone else. The Bass model has no such cliff.",
        ),
    ),
    Lesson(
        title="When Bass fits, and when not",
        setting="The Bass curve fits the plain lattice very well. Bass assumed that everyone can "
        "meet everyone, so we move towards that, and send every link to a random stranger "
        "(Pr = 1).",
        question="Does the Bass curve fit better?",
        options=("Better", "Just as well", "Worse"),
        answer="Worse",
        change={"p_rewire": 1.0},
        explanation=(
            "R² fell from {before[r2]:.4f} to {after[r2]:.4f}, and the fitted p is almost zero "
            "although the innovators are the same. The Bass curve stays below the long, slow "
            "start.",
            "In Bass's model every adopter persuades a little. Here it takes two, and among "
            "strangers two rarely meet until adopters are common. Then the market tips at once. "
            "A good fit describes a curve; it does not prove the mechanism.",
        ),
    ),
    Lesson(
        title="When people differ",
        setting="The paper conjectures that differences between people lower the ratio q/p. We "
        "keep the mean Δu at 0.6, with Pr = 0.01, and spread it between agents with a standard "
        "deviation of 0.4.",
        question="What happens to q/p?",
        options=("It rises", "It falls, because q falls", "It falls, although q rises"),
        answer="It falls, although q rises",
        before={"p_rewire": 0.01},
        change={"delta_u_sd": 0.4},
        explanation=(
            "q/p fell from {before[ratio]:.0f} to {after[ratio]:.0f}, as conjectured. But q rose, "
            "from {before[q]:.2f} to {after[q]:.2f}; p rose far more, from {before[p]:.4f} to "
            "{after[p]:.4f}. Agents with Δu above 1 adopt alone, and look like innovators.",
            "Can differences alone make an S? This model cannot show it. With α = 0 nothing that "
            "an imitator weighs ever changes, so all the willing adopt in tick 1. Such an S needs "
            "something to move, like a falling price.",
        ),
    ),
)
