"""The app's controls for a network file, and its messages, which name them and no flag."""

import ast
import gzip
import re
from pathlib import Path

import pytest

import diffusion_io.networks
from diffusion_io.advice import Offer
from visualization.state.entries import OwnNetwork
from visualization.state.flag_wording import without_flags
from visualization.state.network_upload import NetworkUpload

PAIRS = b"ego,best pal,x,y\n1,2,0,1\n1,3,1,1\n2,3,1,0\n"


def test_no_message_of_the_readers_keeps_a_flag():
    sources = Path(diffusion_io.networks.__file__).parent.rglob("*.py")
    nodes = [node for path in sources for node in ast.walk(ast.parse(path.read_text("utf-8")))]
    texts = [n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)]
    advice = [text for text in texts if re.search(r"--[a-z]", text)]
    assert len(advice) > 8
    assert [text for text in map(without_flags, advice) if "--" in text] == []


@pytest.mark.parametrize(
    ("options", "controls"),
    [
        ({"format": "edges", "header": False}, "Format: edges; First row: no header"),
        ({"columns": ["pal (1)", 3]}, 'Columns: "pal (1)" 3'),
        ({"nobody": ["-9", "NA"], "directed": True}, "Nobody: -9 NA; under Direction"),
        ({"column": "TV / rows", "per": "month"}, "Series name: TV / rows; Add up by: month"),
    ],
)
def test_an_offer_names_the_controls(options, controls):
    assert without_flags(str(Offer("so", options))) == f"If so, say so ({controls})."


@pytest.mark.parametrize("columns", ["ego, best pal, x", "'ego' 'best pal' 'x'", "1 2 3"])
def test_columns_are_typed_with_commas_or_as_a_message_gives_them(columns):
    own = OwnNetwork.read(NetworkUpload("pairs.csv", PAIRS, {"columns": columns, "sheet": " "}))
    assert (len(own.network), own.network.link_count) == (3, 2)


def test_a_packed_file_past_the_app_s_limit_is_refused():
    with pytest.raises(ValueError, match="40,000 people and 500,000 links"):
        OwnNetwork.read(NetworkUpload("big.gz", gzip.compress(b"1 2\n" * 500_001, 1)))
