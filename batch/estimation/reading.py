"""A network and a table of its people, as a survey."""

import warnings
from collections.abc import Collection, Hashable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from batch.estimation.survey import Survey
from batch.estimation.ticks import BEFORE, NEVER, UNKNOWN, read_ticks
from batch.inputs.graph_file import INNOVATOR_COLUMNS, read_graph
from diffusion_io.networks.links import plain, typed
from diffusion_io.networks.people import People, read_people_table
from model.market.networks.network import Network, Nodes
from model.spec import Spec

SURVEYS = Path(__file__).parent / "surveys"
MAX_PEOPLE = 1_000_000
EXAMPLES = ("medical", "kfamily")
SIMULATED = "adoption_tick"  # the column that batch.adopters writes


def example_files(name: str) -> tuple[Path, Path]:
    """The links and the people of a shipped survey. Its links have a direction."""
    if name not in EXAMPLES:
        raise ValueError(f"There is no example {name!r}. Choose {' or '.join(EXAMPLES)}.")
    return SURVEYS / name / "links.csv", SURVEYS / name / "people.csv"


def read_survey(
    graph: Any,
    source: Any,
    specs: Mapping[str, Spec],
    *,
    adopted: str | None = None,
    group: str | None = None,
    innovators: Collection[Hashable] = (),
    weighted: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    **periods: Any,
) -> Survey:
    """Join a network to its people. A column with the name of one of `specs` is kept.

    `periods` are the `start`, `end` and `period` of `read_ticks`.
    """
    network = _network(graph)
    node_of = {str(label): node for node, label in enumerate(network.aliases or ())}
    node_of |= {str(label): node for node, label in enumerate(network.labels)}
    is_file = isinstance(source, str | Path)
    people = read_people_table(source, node_of, encoding, MAX_PEOPLE) if is_file else _frame(source)
    for note in people.notes:
        warnings.warn(f"{people.name}: {note}", stacklevel=2)
    adopted = _column(people, adopted, ("adopted", SIMULATED), "--adopted")
    group = _column(people, group, ("group",), "--group", optional=True)
    cells = people.columns[adopted]
    if adopted == SIMULATED:
        cells = [{"-1": NEVER, "0": BEFORE}.get(cell, cell) for cell in cells]
    try:
        tick, last, calendar = read_ticks(cells, people.lines, **periods)
    except ValueError as error:
        raise ValueError(f"{people.name}, column {adopted}: {error}") from None

    network, nodes = _with_everyone(network, people, node_of)
    is_innovator = (tick == 0) | np.isin(nodes, network.nodes_of(innovators))
    for name in people.columns.keys() & INNOVATOR_COLUMNS:
        is_innovator |= people.answers(name)
    if adopted == SIMULATED and "kind" in people.columns:
        is_innovator |= np.array(people.columns["kind"]) == "innovator"

    # From here on, the rows are those with a known history, in the order of their nodes.
    rows = np.flatnonzero(tick >= 0)[nodes[tick >= 0].argsort()]
    if len(rows) < len(tick):
        warnings.warn(
            f"{people.name}: the {len(tick) - len(rows):,} people whose adoption is {UNKNOWN} are "
            "left out, with their links. Unseen links make influence look weaker than it is.",
            stacklevel=2,
        )
    used = {name: name.lower() for name in specs if name.lower() in people.columns}
    kept = {name: [people.columns[name][row] for row in rows] for name in used.values()}
    known = replace(people, columns=kept, lines=[people.lines[row] for row in rows])
    groups = (
        [plain(cell).casefold() for cell in people.columns[group]] if group else [""] * len(tick)
    )
    idle = people.columns.keys() - {adopted, group, *used.values(), *INNOVATOR_COLUMNS, "kind", ""}
    return Survey(
        network=_among(network, nodes[rows]),
        tick=tick[rows],
        last=last,
        is_innovator=is_innovator[rows],
        group=pd.factorize(np.array(groups, object)[rows], sort=True)[0],
        weighted=weighted,
        columns={name: _numbers(known, used[name], specs[name], decimal) for name in used},
        calendar=calendar,
        idle_columns=tuple(sorted(idle)),
    )


def _network(graph: Any) -> Network:
    if isinstance(graph, str | Path):
        return read_graph(graph)
    if isinstance(graph, nx.Graph):
        return Network.from_networkx(graph)
    if not isinstance(graph, Network):
        raise ValueError("graph must be a NetworkX graph, a file, or what batch.read_graph gives.")
    return Network.from_links(graph.labels, *graph.links()) if graph.side else graph


def _frame(source: Any) -> People:
    if isinstance(source, Mapping | pd.Series):
        source = pd.DataFrame({"id": list(source.keys()), "adopted": [*dict(source).values()]})
    if not isinstance(source, pd.DataFrame):
        raise ValueError("people must be a file, a DataFrame, or a mapping from id to period.")
    columns = {
        _heading(name): ["" if pd.isna(cell) is True else plain(str(cell)) for cell in cells]
        for name, cells in source.astype(dict.fromkeys(source.select_dtypes(bool), int)).items()
    }
    labels = columns.pop("id", None) or columns.pop("node", None) or [*map(str, source.index)]
    return People("people", labels, None, columns, range(1, len(source) + 1), None, ())


def _heading(name: Any) -> str:
    return str(name).lower().replace(" ", "_").replace("-", "_")


def _column(
    people: People, given: str | None, usual: tuple[str, ...], flag: str, optional: bool = False
) -> str:
    names = [_heading(given)] if given else usual
    found = next((name for name in names if name in people.columns), "")
    if not found and (given or not optional):
        raise ValueError(
            f"{people.name} has no column {names[0]}. Besides the ids it has "
            f"{', '.join(filter(None, people.columns)) or 'no headings'}. Name one with {flag}."
        )
    return found


def _with_everyone(
    network: Network, people: People, node_of: dict[str, int]
) -> tuple[Network, Nodes]:
    """The network with those added who have no links, and the node of each row."""
    added = list(dict.fromkeys(label for label in people.labels if label not in node_of))
    node_of = node_of | {label: node for node, label in enumerate(added, len(network))}
    nodes = np.array([node_of[label] for label in people.labels])
    rows = np.bincount(nodes, minlength=len(network))
    if missing := [network.labels[node] for node in np.flatnonzero(rows == 0).tolist()]:
        raise ValueError(
            f"{people.name} leaves out {len(missing):,} of the network's people, such as "
            f"{missing[0]!r}. Add a row for each, with {NEVER} if they did not adopt, or "
            f"{UNKNOWN}. Leaving out those who never adopted would overstate influence."
            + (f" Or is {added[0]!r}, who is not in the network, misspelt?" if added else "")
        )
    labels = (*network.labels, *typed(added))
    if rows.max() > 1:
        raise ValueError(f"{people.name} has {labels[rows.argmax()]!r} twice. Keep one row.")
    if added:
        warnings.warn(
            f"{people.name}: {len(added):,} of its people, such as {added[0]!r}, are not in the "
            "network. They count as having no contacts.",
            stacklevel=3,
        )
    return network.with_labels(labels) if added else network, nodes


def _among(network: Network, nodes: Nodes) -> Network:
    """The links between these nodes."""
    if len(nodes) == len(network):
        return network
    place = np.full(len(network), -1)
    place[nodes] = np.arange(len(nodes))
    tails, heads = place.repeat(network.sizes), place[network.targets]
    kept = (tails >= 0) & (heads >= 0) & (network.directed | (tails < heads))
    part = Network.from_links(
        tuple(network.labels[node] for node in nodes),
        tails[kept],
        heads[kept],
        weights=None if network.weights is None else network.weights[kept],
        directed=network.directed,
        any_weights=True,
    )
    return replace(part, origin=network.origin)


def _numbers(people: People, column: str, spec: Spec, decimal: str | None) -> np.ndarray:
    values = np.array(people.numbers(column, decimal))
    for row in (values.argmin(), values.argmax(), (values % 1).argmax()):
        spec.check(f"{people.name}, line {people.lines[int(row)]}: {column}", values[row])
    return values.astype(int if spec.is_whole else float)
