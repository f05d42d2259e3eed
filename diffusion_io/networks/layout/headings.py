"""What a column's name says that it holds."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache


class Role(Enum):
    TAIL = auto()
    HEAD = auto()
    PERSON = auto()
    """Either end of a link."""
    KEY = auto()
    """The row's own number or name."""
    THING = auto()
    """What people belong to: a node only if the table has no second column of people."""
    TIME = auto()
    WEIGHT = auto()
    UNKNOWN = auto()


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


TAILS = _words(
    "source src from tail ego sender send influencer origin start orig caller respondent "
    "nominator origen quelle von origine origem fuente desde"
)
HEADS = _words(
    "target tgt trg dst dest to head alter receiver receive recipient influenced follower "
    "destination end callee nominee destino ziel nach cible"
)
# The people whom a respondent names.
CONTACTS = _words(
    "friend friends contact contacts neighbour neighbor neighbours neighbors alter nominee nom "
    "nomination nominations choice adviser advisor advisers advisors advice peer partner mentor "
    "colleague buddy amigo amiga ami freund"
)
PEOPLE = CONTACTS | _words(
    "node nodes vertex person people agent user actor student pupil member employee author "
    "character individual participant farmer household followee leader who whom innovator "
    "innovators i j u v"
)
KEYS = _words("id ids label name names key index idx no nr num number code col unnamed row edge")
# Each person is in one of these.
HOMES = _words("village class classroom school community cluster case")
THINGS = HOMES | _words(
    "group team club site layer relation type event item movie film product book paper company "
    "board project network net"
)
TIMES = _words(
    "time times timestamp ts t date datetime day week month year period wave round onset "
    "terminus begin since until"
)
WEIGHTS = _words(
    "weight weights weighted wt w value strength tie ties count counts n freq frequency "
    "intensity peso gewicht poids linked connected link knows friendship adj adjacent"
)
TRIMMINGS = _words("a b c d e of the your best close first second third fourth fifth st nd rd th")
RUN_TOGETHER = re.compile(r"(.{2,}?)(node|name|user)?(id)?")
KNOWN = TAILS | HEADS | PEOPLE | KEYS | THINGS | TIMES | WEIGHTS


@lru_cache(maxsize=1000)
def words(name: str) -> frozenset[str]:
    """The words of a name: from, node and id for "FromNodeId", "from_node_id" or "fromnodeid"."""
    found: set[str] = set()
    for word in re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()):
        parts = RUN_TOGETHER.fullmatch(word)
        is_compound = word not in KNOWN and parts is not None and parts[1] in KNOWN
        found.update(filter(None, parts.groups()) if parts and is_compound else [word])
    return frozenset(found - TRIMMINGS)


def role(name: str) -> Role:
    """What a column of this name most likely holds."""
    said = words(name)
    if said & TIMES and not said & WEIGHTS:
        return Role.TIME
    telling = said - KEYS
    if not name or (said and not telling) or (said & {"id"} and telling <= {"link", "tie"}):
        return Role.KEY
    for found, known in [(Role.TAIL, TAILS), (Role.HEAD, HEADS)]:
        if telling & known and telling <= known | PEOPLE:
            return found
    if telling and telling <= PEOPLE:
        return Role.PERSON
    if telling & WEIGHTS and not telling & (THINGS | TAILS | HEADS):
        return Role.WEIGHT
    return Role.THING if telling & THINGS else Role.UNKNOWN


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns of a link's tail and head, if their names give them away."""
    roles = [role(name) for name in names]
    # "start" and "end" are times where two other columns hold people.
    spans = [words(name) in ({"start"}, {"end"}) for name in names]
    order = sorted(range(len(names)), key=spans.__getitem__)
    tails, heads = ([i for i in order if roles[i] is end] for end in (Role.TAIL, Role.HEAD))
    people = [i for i in order if roles[i] in (Role.TAIL, Role.HEAD, Role.PERSON)]
    if tails and heads and not (len(people) > 3 and spans[tails[0]]):
        return tails[0], heads[0]
    return (people[0], people[1]) if len(people) > 1 else None


def find_column(wanted: str | int, names: Sequence[str] | None, width: int) -> int:
    """The column with this name, or else with this number, counted from 1."""
    text = str(wanted).strip()
    for fold in (str, str.casefold):
        if isinstance(wanted, str) and fold(text) in (folded := [*map(fold, names or [])]):
            return folded.index(fold(text))
    if text.isdecimal() and 1 <= int(text) <= width:
        return int(text) - 1
    choice = f"{', '.join(map(repr, filter(None, names[:20])))}, or " if names else ""
    raise ValueError(f"it has no column {text!r}. Choose from {choice}the numbers 1 to {width}.")
