"""The flags and design keys that name a user's network files, and say how to read them."""

import argparse
import warnings
from collections.abc import Container, Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from batch.inputs.graph_file import read_graph, read_nodes, read_people
from diffusion_io.command import say
from diffusion_io.networks.links import several
from diffusion_io.networks.reading import FORMATS
from model.market.networks.network import Network

GRAPH_OPTIONS: dict[str, type] = {
    **dict.fromkeys(["directed", "reverse", "header"], bool),
    **dict.fromkeys(["format", "sheet", "decimal", "encoding"], str),
    **dict.fromkeys(["columns", "nobody"], list),
}
"""The options of `read_graph`, with the type that each has in a design file."""
PEOPLE_OPTIONS = ("decimal", "encoding")


def add_network_flags(parser: argparse.ArgumentParser, **many: Any) -> None:
    """Add the files' flags and the options. `many` lets a sweep take many files."""
    add = parser.add_argument_group("your own network").add_argument
    file: dict[str, Any] = {"type": Path, "metavar": "FILE"}
    switch = argparse.BooleanOptionalAction
    add("--graph", help="an edge list, matrix, roster, GraphML or the like", **file, **many)
    add("--innovators", help="the innovators' labels, one a line; or none", **file, **many)
    add("--people", help="everyone, with any columns alpha, delta_u and innovator", **file)
    add("--format", choices=FORMATS, metavar="NAME", help=f"one of {', '.join(FORMATS)}")
    add("--columns", nargs="+", metavar="NAME", help="source, target and any weight; or numbers")
    add("--header", action=switch, help="the first row names the columns")
    add("--directed", action=switch, help="a link u, v means that u influences v")
    add("--reverse", action=switch, help="a link u, v means that v influences u")
    add("--nobody", nargs="+", metavar="TEXT", help="cells that mean nobody (default: NA etc.)")
    add("--sheet", metavar="NAME", help="a workbook's sheet, or a Pajek file's relation")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, '.' or ','")
    add("--encoding", metavar="NAME", help="such as cp1250, if it is found out wrongly")


def network_keywords(
    arguments: argparse.Namespace, own: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """The flags of `add_network_flags` as a model's keyword arguments. Says what was read."""
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    keywords: dict[str, Any] = {}
    own = own or {}  # the rule's parameters that were given, to which a people file gives way
    if "graph" in given:
        options = {name: given[name] for name in GRAPH_OPTIONS if name in given}
        keywords["graph"] = read_graph(given["graph"], **options)
        if "people" in given:
            keywords = people_keywords(
                given["people"], keywords["graph"], options, {*given, *own}, own
            )
        say(keywords["graph"].describe())
    elif stray := [name for name in (*GRAPH_OPTIONS, "people") if name in given]:
        raise ValueError(f"--{stray[0]} is about a network file. Give --graph too.")
    if "innovators" in given:
        keywords["innovators"] = read_nodes(given["innovators"], encoding=arguments.encoding)
        say(describe_innovators(given["innovators"].name, keywords["innovators"]))
    return keywords


def describe_innovators(name: str, labels: Sequence[Hashable]) -> str:
    """What was read from a file of innovators."""
    if name == "none" and not labels:
        return "There are no innovators."
    ends = f", first {labels[0]!r} and last {labels[-1]!r}" if labels else ""
    return f"Read {name}: {several(len(labels), 'innovator')}{ends}."


def people_keywords(
    path: Path,
    graph: Network,
    options: Mapping[str, Any],
    given: Container[str],
    own: Iterable[str] = (),
) -> dict[str, Any]:
    """`read_people`, less the columns for which the user has `given` a value of their own."""
    chosen = {name: options[name] for name in PEOPLE_OPTIONS if name in options}
    keywords = read_people(path, graph, **chosen)
    for name in (name for name in own if name.lower() in keywords["graph"].columns):
        keywords |= {name: None} if name in given else keywords["graph"].values_for([name])
    for name in [name for name in keywords if name in given and name != "graph"]:
        warnings.warn(
            f"{path.name}: its {name} gives way to the {name} that you set.", stacklevel=2
        )
        del keywords[name]
    return keywords
