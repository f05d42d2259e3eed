"""Files that say what they are, packed files, and the limits."""

import gzip
import io
import json
import zipfile

import networkx as nx
import pytest

from diffusion_io.networks.formats import documents
from diffusion_io.networks.streaming import register
from tests.diffusion_io.networks.checks import links_in, read

GEXF = (
    '<gexf xmlns="http://gexf.net/1.3" version="1.3"><graph defaultedgetype="{}"><nodes>'
    '<node id="0" label="north"/><node id="1" label="south"/></nodes>'
    '<edges><edge id="0" source="0" target="1" weight="2"/></edges></graph></gexf>'
)
PAJEK = '% note\n*Network x\n*Vertices 4\n1 "Ann Lee" 0.1 0.2\n2 Bo\n3 "Cy"\n4 "Di"\n'
GML = 'graph [ node [ id 0 label "north" ] node [ id 1 label "süd" ] {} ]'


@pytest.mark.parametrize(
    "text",
    [
        GEXF.format("directed"),
        GML.format("").replace("süd", "south"),
        '*Vertices 2\n1 "north"\n2 "south"\n',
        '{"nodes": [{"id": 0, "name": "north"}, {"id": 1, "name": "south"}], "links": []}',
    ],
)
def test_an_id_or_a_label_names_a_person(text):
    network, _ = read(text)
    first = 1 if "Vertices" in text else 0
    assert network.nodes_of(["south", first, first + 1, "north"]).tolist() == [1, 0, 1, 0]


def test_a_declared_direction_can_be_dropped_but_not_made_up():
    assert links_in(GEXF.format("directed"), reverse=True) == {(1, 0): 2}
    assert not read(GEXF.format("directed"), directed=False)[0].directed
    with pytest.raises(ValueError, match="no direction"):
        read(GEXF.format("undirected"), directed=True)


def test_gml_may_repeat_a_link_and_hold_any_letter():
    link = "edge [ source 0 target 1 value 2 ] "
    assert links_in(GML.format(2 * link)) == {("north", "süd"): 4}


@pytest.mark.parametrize(
    ("sections", "expected"),
    [
        ("*Arcs\n*Edges\n2 3 2.5 c Red\n3 4 c Blue\n", {("Bo", "Cy"): 2.5, ("Cy", "Di"): 1}),
        ("*arcs\n2 3\n*edges\n3 4\n", {("Bo", "Cy"): 1, ("Cy", "Di"): 1, ("Di", "Cy"): 1}),
        ("*Arcslist\n2 1 -3\n4\n", {("Bo", "Ann Lee"): 1, ("Bo", "Cy"): 1}),
        ("*Matrix\n0 0 0 0\n0 0 3 0\n0 0 0 0\n0 0 0 0\n", {("Bo", "Cy"): 3}),
        ("*Edges\n2 3\n*Partition sex\n*Vertices 4\n1\n2\n1\n1\n", {("Bo", "Cy"): 1}),
    ],
)
def test_pajek_s_sections_are_read(sections, expected):
    assert links_in(PAJEK + sections) == expected


def test_pajek_s_relations_are_merged_or_chosen():
    text = PAJEK + '*Arcs :1 "likes"\n2 3\n*Arcs :2 "dislikes"\n3 4\n'
    assert "'dislikes', 'likes' were merged" in read(text)[1]
    assert links_in(text, sheet="likes") == {("Bo", "Cy"): 1}


NAMES = [{"name": "a"}, {"name": "b"}]


@pytest.mark.parametrize(
    "document",
    [
        {"nodes": NAMES, "links": [{"source": 0, "target": 1, "value": 2}]},
        {"nodes": NAMES, "edges": [{"from": "a", "to": "b", "weight": 2}]},
        {"graph": {"nodes": {"a": {}, "b": {}}, "edges": [["a", "b", 2]]}},
        [{"source": "a", "target": "b", "weight": 2}],
    ],
)
def test_json_may_give_a_link_s_ends_in_several_ways(document):
    assert links_in(json.dumps(document)) == {("a", "b"): 2}


def test_matrix_market_s_people_come_in_the_order_that_stored_sweeps_have():
    text = "%%MatrixMarket matrix coordinate pattern symmetric\n5 5 2\n3 1\n4 3\n"
    assert read(text)[0].labels == (5, 3, 1, 4, 2)


def test_a_rectangular_matrix_market_file_has_two_modes():
    text = "%MatrixMarket matrix coordinate pattern general\n1 2 2\n1 1\n1 2\n"
    assert links_in(text) == {("a1", "b1"): 1, ("a1", "b2"): 1}


def zip_of(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return file.getvalue()


def test_a_zip_may_hold_a_description_beside_its_network():
    network, notes = read(zip_of({"about.txt": "By us", "net.net": PAJEK + "*Arcs\n1 2\n"}))
    assert (network.link_count, "net.net was read" in notes) == (1, True)


@pytest.mark.parametrize("write", [nx.generate_graphml, nx.generate_gexf, nx.generate_gml])
def test_a_document_is_read_in_utf_16_and_refused_unparsed_past_the_limit(write, monkeypatch):
    text = "\n".join(write(nx.path_graph(5)))
    text = '<?xml version="1.0" encoding="utf-8"?>' * text.startswith("<") + text
    assert read(text.encode("utf-16"), max_links=4)[0].link_count == 4
    monkeypatch.delattr(documents, "fromstring")
    monkeypatch.delattr(nx, "parse_gml")
    with pytest.raises(ValueError, match="too many links"):
        read(text, max_links=3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("<graphml><graph", "cannot be read as GraphML.*line 1"),
        ('{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 5}]}', "not among its nodes"),
        ('{"a": ["b", "c"]}', 'no list of "links"'),
        ('{"nodes": [', "cannot be read as JSON"),
        (PAJEK + "*Arcs\n1 5\n", "line 9.*no vertex 5"),
        (PAJEK + "*Matrix\n0 1\n", "not 4 by 4"),
        (PAJEK + PAJEK, "second network"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", "Matrix Market"),
        ("digraph G {\n a -> b\n}", "DOT"),
        ("DL n=3\nformat = edgelist1\ndata:\n1 2\n", "UCINET"),
        ("<!DOCTYPE html>\n<p>Not found</p>", "web page"),
        (gzip.compress(b"1,2\n" * 999)[:-12], "damaged"),
        (zip_of({"nodes.csv": "1\n", "edges.csv": "1,2\n"}), r"2 files \(nodes.csv, edges.csv\)"),
    ],
)
def test_a_broken_or_foreign_file_is_refused(content, message):
    with pytest.raises(ValueError, match=f"^net.*{message}"):
        read(content, "net")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_one_link_too_many_is_refused_before_any_is_stored(pack, monkeypatch):
    text = "# a path\nfrom,to\n" + "".join(f"{n},{n + 1}\n\n" for n in range(60_000))
    assert read(pack(text.encode()), max_links=60_000)[0].link_count == 60_000
    monkeypatch.delattr(register.Register, "add")
    with pytest.raises(ValueError, match=r"too many links.*59,999"):
        read(pack(text.encode()), max_links=59_999)


@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 4000001\n",
        "%%MatrixMarket matrix coordinate pattern general\n4000001 4000001 1\n1 2\n",
        "%%MatrixMarket matrix array real general\n900000 900000\n1\n",
    ],
)
def test_a_stated_size_past_the_limit_is_refused(text):
    with pytest.raises(ValueError, match="too many"):
        read(text)


def test_the_first_version_of_gexf_is_read():
    text = """<gexf xmlns="http://www.gephi.org/gexf"><graph type="static">
    <attributes class="node"><attribute id="0" title="kind" type="string"/></attributes>
    <nodes><node id="1"><attvalues><attvalue id="0" value="x"/></attvalues></node><node id="2"/>
    </nodes><edges><edge source="1" target="2"/></edges></graph></gexf>"""
    assert links_in(text) == {(1, 2): 1}
