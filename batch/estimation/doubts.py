"""Signs that the people file is not what the likelihood takes it for."""

import math
from collections.abc import Iterator

import numpy as np

from batch.estimation.fitting import Fit

LEAST_LULL, LEAST_MISSED = 3, 10  # periods without an adoption, and those that were expected


def doubts(fit: Fit) -> Iterator[str]:
    """Each sign, with what to do about it."""
    survey, rows = fit.survey, fit.survey.person_periods
    label = survey.calendar.label
    if survey.tick.max() <= survey.last:
        yield (
            "Everyone adopted. If those who never did are left out, influence is greatly "
            f"overstated: add them, with never. If {label(survey.last)} is a code for never, give "
            f"--end {label(int(survey.tick[survey.tick < survey.last].max(initial=1)))}."
        )
    observed, expected = (
        np.bincount(rows["tick"], by_row, survey.last + 2)
        for by_row in (rows["adopts"], fit.chances())
    )
    if survey.last > 1 and observed[1] > expected[1] + 3 * math.sqrt(expected[1] + 1):
        yield (
            f"{observed[1]:,.0f} people adopted in the first period, where the rule expects "
            f"{expected[1]:,.0f}. If some had adopted before it, influence is understated: write "
            f"before for them, or give --start {label(2)}."
        )

    # One mistyped year adds many empty periods, and the fit would bend to explain them.
    busy = np.array([0, *observed.nonzero()[0], survey.last + 1])
    gap = np.diff(busy).argmax()
    before, after = busy[gap : gap + 2].tolist()
    missed = expected[before + 1 : after].sum()
    if after - before > LEAST_LULL and missed > LEAST_MISSED:
        early, late = observed[:after].sum(), observed[after:].sum()
        flag = f"--start {label(after)}" if early < late else f"--end {label(before)}"
        yield (
            f"Nobody adopted from {label(before + 1)} to {label(after - 1)}, where the rule "
            f"expects {missed:,.0f} to, so do not trust the estimates. {early:,.0f} adopted before "
            f"that and {late:,.0f} after. Mend any mistyped date, or give {flag}."
        )
