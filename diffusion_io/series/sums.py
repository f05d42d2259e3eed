"""What may be added up: amounts of one kind, each counted once."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from diffusion_io.series.columns import Column
from diffusion_io.tables.totals import WHOLE


def _any_word(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_])({'|'.join(words.split())})s?(?![^\W_])", re.IGNORECASE)


AMOUNT = _any_word(
    "sale sold unit(?!.price|.cost) quantity qty amount revenue count n value volume total"
)
TRAIT = _any_word("age born birth rating score rank grade level gender sex lat lon lng height")
PERSON_ID = re.compile(r"(user|customer|client|member|person|account|subscriber)[ _.]?id", re.I)
# A column of labels that says what was measured, and labels of measures that are not sales.
MEASURE = _any_word("unit uom currency parameter measure metric indicator variable statistic")
NO_SALES = re.compile(
    r"(?<![\w-])(?<!\d )(?<!in )(?<!of )(%|percent|share|stock|cumulative)\)?$", re.I
)
FEW_KINDS = 12  # every group of so few can be tried as a subtotal's parts
MOST_KINDS = 400


def is_trait(column: Column) -> bool:
    """Whether it describes each buyer, as an age does, so that its sum means nothing."""
    return bool(TRAIT.search(column.name)) and not AMOUNT.search(column.name)


def is_amount(column: Column, labels: Sequence[Column]) -> bool:
    """Whether, in a row for each sale, it may be added up without asking."""
    is_of_people = any(PERSON_ID.fullmatch(label.name) for label in labels)
    is_doubtful = is_of_people or is_trait(column) or column.distinct == {"0", "1"}
    return bool(AMOUNT.search(column.name)) or not is_doubtful


def why_not_added(label: str, kinds: Sequence[str]) -> str | None:
    """What their names show to be wrong with adding up rows of these kinds."""
    if whole := next(filter(WHOLE.fullmatch, kinds), None):
        return twice(whole)
    is_sales = {kind: not NO_SALES.search(kind) for kind in kinds}
    if (MEASURE.fullmatch(label) and len(kinds) > 1) or len(set(is_sales.values())) > 1:
        one, *_, other = sorted(kinds, key=is_sales.__getitem__)
        return f"{other!r} and {one!r} are different measures, which cannot be added up"
    return None


def twice(whole: str) -> str:
    """Why a total cannot be added up with its parts."""
    return f"adding {whole!r} to the rows that it totals would count sales twice"


def find_subtotal(
    kinds: Sequence[str], periods: Sequence[int], values: Sequence[float]
) -> str | None:
    """A kind of row that, in each of 4 or more periods, is the sum of several other rows."""
    rows = Counter(kinds)
    number = {kind: i for i, kind in enumerate(rows)}
    if not 1 < len(number) <= MOST_KINDS:
        return None
    _, period = np.unique(periods, return_inverse=True)
    sums = np.zeros((len(number), period.max() + 1))
    np.add.at(sums, (np.array([number[kind] for kind in kinds]), period), np.nan_to_num(values))
    for kind, i in number.items():
        totals = _sums_of_others(sums, i)
        # One other kind will do if it has more rows. With as many, the two are merely alike.
        totals = np.vstack([totals, sums[[number[k] for k in rows if rows[k] > rows[kind]]]])
        # Each part may have been rounded.
        is_equal = np.isclose(totals, sums[i], rtol=1e-3, atol=0).all(axis=1)
        if is_equal.any() and len(set(sums[i]) - {0}) >= 4:
            return kind
    return None


def _sums_of_others(sums: np.ndarray, i: int) -> np.ndarray:
    """Of every group of other kinds, or among many, of all and of each run next to kind `i`."""
    before, after = (part[part.any(axis=1)] for part in (sums[:i][::-1], sums[i + 1 :]))
    others = np.vstack([before, after])
    if len(others) >= FEW_KINDS:
        return np.vstack([before.cumsum(axis=0)[1:], after.cumsum(axis=0)[1:], others.sum(axis=0)])
    groups = (group for n in range(2, FEW_KINDS) for group in combinations(others, n))
    return np.array([sum(group) for group in groups]).reshape(-1, sums.shape[1])
