"""The flags and design keys that name a user's network files, and say how to read them."""

import argparse
from pathlib import Path
from typing import Any

from batch.graph_file import read_graph, read_nodes

GRAPH_OPTIONS: dict[str, type] = {"directed": bool, "header": bool, "encoding": str}
"""The options of `read_graph`, with the type that each has in a design file."""


def add_network_flags(parser: argparse.ArgumentParser, **several: Any) -> None:
    """Add --graph, --innovators and the options. `several` lets the two take many files."""
    add = parser.add_argument_group("your own network").add_argument
    file: dict[str, Any] = {"type": Path, "metavar": "FILE"}
    switch = argparse.BooleanOptionalAction
    add("--graph", help="your network: edge list, GraphML or GEXF", **file, **several)
    add("--innovators", help="the innovators' labels, one a line", **file, **several)
    add("--directed", action=switch, help="a link u, v means that u influences v")
    add("--header", action=switch, help="the first row names the columns")
    add("--encoding", help="such as cp1250, if it is found out wrongly")


def network_keywords(arguments: argparse.Namespace) -> dict[str, Any]:
    """The flags of `add_network_flags` as a model's keyword arguments, with their files read."""
    options = {name: v for name in GRAPH_OPTIONS if (v := getattr(arguments, name)) is not None}
    keywords: dict[str, Any] = {}
    if arguments.graph:
        keywords["graph"] = read_graph(arguments.graph, **options)
    elif options:
        raise ValueError(f"--{next(iter(options))} is about a network file. Give --graph too.")
    if arguments.innovators:
        keywords["innovators"] = read_nodes(arguments.innovators, encoding=arguments.encoding)
    return keywords
