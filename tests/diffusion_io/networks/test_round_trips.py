"""What NetworkX, SciPy and pandas write comes back with the same people, links and weights."""

import csv
import gzip
import io
import json
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

from diffusion_io.networks.streaming import source
from tests.diffusion_io.networks.checks import links_of, read


def written(write, graph, **options):
    file = io.BytesIO()
    write(graph, file, **options)
    return file.getvalue()


def edges(graph):
    return nx.to_pandas_edgelist(graph)


def roster(graph):
    table = pd.DataFrame({n: pd.Series([*graph.predecessors(n)], dtype=object) for n in graph}).T
    table = table.reindex(columns=range(max(table.shape[1], 3)))
    return table.rename(columns=lambda n: f"friend{n + 1}").to_csv(index_label="id", na_rep="NA")


def konect(graph):
    kind = f"% {'a' * graph.is_directed()}sym posweighted\n"
    counts = f"% {graph.number_of_edges()} {len(graph)} {len(graph)}\n"
    return kind + counts + edges(graph).to_csv(sep=" ", header=False, index=False)


def gephi(graph):
    kind = "Directed" if graph.is_directed() else "Undirected"
    return edges(graph).assign(Type=kind).rename(columns=str.title).to_csv(index=False)


def market(graph, file):
    scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph, nodelist=sorted(graph)))


def plain_matrix(graph, file):
    np.savetxt(file, nx.to_numpy_array(graph, nodelist=sorted(graph)))


# Each writer, with what its format cannot hold: direction, weights, loners or names.
FORMATS = {
    "graphml": (lambda g: written(nx.write_graphml, g), ""),
    "gexf": (lambda g: written(nx.write_gexf, g), ""),
    "gml": (lambda g: written(nx.write_gml, g), ""),
    "pajek": (lambda g: written(nx.write_pajek, g), ""),
    "json": (lambda g: json.dumps(nx.node_link_data(g)), ""),
    "cytoscape": (lambda g: json.dumps(nx.cytoscape_data(g)), ""),
    "matrix market": (lambda g: written(market, g), "names"),
    "plain matrix": (lambda g: written(plain_matrix, g), "names"),
    "matrix": (lambda g: nx.to_pandas_adjacency(g).to_csv(), ""),
    "european matrix": (lambda g: nx.to_pandas_adjacency(g).to_csv(sep=";", decimal=","), ""),
    "matrix in xlsx": (
        lambda g: written(lambda g, f: nx.to_pandas_adjacency(g).to_excel(f), g),
        "",
    ),
    "edge list": (lambda g: written(nx.write_edgelist, g), "direction loners"),
    "weighted": (lambda g: written(nx.write_weighted_edgelist, g), "direction loners"),
    "pandas": (lambda g: edges(g).to_csv(), "direction loners"),
    "xlsx": (lambda g: written(lambda g, f: edges(g).to_excel(f), g), "direction loners"),
    "quoted": (lambda g: edges(g).to_csv(index=False, quoting=csv.QUOTE_ALL), "direction loners"),
    "gephi": (gephi, "loners"),
    "konect": (konect, "names"),
    "adjacency list": (lambda g: written(nx.write_adjlist, g), "direction weights"),
    "roster": (lambda g: roster(g.to_directed()), "weights symmetry"),
}


def zipped(data):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("folder/network", data)
        archive.writestr("__MACOSX/._network", "litter")
    return file.getvalue()


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=12)
@given(
    st.integers(0, 10**6),
    st.integers(6, 25),
    st.booleans(),
    st.booleans(),
    st.sampled_from([bytes, gzip.compress, zipped]),
)
def test_a_written_network_comes_back(format, seed, size, directed, named, pack):
    write, lacks = FORMATS[format]
    rng = np.random.default_rng(seed)
    directed = directed or "symmetry" in lacks
    graph = nx.gnm_random_graph(size, size + 2, seed, directed)
    graph.add_nodes_from([] if "loners" in lacks else [size])
    graph.remove_nodes_from(list(nx.isolates(graph)) if "loners" in lacks else [])
    label = (lambda n: f"Zoë{n}") if named and "names" not in lacks else (lambda n: n + 1)
    graph = nx.relabel_nodes(graph, label)
    for *_, data in graph.edges(data=True) if "weights" not in lacks else ():
        data["weight"] = float(rng.choice([0.5, 1, 2.25, 7]))

    content = write(graph)
    content = pack(content.encode() if isinstance(content, str) else content)
    network, _ = read(content, directed=directed if "direction" in lacks else None)
    assert network.directed == directed
    assert sorted(network.labels) == sorted(graph)
    assert links_of(network) == links_of(graph)


@pytest.mark.parametrize("format", [f for f in FORMATS if "xlsx" not in f])
def test_a_file_read_in_many_pieces_is_the_same(format, monkeypatch):
    graph = nx.relabel_nodes(nx.gnm_random_graph(40, 500, 1, directed=True), lambda n: n + 1)
    nx.set_edge_attributes(graph, {link: link[0] / 4 for link in graph.edges}, "weight")
    content = FORMATS[format][0](graph)
    whole, _ = read(content)
    monkeypatch.setattr(source, "CHUNK", len(content) // 3)
    pieces, _ = read(content)
    assert pieces.labels == whole.labels
    assert links_of(pieces) == links_of(whole)
