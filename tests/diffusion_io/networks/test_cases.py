"""Small invented files in the shapes that real ones come in, with their counts worked by hand."""

import csv
from pathlib import Path

import pytest

from tests.diffusion_io.networks.checks import read

CASES = Path(__file__).parent / "cases"
EXPECTED = {
    row["file"]: row for row in csv.DictReader((CASES / "expected.csv").read_text().split())
}
# What the refusal advises, and that advice as an option.
ASKED = {
    "two_mode_matrix.csv": ("--format two-mode-matrix", {"format": "two-mode-matrix"}),
    "time_first.dat": ("--columns 2 3", {"columns": [2, 3]}),
}


@pytest.mark.parametrize("name", EXPECTED)
def test_a_file_gives_its_counts(name):
    advice, options = ASKED.get(name, ("", {}))
    if advice:
        with pytest.raises(ValueError, match=advice):
            read(CASES / name)
    network, _ = read(CASES / name, **options)
    found = [len(network), network.link_count, network.directed]
    assert [str(value).lower() for value in found] == list(EXPECTED[name].values())[1:]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", [n for n in EXPECTED if not n.endswith((".gz", "xlsx", "gexf"))])
def test_a_file_is_the_same_as_windows_saves_it_and_under_any_name(name, encoding):
    options = ASKED.get(name, ("", {}))[1]
    usual, _ = read(CASES / name, **options)
    text = (CASES / name).read_text().replace("\n", "\r\n")
    saved, _ = read(text.encode(encoding), "download", **options)
    assert saved.labels == usual.labels
    assert saved.targets.tolist() == usual.targets.tolist()
