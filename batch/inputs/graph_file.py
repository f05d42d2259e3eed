"""A user's network and its people, from files, in the form that the models take."""

import warnings
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np

from diffusion_io.networks.links import Options, typed
from diffusion_io.networks.people import read_labels, read_people_table
from diffusion_io.networks.reading import read_links
from model.market.networks.network import MAX_LINKS, MAX_NODES, Network
from model.memory import collector_paused

PER_PERSON = ("alpha", "delta_u")
INNOVATOR_COLUMNS = ("innovator", "innovators", "is_innovator")


def read_graph(
    source: str | Path | bytes,
    *,
    name: str | None = None,
    format: str | None = None,
    directed: bool | None = None,
    reverse: bool | None = None,
    header: bool | None = None,
    columns: Sequence[str | int] | None = None,
    nobody: Sequence[str | int] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    max_people: int = MAX_NODES,
    max_links: int = MAX_LINKS,
) -> Network:
    """Read a network from a path, or from the bytes of a file called `name`.

    docs/networks.md lists the formats. Nodes keep the file's labels, which are ints if all are
    whole numbers. What is set aside or assumed is told in a warning, and the network's
    `describe()` says what was read. Whatever is left as None is found out from the file.

    Args:
        format: such as "edges", "matrix", "roster" or "pajek".
        directed: whether the link u, v means only that u influences v.
        reverse: whether it means that v influences u, as when u names v as an adviser.
        header: whether a table starts with column names.
        columns: the source, the target and perhaps the weight, by name or counted from 1.
            In a roster, the respondent and then those named.
        nobody: the cells that mean nobody, in place of "NA" and the like.
        sheet: the sheet of a workbook.
        decimal: the weights' decimal mark.
        encoding: a text file's encoding.
        max_people: a file with more is refused.
        max_links: likewise, and before it is parsed if its format allows.

    Raises:
        ValueError: if the file is malformed, ambiguous or too large.

    >>> read_graph(b"from;to\\nAna;Bo\\nBo;Cy").labels
    ('Ana', 'Bo', 'Cy')
    """
    name = name or ("the file" if isinstance(source, bytes) else Path(source).name)
    options = Options(
        max_people=max_people,
        max_links=max_links,
        format=format,
        directed=directed,
        reverse=reverse,
        header=header,
        columns=[columns] if isinstance(columns, str) else columns,
        nobody=[nobody] if isinstance(nobody, str) else nobody,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
    )
    with collector_paused():
        links = read_links(source, name, options)
    _tell(name, [*links.notes, *_twins(links.labels)])
    network = Network.from_links(
        tuple(links.labels),
        links.tails,
        links.heads,
        weights=links.weights,
        directed=bool(links.directed),
    )
    return replace(network, aliases=links.aliases, origin=f"{name} as {links.kind}")


def read_people(
    source: str | Path, graph: Network, *, decimal: str | None = None, encoding: str | None = None
) -> dict[str, Any]:
    """A model's keyword arguments, from a table with a row for each person.

    They are `graph`, with the people added who have no links, and `alpha`, `delta_u` and
    `innovators` if the table has a column alpha, delta_u or innovator. Any other column goes with
    the graph, and sets a rule's parameter of its name, unless the model is given that too.

    Raises:
        ValueError: if the table is malformed, or has such a column and leaves somebody out.
    """
    node_of = {str(label): node for node, label in enumerate(graph.aliases or ())}
    node_of |= {str(label): node for node, label in enumerate(graph.labels)}
    people = read_people_table(source, node_of, encoding, MAX_NODES)
    added = [label for label in people.labels if label not in node_of]
    node_of |= {label: node for node, label in enumerate(added, len(graph))}
    nodes = [node_of[label] for label in people.labels]
    labels = tuple(typed([*map(str, graph.labels), *added]) if added else graph.labels)
    unlisted = sorted(set(range(len(labels))).difference(nodes))
    notes = [*people.notes, *(_twins(labels) if added else [])]
    if unlisted:
        example = labels[unlisted[0]]
        gap = f"it leaves out {len(unlisted):,} of the network's people, such as {example!r}."
        if people.columns.keys() & PER_PERSON:
            raise ValueError(f"{people.name}: {gap} Add a row for each.")
        notes.append(gap)
    _tell(people.name, notes)

    aliases = graph.aliases and (*graph.aliases, *labels[len(graph) :])
    if people.aliases and not aliases:
        alias_of = dict(zip(nodes, people.aliases, strict=True))
        aliases = tuple(alias_of.get(node, label) for node, label in enumerate(labels))
    whole = graph.with_labels(labels)
    used = ", ".join(name for name in people.columns if name in PER_PERSON + INNOVATOR_COLUMNS)
    columns: dict[str, Any] = {}
    for name in people.columns.keys() - {*PER_PERSON, *INNOVATOR_COLUMNS}:
        try:
            if unlisted:
                raise ValueError(f"{people.name}: {gap} Add a row for each.")
            columns[name] = np.array(people.numbers(name, decimal))[np.argsort(nodes)]
        except ValueError as error:  # it matters only if a rule has a parameter of this name
            columns[name] = str(error)
    origin = f"{graph.origin}, with {people.name} ({used or 'people only'})"
    if spare := [name for name in people.columns if not isinstance(columns.get(name, ""), str)]:
        origin += f" ({', '.join(spare)}: used only if the rule has a parameter so named)"
    whole = replace(whole, aliases=aliases, origin=origin, columns=columns)
    keywords: dict[str, Any] = {"graph": whole}
    listed = [labels[node] for node in nodes]
    for name in people.columns:
        if name in PER_PERSON:
            keywords[name] = dict(zip(listed, people.numbers(name, decimal), strict=True))
        elif name in INNOVATOR_COLUMNS:
            chosen = zip(listed, people.answers(name), strict=True)
            keywords["innovators"] = [label for label, is_innovator in chosen if is_innovator]
            if not keywords["innovators"]:
                raise ValueError(f"{people.name}: nobody is an innovator. Mark one with 1 or yes.")
    return keywords


def read_nodes(source: str | Path, *, encoding: str | None = None) -> list[Hashable]:
    """The node labels in a file's first column, or on its one line, less a heading like "node"."""
    if means_nobody(source):
        return []
    labels, table = read_labels(source, encoding, MAX_NODES)
    _tell(table.name, table.notes)
    return list(labels)


def means_nobody(source: str | Path) -> bool:
    """Whether the word "none" stands in place of a file of innovators."""
    return str(source) == "none" and not Path(source).exists()


def _tell(name: str, notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(f"{name}: {note}", stacklevel=3)


def _twins(labels: Sequence[Hashable]) -> list[str]:
    """A note on the first two labels that differ only in case or width."""
    if not isinstance(labels[0], str):
        return []
    # Hashes, since a second copy of every label would double the memory.
    folded = (normalize("NFKC", str(label)).casefold() for label in labels)
    hashes = np.fromiter(map(hash, folded), np.int64, len(labels))
    order = hashes.argsort()
    pairs = [sorted(order[at : at + 2]) for at in np.flatnonzero(np.diff(hashes[order]) == 0)]
    first = sorted(pairs, key=max)[:1]
    return [f"{labels[one]!r} and {labels[other]!r} count as two people." for one, other in first]
