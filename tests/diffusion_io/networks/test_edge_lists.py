import io

import networkx as nx
import pandas as pd
import pytest

from diffusion_io.networks.streaming import source
from tests.diffusion_io.networks.checks import links_in, links_of, read

LINKS = [("José", "Zoë"), ("Zoë", "François"), ("François", "Jürgen"), ("José", "Jürgen")]
NUMBERED = [(10, 2), (2, 3), (3, 4), (10, 4)]
CLUB = list(nx.karate_club_graph().edges)


def lines(links, separator=",", extra="", before=""):
    return "".join(f"{before}{a}{separator}{b}{extra}\n" for a, b in links)


def indexed(links, form):
    return "".join(form.format(n, a, b) + "\n" for n, (a, b) in enumerate(links, 1))


def workbook(**sheets):
    file = io.BytesIO()
    with pd.ExcelWriter(file) as writer:
        for title, rows in sheets.items():
            pd.DataFrame(rows).to_excel(writer, sheet_name=title, index=False, header=False)
    return file.getvalue()


FORMS = {
    "plain": lines,
    "header": lambda links: "source,target\n" + lines(links),
    "generic header": lambda links: "Person A,Person B\n" + lines(links),
    "school header": lambda links: "Student,Friend\n" + lines(links),
    "numbered header": lambda links: "hero1,hero2\n" + lines(links),
    "title": lambda links: "Friends of class 4\n\n" + lines(links),
    "padded title": lambda links: "Friends;\n;\nFrom;To\n" + lines(links, ";", "\n;"),
    "footer": lambda links: "from,to\n" + lines(links) + "\nSource: a survey\nTotal,,4\n",
    "joined": lambda links: "".join("from,to\n" + lines(part) for part in (links[:2], links[2:])),
    "utf-16 tabs": lambda links: lines(links, "\t", "\r").encode("utf-16"),
    "code page": lambda links: lines(links, ";").encode("cp1252"),
    "comments": lambda links: "# FromNodeId ToNodeId\n" + lines(links, "  ", " # met"),
    "header in a comment": lambda links: "# time, source, target\n" + lines(links, before="5,"),
    "spaces, title": lambda links: "Friends of class 4\n" + lines(links, " "),
    "weights": lambda links: "who,whom,strength\n" + lines(links, extra=",2.5"),
    "networkx": lambda links: lines(links, " ", " {'since': 2001, 'weight': 2}"),
    "pandas": lambda links: pd.DataFrame(links, columns=["source", "target"]).to_csv(),
    "pandas, unnamed": lambda links: pd.DataFrame(links).to_csv(),
    "R": lambda links: '"V1" "V2"\n' + indexed(links, '"{}" "{}" "{}"'),
    "link ids": lambda links: "edge_id,person_a,person_b\n" + indexed(links, "9{},{},{}"),
    "groups": lambda links: "year,village,a,b\n" + lines(links, before="2001,3,"),
    "spans": lambda links: "start,end,node1,node2\n" + lines(links, before="2,3,"),
    "swapped": lambda links: "target,source\n" + lines(link[::-1] for link in links),
    "markdown": lambda links: f"```csv\n{lines(links)}```\n",
    "named counts": lambda links: "nodes 4\nedges 4\n" * (links is NUMBERED) + lines(links, " "),
    "workbook": lambda links: workbook(Sheet1=[("from", "to"), *links]),
    "cover sheet": lambda links: workbook(About=[("By", "us"), ("In", 2020)], Data=links),
}


@pytest.mark.parametrize("links", [LINKS, NUMBERED], ids=["names", "numbers"])
@pytest.mark.parametrize("form", FORMS)
def test_an_edge_list_as_people_save_it_is_the_same_network(form, links):
    network, _ = read(FORMS[form](links), directed=True)
    assert list(network.labels) == list(nx.DiGraph(links))
    assert set(links_of(network)) == set(links)


@pytest.mark.parametrize("counts", ["34 78", "78 34", "34 34 78", "34", "78", "34\n78"])
def test_a_line_of_counts_is_no_link(counts):
    network, _ = read(f"{counts}\n{lines(CLUB, ' ')}")
    assert (len(network), network.link_count) == (34, 78)


def test_a_stated_number_of_people_brings_in_those_with_no_links():
    assert read(f"36 78\n{lines(CLUB, ' ')}")[0].labels[-2:] == (34, 35)
    network, notes = read("# Nodes: 5000 Edges: 9000\n1 2\n2 3\n")
    assert len(network) == 3
    assert "5,000 people, but names 3" in notes


def test_labels_that_look_like_numbers_are_kept_and_7_is_7_point_0():
    assert read("Na,007\n007,7\nNan,Na")[0].labels == ("Na", "007", "7", "Nan")
    assert read("1,2.0\n2,3.0\n3,1.0")[0].labels == (1, 2, 3)
    assert read("1e+05,2\n2,3\n3,100000")[0].labels == (100_000, 2, 3)


def test_na_is_nobody_unless_the_user_says_otherwise():
    text = "from,to\nZA,NA\nZA,BW\nAO,\n,ZM\n"
    network, notes = read(text)
    assert (network.labels, network.link_count) == (("ZA", "BW", "AO", "ZM"), 1)
    assert "'NA' was taken for nobody" in notes
    assert "'ZM' is alone" in notes
    assert links_in(text, nobody=[""]) == {("NA", "ZA"): 1, ("BW", "ZA"): 1}
    assert links_in("1,2\n3,-9\n", nobody=[-9]) == {(1, 2): 1}


def test_labels_that_differ_only_in_case_get_a_notice():
    assert "'Bob' and 'bob' count as two" in read("Ann,Bob\nbob,Ann")[1]


@pytest.mark.parametrize("text", ["node1,node2\nnode2,node3", "I,J\nA,B", "n3,n4\nn5,n6"])
def test_people_named_like_columns_are_not_a_header(text):
    assert len(links_in(text)) == 2


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("from,to,weight\na,b,2\nb,c,0\nc,d,0.5\nb,a,1", {("a", "b"): 3, ("c", "d"): 0.5}),
        ("from;to;weight\na;b;2,5\nb;c;", {("a", "b"): 2.5, ("b", "c"): 1}),
        ("from,to,tie\na,b,yes\nb,c,no\nc,d,NA", {("a", "b"): 1}),
        ("from,to,friend\na,b,1\nb,c,0", {("a", "b"): 1}),
        ("from,to,count,weight\na,b,0,4\nb,c,1,5", {("a", "b"): 4, ("b", "c"): 5}),
        ("from,to,year\na,b,0\nb,c,3", {("a", "b"): 1, ("b", "c"): 1}),
        ("from,to,distance\na,b,9\nb,c,3", {("a", "b"): 1, ("b", "c"): 1}),
        ("a b 1500000000\nb c 1500000060", {("a", "b"): 1, ("b", "c"): 1}),
        ("a b 5\nb c -1", {("a", "b"): 1, ("b", "c"): 1}),
    ],
)
def test_weights_are_kept_where_they_are_weights(text, weights):
    assert links_in(text) == weights


def test_zeros_in_an_unnamed_third_column_are_no_links_unless_the_user_says_so():
    text = "a b 0\nb c 5\nc a 2\n"
    network, notes = read(text)
    assert (network.link_count, "(--columns 1 2)" in notes) == (2, True)
    assert len(links_in(text, columns=[1, 2])) == 3


def test_a_clock_that_starts_at_0_loses_no_link():
    text = "".join(f"{a} {b} {100 * time}\n" for time, (a, b) in enumerate(CLUB))
    assert list(links_in(text).values()) == [1] * 78


def test_a_stated_direction_is_honoured_and_can_be_dropped_or_reversed():
    text = "# Directed graph\n1 2\n3 2\n"
    assert set(links_in(text)) == {(1, 2), (3, 2)}
    assert set(links_in(text, reverse=True)) == {(2, 1), (2, 3)}
    assert not read(text, directed=False)[0].directed
    mixed = "Source,Target,Type,Weight\na,b,Directed,2\nb,,,\nb,c,Undirected,3\n"
    assert links_in(mixed) == {("a", "b"): 2, ("b", "c"): 3, ("c", "b"): 3}


def test_the_two_modes_of_an_edge_list_stay_apart():
    expected = {("a1", "b1"): 1, ("a2", "b1"): 1}
    assert links_in("user,movie\n1,1\n2,1\n") == expected
    assert links_in("1,1\n2,1\n", format="two-mode-edges") == expected


@pytest.mark.parametrize(
    ("text", "advice", "options", "links"),
    [
        ("wer,wen\n" + lines(LINKS), "line 1.*--header", {"header": True}, 4),
        ("wer,wen\n" + lines(LINKS), "--no-header", {"header": False}, 5),
        ("4 3\n0 1\n1 2\n2 3\n", "counts.*--header", {"header": True}, 3),
        (lines(CLUB, before="2020-01-05,"), "--columns", {"columns": [2, 3]}, 78),
        (indexed(CLUB, "{1} -> {2}"), "--columns 1 3", {"columns": ["1", "3"]}, 78),
        ("ego,alter,x,y\n1,2,0,1\n1,3,1,1\n", "'x'", {"columns": ["ego", "Alter", "x"]}, 1),
        ("id,name\n1,Ann\n2,Bo\n", "list of people", {"columns": ["id", "name"]}, 2),
        ("a b\nb c\nNew York a\nc a\n", "line 3", {"format": "adjacency-list"}, 5),
        ("i,j,edge\n1,2,1\n1,3,0\n4,5,1\n", "'edge'", {"columns": ["i", "j", "edge"]}, 2),
        ("1,2\n2,3\n", "no direction", {"reverse": True, "directed": True}, 2),
    ],
)
def test_what_is_open_is_asked_and_the_advice_settles_it(text, advice, options, links):
    with pytest.raises(ValueError, match=advice):
        read(text, reverse=options.get("reverse"))
    assert len(links_in(text, **options)) == links


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("from,to\na,b\nb,c\nLee, Ann,a\n", {}, "line 4: expected 2 cells"),
        ("Ann Lee Bo Ek\nBo Ek Cy Ng\n", {}, "names may hold spaces"),
        ("(1, 2)\n(2, 3)\n", {}, "brackets"),
        ("year,sales\n2001,5\n2002,8\n", {}, "no two columns"),
        ("from,to,w\na,b,1\nb,c,2\nc,d,3\nd,e,4x\n", {}, "'4x' on line 5"),
        ("id,age,sex\n" + "".join(f"{n},{n * 7 % 20},f\n" for n in range(30)), {}, "of people"),
        ("id,sex,grade,ses\n" + indexed(CLUB, "{0},f,{1},{2}"), {}, "list of people"),
        (
            "A letter on my network.\nIt has friends, and more.\nThanks a lot, all\n",
            {},
            "line|no links",
        ),
        ("source,target\n", {}, "no links"),
        ("Ann\nBo\nCy\n", {}, "no links"),
        ("", {}, "empty"),
        ("from,to\na,b\n", {"columns": ["from", "too"]}, "no column 'too'.*'from', 'to'"),
        ("from,to\na,b\n", {"columns": ["from", 1]}, "different columns"),
        ("from,to\na,b\n", {"sheet": "Links"}, "no workbook"),
        ("from,to\na,b\n", {"format": "csv"}, "one of edges"),
    ],
)
def test_a_malformed_file_is_refused_with_the_cause(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


def test_a_workbook_s_sheet_of_links_is_found_or_chosen():
    book = workbook(Wave1=[(1, 2), (2, 3)], Links=[(7, 8), (8, 9)], Nodes=[("id",), (7,)])
    network, notes = read(book)
    assert network.labels == (7, 8, 9)
    assert "'Wave1', 'Nodes' (--sheet)" in notes
    assert "--people" in notes
    assert read(book, sheet="Wave1")[0].labels == (1, 2, 3)


def test_a_long_file_keeps_its_quotes_gaps_and_line_numbers(monkeypatch):
    monkeypatch.setattr(source, "CHUNK", 200)
    text = "from,to,note,weight\n" + lines(CLUB, extra=",,2")
    text += '# more\n\n"Lee, Ann", 0 ,"two\nlines",3\nfrom,to,note,weight\n'
    links = links_in(text)
    assert (len(links), links["0", "Lee, Ann"], links["32", "33"]) == (79, 3, 2)
    with pytest.raises(ValueError, match="line 85: expected 4"):
        read(text + "a,b,c,1,d\n")
    with pytest.raises(ValueError, match="line 85 opens a quote"):
        read(text + '"a,b\n')


def test_a_first_row_whose_people_return_much_later_is_a_link(monkeypatch):
    monkeypatch.setattr(source, "CHUNK", 200)
    assert len(links_in("Ann,Bo\n" + indexed(CLUB, "p{1},p{2}") + "Bo,p1\n")) == 80


@pytest.mark.parametrize("mark", "#%")
@pytest.mark.parametrize("more", [0, 40_000])
def test_a_line_inside_a_quoted_cell_is_no_comment(mark, more):
    text = "from,to,text\n" + "a,b,hi\n" * more + f'a,b,"hi\n{mark} tag"\nb,c,"ho"\nc,d,"ha"\n'
    assert links_in(text).keys() == {("a", "b"), ("b", "c"), ("c", "d")}


def test_a_line_of_counts_may_stand_above_long_ids():
    text = "30 30\n" + "".join(f"{9000 + n} {9001 + n}\n" for n in range(30))
    network, notes = read(text)
    assert len(network) == 31
    assert "it says it has 30 people" in notes


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("8.85868E+17,12\n12,13\n", "rounded ids"),
        ("sender,receiver\na,b\nb,a\nb,c\n", "--directed"),
        ('from,to,weight\na,b,"1,200"\nb,c,"1,300"\n', "--decimal"),
        ("from,to\n1,2\n\uff11,3\n", "count as two people"),
    ],
)
def test_what_may_not_be_meant_is_noted(text, note):
    assert note in read(text)[1]


def test_ids_that_start_again_in_each_village_are_not_merged():
    text = "village,ego,alter\nA,1,2\nA,2,3\nB,1,3\nB,2,1\n"
    with pytest.raises(ValueError, match="more than one 'village'"):
        read(text)
    assert len(read(text, columns=["ego", "alter"])[0]) == 3


def test_a_trait_beside_a_person_is_not_the_other_end():
    rows = "".join(f"p{n % 8},family{n % 4},b{n % 7}\n" for n in range(30))
    with pytest.raises(ValueError, match="'family' seems to describe those in 'plant'"):
        read("plant,family,bee\n" + rows, header=True)
