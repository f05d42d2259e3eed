"""The chosen innovators, and how well they do."""

from collections.abc import Hashable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from scipy.special import stdtrit

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Reach:
    """How many people end a run as adopters, the innovators included."""

    mean: float
    low: float
    """With `high`, the 95% interval of the mean."""
    high: float
    usual: tuple[float, float]
    """Nine in ten of the runs lay between these."""
    runs: int

    @classmethod
    def _of(cls, reach: np.ndarray) -> Self:
        mean, runs = float(reach.mean()), reach.size
        margin = float(stdtrit(runs - 1, 0.975) * reach.std(ddof=1) / runs**0.5)
        least, most = np.quantile(reach, [0.05, 0.95], method="inverted_cdf").tolist()
        return cls(mean, mean - margin, mean + margin, (least, most), runs)

    def __str__(self) -> str:
        if self.low == self.high:
            return f"{self.mean:,.0f} in each of {self.runs:,} runs"
        return (
            f"{self.mean:,.1f} (95% interval {self.low:,.1f} to {self.high:,.1f}); "
            f"nine runs in ten reach {self.usual[0]:,.0f} to {self.usual[1]:,.0f}"
        )


@dataclass(frozen=True)
class Variation:
    """The mean reach in a market whose people differ more than in the one searched."""

    how: str
    chosen: float
    top_degree: float


@dataclass(frozen=True, eq=False, repr=False)
class Targeting:
    """Whom to reach first. Every figure is from runs that had no part in the search."""

    innovators: list[Hashable]
    """Their labels, the most useful first."""
    reach: Reach
    top_degree: Reach
    """The reach of as many of the candidates with the largest audiences."""
    random: Reach
    """The reach of as many candidates, drawn anew in each run."""
    random_equivalent: int
    """About how many random candidates reach as many people as the chosen do."""
    if_people_differ: Variation | None
    """None if the rule has no value that is the same for everyone."""
    by_count: pd.DataFrame
    """By `count`, the mean reach of the first so many: `chosen`, `top_degree` and `random`."""
    people: int
    runs: int
    """How many were made, in the search and after it."""
    seed: int

    def __repr__(self) -> str:
        return f"Targeting({len(self.innovators):,} innovators, who reach {self.reach.mean:,.1f})"

    def __str__(self) -> str:
        lines = [
            f"Reach first: {', '.join(map(str, self.innovators))}",
            f"Adopters at the end, among the {self.people:,} people, counting the innovators:",
            f"  these           {self.reach}",
            f"  best connected  {self.top_degree}",
            f"  at random       {self.random}",
            f"It takes about {self.random_equivalent:,} at random to do as well as these "
            f"{len(self.innovators):,}.",
        ]
        if varied := self.if_people_differ:
            lines.append(
                f"If people differ ({varied.how}), these reach {varied.chosen:,.1f} "
                f"and the best connected {varied.top_degree:,.1f}."
            )
            if varied.chosen < 0.99 * varied.top_degree and self.reach != self.top_degree:
                lines.append("So this choice is fragile. Search again with people who differ.")
        if self.random.low >= self.people:
            lines.append("Everyone adopts whoever starts. To compare speed, give a deadline.")
        elif self.reach.high <= len(self.innovators):
            lines.append(
                "Only the innovators are adopters at the end. People who adopt and then leave do "
                "not count: to count them, list the state that they go to in adopted_states."
            )
        elif self.reach.low <= self.random.high:
            lines.append("The chosen do not clearly beat a random choice.")
        return "\n".join(lines)

    def to_dict(self) -> dict[str, Any]:
        """Everything, as plain values."""
        return asdict(self) | {"by_count": self.by_count.reset_index().to_dict("records")}

    def plot(self) -> "Figure":
        """Reach against the number chosen."""
        from analysis.figures.reach import plot_reach  # Matplotlib is slow to import

        return plot_reach(self.by_count, self.people)
