import io

import networkx as nx
import pandas as pd
import pytest

from batch import read_graph

LINKS = [("José", "Zoë"), ("Zoë", "François"), ("François", "Jürgen"), ("José", "Jürgen")]
NUMBERED = [(10, 2), (2, 3), (3, 4), (10, 4)]

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def lines(links, separator=",", extra=""):
    return "".join(f"{a}{separator}{b}{extra}\n" for a, b in links)


def assert_is(network, links):
    assert list(network.labels) == list(nx.DiGraph(links))
    assert set(network.to_networkx().edges) == set(links)


FORMS = {
    "plain": lambda links: lines(links).encode(),
    "header": lambda links: ("source,target\n" + lines(links)).encode(),
    "generic header": lambda links: ("Person A,Person B\n" + lines(links)).encode(),
    "title": lambda links: ("Friends of class 4\n\n" + lines(links)).encode(),
    "padded title": lambda links: ("Friends;\n;\nFrom;To\n" + lines(links, ";", "\n;")).encode(),
    "utf-16 tabs": lambda links: lines(links, "\t", "\r").encode("utf-16"),
    "code page": lambda links: lines(links, ";").encode("cp1252"),
    "comments": lambda links: ("# FromNodeId ToNodeId\n" + lines(links, "  ", " # met")).encode(),
    "spaces, title": lambda links: ("Friends of class 4\n" + lines(links, " ")).encode(),
    "weights": lambda links: ("who,whom,strength\n" + lines(links, extra=",2.5")).encode(),
    "networkx": lambda links: lines(links, " ", " {'weight': 2}").encode(),
    "pandas": lambda links: pd.DataFrame(links, columns=["source", "target"]).to_csv().encode(),
    "link ids": lambda links: (
        "edge_id,person_a,person_b\n"
        + "".join(f"{90 + i},{a},{b}\n" for i, (a, b) in enumerate(links))
    ).encode(),
    "swapped": lambda links: ("target,source\n" + lines(link[::-1] for link in links)).encode(),
}


@pytest.mark.parametrize("links", [LINKS, NUMBERED], ids=["names", "numbers"])
@pytest.mark.parametrize("form", FORMS)
def test_an_edge_list_as_people_save_it_is_the_same_network(form, links):
    assert_is(read_graph(FORMS[form](links), directed=True), links)


def test_a_workbook_is_read():
    file = io.BytesIO()
    pd.DataFrame(NUMBERED, columns=["wer", "wen"]).to_excel(file, index=False)
    assert_is(read_graph(file.getvalue(), directed=True), NUMBERED)


@pytest.mark.parametrize("links", [LINKS, NUMBERED], ids=["names", "numbers"])
@pytest.mark.parametrize(
    ("suffix", "write"), [("graphml", nx.write_graphml), ("gexf", nx.write_gexf)]
)
def test_xml_formats_say_their_own_direction(tmp_path, suffix, write, links):
    write(nx.DiGraph(links), tmp_path / f"g.{suffix}")
    assert_is(read_graph(tmp_path / f"g.{suffix}"), links)
    assert not read_graph(tmp_path / f"g.{suffix}", directed=False).directed


def test_gephi_s_gexf_is_read():
    text = (
        '<gexf xmlns="http://gexf.net/1.3" version="1.3"><graph defaultedgetype="directed">'
        '<nodes><node id="a"/><node id="b"/></nodes>'
        '<edges><edge id="0" source="a" target="b"/></edges></graph></gexf>'
    )
    assert_is(read_graph(text.encode(), name="g.gexf"), [("a", "b")])


def test_labels_that_look_like_missing_values_or_numbers_are_kept():
    assert read_graph(b"NA,007\n007,7\nnull,NA").labels == ("NA", "007", "7", "null")


def test_a_column_of_floats_names_the_same_nodes():
    assert_is(read_graph(b"1,2.0\n2,3.0\n3,1.0", directed=True), [(1, 2), (2, 3), (3, 1)])


def test_labels_that_differ_only_in_case_get_a_notice():
    with pytest.warns(UserWarning, match="'Bob' and 'bob' count as two"):
        read_graph(b"Ann,Bob\nbob,Ann")


def test_nodes_named_like_columns_are_not_a_header():
    assert read_graph(b"node1,node2\nnode2,node3").link_count == 2


def test_a_first_row_that_could_be_either_is_asked_about():
    text = ("wer,wen\n" + lines(LINKS)).encode()
    with pytest.raises(ValueError, match=r"line 1.*--header or --no-header"):
        read_graph(text)
    assert read_graph(text, header=True).link_count == 4
    assert read_graph(text, header=False).link_count == 5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\nb,c\n\nd\nc,a\n", "line 4"),
        ("a,b\nb,c\n,d\nc,a\n", "line 3"),
        ("7\n1 2\n2 3\n3 1\n", "line 1"),
        ("a\na b\nb c\nc a\n", "line 1"),
        ("a b\nb c\nNew York a\nc a\n", "line 3"),
        ("Ann,Bob,Cy,Di\nBob,Cy\nCy,Di\n", "line 1"),
        ("source,target\n", "no links"),
        ("", "empty"),
        ("0,1,1\n1,0,0\n1,0,0\n", "matrix"),
        (",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\n", "matrix"),
    ],
)
def test_a_malformed_file_is_refused_with_the_place(text, message):
    with pytest.raises(ValueError, match=message):
        read_graph(text.encode())


def test_broken_xml_is_refused():
    with pytest.raises(ValueError, match=r"g\.graphml cannot be read.*line 1"):
        read_graph(b"<graphml><graph", name="g.graphml")


def test_the_command_tells_who_adopted_when(tmp_path, python_m):
    (tmp_path / "g.csv").write_text("=1+1,Zoë Ek,1\nZoë Ek,Bo,1\nBo,Bo,1\n", encoding="utf-8")
    (tmp_path / "first.txt").write_text("Zoë Ek\n", encoding="utf-8")
    arguments = ["--graph", "g.csv", "--directed", "--innovators", "first.txt", "--out", "who.csv"]
    told = python_m("batch.adopters", *arguments).stderr
    assert "1 self-link set aside" in told
    assert "weights" in told
    assert (tmp_path / "who.csv").read_text(encoding="utf-8-sig").splitlines() == [
        "node,kind,adoption_tick",
        "'=1+1,imitator,-1",
        "Zoë Ek,innovator,0",
        "Bo,imitator,1",
    ]
    assert "exists already" in python_m("batch.adopters", *arguments, status=2).stderr
