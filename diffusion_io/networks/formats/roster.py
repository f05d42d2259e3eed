"""A survey's answers: a respondent on each row, and the people whom they name."""

import re
from collections import defaultdict
from dataclasses import replace

from diffusion_io.advice import Offer, Question
from diffusion_io.networks.formats.adjacency_list import contact_links, listed
from diffusion_io.networks.layout.columns import describe_columns, if_columns
from diffusion_io.networks.layout.header import Body
from diffusion_io.networks.layout.headings import (
    CONTACTS,
    KEYS,
    PEOPLE,
    Role,
    find_column,
    named_ends,
    role,
    words,
)
from diffusion_io.networks.links import Links, Options, plain
from diffusion_io.networks.streaming.grid import Grid
from diffusion_io.networks.streaming.rows import column, is_footer
from diffusion_io.tables.numerals import is_number

NO_ANSWER = re.compile(r"0|-\d+|9{2,}")  # the codes that surveys use
NEIGHBOURS = {"neighbours", "neighbors"}


def roster_columns(body: Body, options: Options) -> list[int] | None:
    """The respondents' column and those of the people whom they name, if this is a roster."""
    names = body.names or []
    names = names + [""] * (max(map(len, body.sample)) - len(names))
    cells = [[*map(plain, column(body.sample, index))] for index in range(len(names))]
    filled = [set(found) - options.blanks for found in cells]
    questions = _questions(names)
    owners = [
        index
        for index, *others in questions
        if not others and role(names[index]) not in (Role.TIME, Role.THING, Role.WEIGHT)
        if (names[index] or len(names) == 1 + len(questions[-1])) and "edge" not in names[index]
    ]

    def is_answer(owner: int, question: list[int]) -> bool:
        people, named = filled[owner], set().union(*(filled[index] for index in question))
        if len(question) == 1:  # one cell may list them all
            return any(len(people.intersection(listed(cell))) > 1 for cell in named - people)
        said, known = words(names[question[0]]), len(named & people)
        if said & CONTACTS and said <= CONTACTS | KEYS:
            return (known > 0 and role(names[owner]) is not Role.UNKNOWN) or 2 * known > len(named)
        is_pair = len(question) == 2  # as "node1" and "node2" are the ends of a link
        if is_pair and (said <= PEOPLE | KEYS or len(people) < len(body.sample)):
            return False
        return known > 2 and 2 * known > len(named) and 3 * known > len(people)

    found: list[list[int]] = []
    for question in questions:
        fitting = [i for i in owners if i < question[0] and is_answer(i, question)]
        # The respondent may come last, but so may a link's number.
        if not fitting and len(question) > 1 + any(map(is_number, filled[question[0]])):
            fitting = [i for i in owners if role(names[i]) is Role.KEY and is_answer(i, question)]
        if fitting:
            owner = max(fitting, key=lambda i: len(filled[i] & filled[question[0]]))
            found.append([owner, *question])
    for owner in owners[: 0 if found else 2]:  # names show where they are, whatever the headings
        people = filled[owner]
        if len(people) == len(body.sample) > 3 and not any(map(is_number, people)):
            named = [
                i
                for i in range(owner + 1, len(names))
                if 2 * len(filled[i] & people) > len(filled[i])
            ]
            found += [[owner, *named]] * (len(named) > 1)
    chosen = _only(found, names)
    ends = named_ends(names)
    if ends and not (chosen or options.format) and all(words(names[i]) & CONTACTS for i in ends):
        # Under "id, friend, adviser", the two who are named are not linked to each other.
        both = filled[ends[0]] | filled[ends[1]]
        for i in owners:
            if i not in ends and names[i] and 2 * len(filled[i] & both) > len(both):
                raise _pair_or_roster([i, *ends], names)
    # "Name another friend" belongs with "Best friend" and "Second best friend".
    if chosen and not any(map(is_number, filled[chosen[0]])):
        topic, people = words(names[chosen[1]]) & CONTACTS, filled[chosen[0]]
        alike = (i for i, name in enumerate(names) if words(name) & topic and filled[i] & people)
        chosen[1:] = sorted({*chosen[1:], *alike} - {chosen[0]})
    return chosen


def _questions(names: list[str]) -> list[list[int]]:
    """The columns, grouped: "Friend 1" goes with "Second friend" and with unnamed ones after it."""
    groups: dict[object, list[int]] = defaultdict(list)
    key: object = None
    for index, name in enumerate(names):
        # In "Q1_2", 1 is the question and 2 the answer.
        key = (words(name), *re.findall(r"\d+", name)[:-1]) if name or not index else key
        groups[key].append(index)
    return list(groups.values())


def _only(found: list[list[int]], names: list[str]) -> list[int] | None:
    sure = [group for group in found if words(names[group[1]]) & CONTACTS] or found
    if len(sure) > 1:
        asked = " and ".join(repr(names[group[1]]) for group in sure)
        offers = (_if_roster(f"{names[group[1]]!r} is wanted", group, names) for group in sure)
        raise Question(f"it is a roster with several questions, {asked}.", *offers)
    if sure and len(sure[0]) == 3:
        _, one, other = (names[index] for index in sure[0])
        if not words(one) & CONTACTS or re.search(r"[ _.]b$", other.lower()):
            raise _pair_or_roster(sure[0], names)
    return sure[0] if sure else None


def _pair_or_roster(columns: list[int], names: list[str]) -> Question:
    owner, one, other = (repr(names[index]) for index in columns)
    return Question(
        f"{one} and {other} may be the ends of a link, or people whom {owner} names.",
        if_columns("each row is one link", names, *columns[1:]),
        _if_roster("it is a roster", columns, names),
    )


def _if_roster(case: str, columns: list[int], names: list[str]) -> Offer:
    return Offer(case, {"format": "roster", **if_columns(case, names, *columns).options})


def read_roster(grid: Grid, body: Body, options: Options) -> Links:
    """Those named influence those who name them. Anyone named is a person, respondent or not."""
    width = max(body.width, *map(len, grid.rows))
    if options.columns:
        owner, *asked = (find_column(wanted, body.names, width) for wanted in options.columns)
    else:
        owner, *asked = (body.names and roster_columns(body, options)) or range(width)
    answers = _answers(grid, body, owner, asked, options.blanks)
    others = {name for named in answers.values() for name in named} - options.blanks - {*answers}
    codes = sorted(filter(NO_ANSWER.fullmatch, others)) if options.nobody is None else []
    links = contact_links(
        "a roster", answers.items(), replace(options, nobody=[*options.blanks, *codes])
    )
    if options.format is None and words((body.names or [])[asked[0]]) & NEIGHBOURS:
        links.kind = "an adjacency list"
    else:
        links.directed = links.nominations = True
    if body.names or len(asked) + 1 < width:
        links.kind += describe_columns(body, [owner, *asked])
    links.notes += grid.titles(body.titles)
    if codes:
        links.notes.append(
            f"{' or '.join(codes)} is no respondent, and was taken for nobody. "
            "If that is somebody, say what does mean nobody (--nobody NA)."
        )
    if others := others - set(codes):
        links.notes.append(
            f"{len(others):,} of those named have no row, such as {min(others)!r}. They count as "
            "people. Mend any misspelling, and name any code for nobody (--nobody CODE)."
        )
    return links


def _answers(
    grid: Grid, body: Body, owner: int, asked: list[int], blanks: set[str]
) -> dict[str, list[str]]:
    answers: dict[str, list[str]] = {}
    for lines, rows in grid.blocks(body.start):
        for line, row in zip(lines, rows, strict=True):
            person, *cells = (plain("".join(row[i : i + 1]).strip()) for i in (owner, *asked))
            if line in lines[-3:] and is_footer(row):
                continue
            if person in answers:
                raise ValueError(
                    f"line {line}: {person!r} answers a second time. Keep one wave or group in "
                    "the file, or give everyone an id of their own."
                )
            if person not in blanks:
                answers[person] = cells
            elif set(cells) - blanks:
                raise ValueError(f"line {line} has no respondent. Fill that in, or remove it.")
    if len(asked) == 1:
        for person, (cell,) in answers.items():
            answers[person] = [cell] if cell in answers else listed(cell)
    return answers
