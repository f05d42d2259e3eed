"""Everything that is worked out from a sweep, once, for the report and for the command."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.study.claims import CLAIMS
from analysis.study.envelope import Envelope, sweep_envelopes
from analysis.study.published import Comparison, compare_with_published
from analysis.study.selection import Unsupported, listed, symbol
from analysis.study.sobol import Sensitivity, sobol_indices
from analysis.study.stored_sweep import SweepResult
from analysis.study.variance import variance_shares
from analysis.study.verdicts import judge_claims

CLOSE = 0.10  # the median error in p and in q up to which the table counts as reproduced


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
        """What of the paper was reproduced and what was not, in at most three sentences."""
        sentences = []
        if comparison := self.comparison:
            errors = comparison.median_errors
            verb = "reproduce" if max(errors["p"], errors["q"]) <= CLOSE else "differ from"
            sentences.append(
                f"The runs {verb} the paper's table: across {len(comparison.rows)} of its rows the "
                f"median error is {errors['p']:.1%} in p, {errors['q']:.1%} in q and "
                f"{errors['takeoff']:.2f} ticks in takeoff time."
            )
        tested = self.claims[self.claims["verdict"] != "not tested"]
        held, failed = (tested[tested["verdict"] == verdict] for verdict in ("holds", "fails"))
        if len(held):
            sentences.append(
                f"They bear out {len(held)} of the {len(tested)} claims that they can test, "
                f"about {_topics(held)}."
            )
        if len(failed):
            effects = failed[failed["claim"].isin([claim.text for claim in CLAIMS])]
            worst = ""
            if len(effects):
                row = effects.loc[np.log(effects["effect"]).abs().idxmax()]
                worst = f"; against “{row['claim']}” they give a ratio of {row['effect']:.2g}"
            sentences.append(f"They do not bear out {len(failed)}, about {_topics(failed)}{worst}.")
        return sentences


def _topics(claims: pd.DataFrame) -> str:
    axes = {claim.text: symbol(claim.axis) for claim in CLAIMS}
    topics = Counter(axes.get(text, "how well every run fits") for text in claims["claim"])
    return listed([topic for topic, _ in topics.most_common()])
