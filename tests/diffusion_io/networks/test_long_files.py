"""The quick ways through a long file, against the plain ones."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from diffusion_io.networks.streaming.register import Numbering
from diffusion_io.networks.streaming.rows import split_rows, trimmed
from diffusion_io.networks.streaming.spans import Cells
from diffusion_io.tables.table import split_text
from model import Network
from tests.diffusion_io.networks.checks import links_of

CELL = st.sampled_from(
    ["a", "Zoë", "12", "", " b", '"c"', '"d e"', '"f,g"', '""', 'h"i"', "j\xa0k"]
)


@settings(max_examples=400)
@given(st.lists(st.lists(CELL, min_size=2, max_size=3), min_size=1, max_size=4), st.data())
def test_a_piece_of_a_long_file_is_split_as_a_short_file_is(rows, data):
    separator = data.draw(st.sampled_from(",\t "))
    text = "\n".join(map(separator.join, rows))
    plain = {line: trimmed(row) for line, row in enumerate(split_text(text, separator)[0], 7)}
    quick = zip(*split_rows(text, separator, 7), strict=True)
    filled = {line: row for line, row in plain.items() if row}
    assert {line: trimmed(row) for line, row in quick if trimmed(row)} == filled


def test_texts_are_numbered_as_a_dictionary_numbers_them():
    rng, numbering, known = np.random.default_rng(0), Numbering(), {}
    for size in (0, 1, 50, 30_000, 30_000):
        texts = [
            f"{'é' * (n % 12)}{n // 24}{'x' * (n % 24)}" for n in rng.integers(10**5, size=size)
        ]
        numbers = [known.setdefault(text, len(known)) for text in texts]
        assert numbering.number(Cells.of(texts)).tolist() == numbers
    assert numbering.texts == list(known)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_links_sorted_in_bands_keep_their_summed_weights(kind):
    rng = np.random.default_rng(0)
    tails, heads = rng.integers(60, size=(2, 450_000))
    weights = rng.integers(1, 9, size=len(tails)).astype(float)
    sums = np.zeros((60, 60))
    np.add.at(sums, (tails, heads), weights)
    np.fill_diagonal(sums, 0)
    directed = kind is nx.DiGraph
    graph = nx.from_numpy_array(sums if directed else sums + sums.T, create_using=kind)
    network = Network.from_links(
        range(60), tails, heads, weights=weights, directed=directed, notify=False
    )
    assert links_of(network) == links_of(graph)
