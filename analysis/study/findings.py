"""Everything that is worked out from a sweep, once, for the report and for the command."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from analysis.study.claims import CLAIMS
from analysis.study.envelope import Envelope, sweep_envelopes
from analysis.study.published import Comparison, compare_with_published, errors_in_words
from analysis.study.selection import Unsupported, listed, symbol
from analysis.study.sobol import Sensitivity, sobol_indices
from analysis.study.stored_sweep import SweepResult
from analysis.study.variance import variance_shares
from analysis.study.verdicts import judge_claims

CLOSE = 0.10  # the median error in p and in q up to which the table counts as reproduced
# Each verdict as it is said of one claim, and of several.
VERBS = {
    "holds": ("holds", "hold"),
    "partly": ("holds partly", "hold partly"),
    "fails": ("fails", "fail"),
    "uncertain": ("is uncertain", "are uncertain"),
}


@dataclass(frozen=True, eq=False)
class Findings:
    """What a sweep shows."""

    result: SweepResult
    envelopes: list[Envelope] | Unsupported
    """Or why there are none."""
    comparison: Comparison | None
    sobol: dict[str, Sensitivity]

    @classmethod
    def of(cls, result: SweepResult, ranks: bool = False) -> "Findings":
        envelopes: list[Envelope] | Unsupported
        try:
            envelopes = sweep_envelopes(result)
        except Unsupported as lack:
            envelopes = lack
        sobol = sobol_indices(result, ranks=ranks) if ranks or result.sampling.get("vary") else {}
        return cls(result, envelopes, compare_with_published(result), sobol)

    @cached_property
    def claims(self) -> pd.DataFrame:
        return judge_claims(self.result)

    @cached_property
    def variance_shares(self) -> pd.DataFrame:
        """Empty for a sampled design, where no two runs share a value to be grouped by."""
        if self.result.sampling:
            return pd.DataFrame()
        return variance_shares(self.result.runs, self.result.axes)

    def opening(self) -> list[str]:
        """What of the paper was reproduced and what was not, as a paragraph or two."""
        table = _against_table(self.comparison) if self.comparison else ""
        return [text for text in (table, self.claims_in_brief()) if text]

    def claims_in_brief(self) -> str:
        """How many claims got each verdict. Empty if none was tested."""
        tested = self.claims[self.claims["verdict"] != "not tested"]
        if tested.empty:
            return ""
        counts = tested["verdict"].value_counts()
        tally = [f"{n} {VERBS[word][int(n > 1)]}" for word in VERBS if (n := counts.get(word))]
        text = f"This sweep can test {len(tested)} of the paper's claims: {listed(tally)}."
        if len(failed := tested[tested["verdict"] == "fails"]):
            text += f" What fails is about {_topics(failed)}."
        if close := int(tested["close_call"].sum()):
            text += (
                f" With one replicate, chance could overturn {close} of the verdicts; "
                "--replicates 4 measures it."
            )
        return text


def _against_table(comparison: Comparison) -> str:
    errors, matched = comparison.median_errors, comparison.median_errors_by_placement
    against_uniform = (
        "Placement had no effect in the table, so we compare "
        f"{len(comparison.rows)} of its rows, of all three placements, with our uniform runs. "
        f"The median error is then {errors_in_words(errors)}."
    )
    if not _is_close(errors):
        headline = "The runs differ from the paper's table."
    elif matched and not _is_close(matched):
        headline = "The runs reproduce the paper's table only if the innovators are spread evenly."
    else:
        headline = "The runs with evenly spread innovators reproduce the paper's table."
    by_placement = (
        f"With each row matched to our runs of its own placement, it is {errors_in_words(matched)}."
        if matched
        else "This sweep has no other placement, so it says nothing of clustered innovators."
    )
    return f"{headline} {against_uniform} {by_placement}"


def _is_close(errors: dict[str, float]) -> bool:
    return max(errors["p"], errors["q"]) <= CLOSE


def _topics(claims: pd.DataFrame) -> str:
    axes = {claim.text: symbol(claim.axis) for claim in CLAIMS}
    topics = Counter(axes.get(text, "how well every run fits") for text in claims["claim"])
    return listed([topic for topic, _ in topics.most_common()])
