"""Which columns of an edge list hold the people, and which the weight."""

import re
from collections.abc import Iterable
from itertools import combinations, pairwise

from diffusion_io.advice import Offer, Question
from diffusion_io.networks.layout.header import Body
from diffusion_io.networks.layout.headings import (
    HOMES,
    KEYS,
    Role,
    find_column,
    named_ends,
    role,
    words,
)
from diffusion_io.networks.links import Options
from diffusion_io.networks.streaming.grid import Grid
from diffusion_io.networks.streaming.rows import column
from diffusion_io.networks.weights import ANSWERS, is_weight
from diffusion_io.tables.numerals import is_number
from diffusion_io.tables.table import SPACES

SAY_COLUMNS = "Say which columns hold the two people, and any weight (--columns SOURCE TARGET)."
# A date, a time of day, a fraction, or seconds since 1970.
NO_PERSON = re.compile(r"\d{4}-\d\d-\d\d.*|\d+/\d+/\d+.*|\d+:\d\d.*|-?\d*[.,]\d*[1-9]\d*")
MOMENT = re.compile(r"(19|20)\d\d|\d{8,}(\.\d*)?")
BRACKETED = re.compile(r"[(\[][^()\[\]]+[)\]],?")
NO_LINK = re.compile(r"0([.,]0*)?")


def choose_columns(
    grid: Grid, body: Body, options: Options, trusted: bool
) -> tuple[int, int, int | None]:
    """The columns of the tail, the head and any weight. A `trusted` table has them in order."""
    if options.columns:
        width = max(body.width, *map(len, body.sample))
        chosen = [find_column(wanted, body.names, width) for wanted in options.columns]
        if len(chosen) not in (2, 3) or len(set(chosen)) < len(chosen):
            raise ValueError("give two or three different columns: source, target and weight.")
        return chosen[0], chosen[1], chosen[2] if chosen[2:] else None
    if trusted or grid.has_link_data:
        return 0, 1, 2 if max(map(len, body.sample)) > 2 else None
    if all(BRACKETED.fullmatch(" ".join(row)) for row in body.sample):
        raise ValueError("its brackets would become part of the labels. Remove them.")
    has_number = any(is_number(cell) for cell in body.sample[0])
    if grid.separator == SPACES and body.width > 3 and not (body.names or has_number):
        raise ValueError(f"its names may hold spaces: if so, part them with commas. {SAY_COLUMNS}")
    tail, head = (body.names and named_ends(body.names)) or _unnamed_ends(body, options)
    if body.names and (times := _times(body, tail, head)):
        others = [index for index in range(body.width) if index not in (tail, head)]
        problem = f"{times} hold times or fractions, not people."
        if len(others) == 2:
            raise Question(problem, if_columns("the other two hold people", body.names, *others))
        raise ValueError(f"{problem} {SAY_COLUMNS}")
    _check_own_ids(body, tail, head)
    return tail, head, _weight(body, (tail, head), options)


def describe_columns(body: Body, used: Iterable[int]) -> str:
    """The columns that were read, to follow the format's name."""
    return f" (columns {', '.join(_named(body, index) for index in used)})"


def _named(body: Body, index: int) -> str:
    """A column's name in quotes, or else its number."""
    name = body.names[index] if body.names and index < len(body.names) else ""
    return repr(name) if name else str(index + 1)


def if_columns(case: str, names: list[str] | None, *chosen: int) -> Offer:
    """An offer of these columns, each by its name, or by its number if it has none of its own."""
    names = [*(names or []), *[""] * (max(chosen) + 1)]
    columns = [names[i] if names[i] and names.count(names[i]) == 1 else i + 1 for i in chosen]
    return Offer(case, {"columns": columns})


def _times(body: Body, tail: int, head: int) -> str:
    if body.width > 2 and all(_holds_no_people(column(body.sample, i)) for i in (tail, head)):
        return f"columns {_named(body, tail)} and {_named(body, head)}"
    return ""


def _check_own_ids(body: Body, tail: int, head: int) -> None:
    """Surveys often number the people of each village from 1, which would merge the villages."""
    tails = column(body.sample, tail)
    for index, name in enumerate((body.names or [])[: min(tail, head)]):
        if not (words(name) & HOMES and words(name) <= HOMES | KEYS):
            continue
        if len({*zip(tails, column(body.sample, index), strict=True)}) > 1.25 * len({*tails}):
            raise Question(
                f"the same ids recur in more than one {name!r}. If they are different people, "
                "keep one in the file, or give everyone an id of their own.",
                if_columns("they are the same people", body.names, tail, head),
            )


def _holds_no_people(cells: list[str]) -> bool:
    # NumPy writes 12 as 1.2e+01, which is no fraction.
    return 2 * sum(bool(NO_PERSON.fullmatch(cell)) for cell in cells) > len(cells)


def _unnamed_ends(body: Body, options: Options) -> tuple[int, int]:
    """The first two columns that may hold people, unless another pair is likelier."""
    names = (body.names or []) + ["?"] * body.width
    roles = [role(name) for name in names[: body.width]]
    cells = [column(body.sample, index) for index in range(min(body.width, 20))]
    people = [set(found) - options.blanks for found in cells]

    def overlap(pair: tuple[int, ...]) -> float:
        one, other = (people[index] for index in pair)
        return len(one & other) / max(len(one | other), 1)

    def is_key(index: int) -> bool:
        return len(set(cells[index])) == len(body.sample) > 1

    open_ = [i for i in range(len(cells)) if roles[i] not in (Role.TIME, Role.WEIGHT)]
    open_ = [i for i in open_ if names[i] and not words(names[i]) & {"unnamed", "index", "edge"}]
    if len(likely := [i for i in open_ if roles[i] is not Role.THING]) > 1:
        open_ = likely
    if len(open_) < 2 or any(_holds_no_people(cells[index]) for index in open_[:2]):
        raise ValueError(f"it has no two columns that clearly hold people. {SAY_COLUMNS}")
    first = (open_[0], open_[1])
    if len(body.sample) > 4 and people[first[0]] | people[first[1]] <= {"0", "1", "0.0", "1.0"}:
        raise ValueError(f"it may be a matrix: if so, remove all but its labels. {SAY_COLUMNS}")
    # Small weights look like ids, so a later column must have far more to replace the second.
    rivals = [
        (one, other)
        for one, other in combinations(open_[:4], 2)
        if one != first[0] or len(people[other]) > 2 * len(people[first[1]])
    ]
    best = max([first, *rivals], key=overlap)
    rows = len(body.sample)
    # An index counts up, but so does a tree that is listed child by child.
    counts_up = cells[first[0]] in ([str(n + start) for n in range(rows)] for start in (0, 1))
    if rows > 5 and overlap(best) > max(0.3, overlap(first) * (1.2 if counts_up else 2.5)):
        if body.names and is_key(first[0]) and (counts_up or roles[first[0]] is Role.KEY):
            if words(names[best[0]]) == words(names[best[1]]):  # as in hero1 and hero2
                return best[0], best[1]
            raise ValueError(f"it may be a list of people, not of links. {SAY_COLUMNS}")
        one, other = (_named(body, index) for index in best)
        raise Question(
            f"columns {one} and {other} look more like people than the first two do.",
            if_columns("those hold the people", body.names, *best),
            *[if_columns("the first two do", body.names, *first)] * (overlap(first) > 0),
        )
    # Ages and codes such as 1 or 2 for gender happen to equal some ids.
    is_trait = not overlap(first) or len(people[first[0]]) > 3 * len(people[first[1]])
    is_trait |= body.width > 2 and (roles[first[0]], roles[first[1]]) == (Role.KEY, Role.UNKNOWN)
    # A trait is the same in all of a person's rows.
    is_fixed = len({*zip(*(cells[i] for i in first), strict=True)}) == len({*cells[first[0]]})
    is_fixed &= rows > 20 and len(open_) > 2 and not overlap(first)
    if body.names and (is_key(first[0]) or is_fixed) and is_trait:
        one, other = (_named(body, index) for index in first)
        raise ValueError(
            f"it looks like a list of people, not of links: column {other} seems to describe "
            f"those in {one}. {SAY_COLUMNS}"
        )
    return first


def _weight(body: Body, ends: tuple[int, int], options: Options) -> int | None:
    blanks = options.blanks
    width = body.width if body.names else max(map(len, body.sample))
    columns = {i: column(body.sample, i) for i in range(min(width, 50)) if i not in ends}
    numeric = {
        index: cells
        for index, cells in columns.items()
        if 10 * sum(is_weight(cell, blanks) for cell in set(cells)) > 6 * len(set(cells))
    }
    if not body.names:
        return 2 if 2 in numeric and not _is_clock(numeric[2]) else None

    names = body.names + ["?"] * width
    named = [index for index in numeric if role(names[index]) is Role.WEIGHT]
    named = [index for index in named if words(names[index]) == {"weight"}][:1] or named
    if len(named) == 1:
        return named[0]
    # A list of every pair says in some column which of them are linked.
    pairs = set(zip(*(column(body.sample, end) for end in ends), strict=True))
    tails, heads = map(set, zip(*pairs, strict=True))
    is_census = len(pairs) > 0.4 * len(tails) * len(heads)
    for index, cells in numeric.items():
        found = role(names[index])
        is_alone = len(columns) == 1 and found is Role.PERSON  # "source, target, friend"
        says_no = any(NO_LINK.fullmatch(cell) or ANSWERS.get(cell.lower()) == 0 for cell in cells)
        is_flag = found is Role.KEY and set(cells) == {"0", "1"} and len(cells) > 2  # "edge"
        if is_flag or (says_no and found not in (Role.TIME, Role.KEY, Role.THING)):
            if is_alone:
                return index
            if is_census or is_flag or index in named:
                raise Question(
                    f"a 0 in column {names[index]!r} may mean that there is no link.",
                    if_columns("it does", body.names, *ends, index),
                    if_columns("every row is a link", body.names, *ends),
                )
    return None


def _is_clock(cells: list[str]) -> bool:
    """Years, seconds since 1970, or a count that only ever rises."""
    if all(map(MOMENT.fullmatch, cells)):
        return True
    if not all(cell.isdecimal() for cell in cells) or len(set(cells)) < 20:
        return False
    return all(int(before) <= int(after) for before, after in pairwise(cells))
