"""Matrices, adjacency lists and rosters, as people lay them out."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from tests.diffusion_io.networks.checks import links_in, links_of, read

FAMILIES = nx.florentine_families_graph()
MATRIX = nx.to_pandas_adjacency(FAMILIES, dtype=int)
LOWER, DIAGONAL = np.tri(15, dtype=bool), np.eye(15, dtype=bool)


def contacts(form, separator):
    return "\n".join(form.format(name, separator.join(FAMILIES[name])) for name in FAMILIES)


FORMS = {
    "header alone": MATRIX.to_csv(index=False),
    "side alone": MATRIX.to_csv(header=False),
    "no corner": MATRIX.to_csv(index_label=False, sep=" "),
    "title": "Marriages, 1430\n\n" + MATRIX.to_csv(index_label="Family"),
    "blanks and crosses": MATRIX.replace({0: "", 1: "x"}).to_csv(),
    "true and false": (MATRIX > 0).to_csv(),
    "lower half": MATRIX.where(LOWER).to_csv(),
    "upper half": MATRIX.where(~LOWER).to_csv(),
    "dashes": MATRIX.astype(object).mask(DIAGONAL, "-").to_csv(),
    "columns reordered": MATRIX[sorted(MATRIX)].to_csv(),
    "R's column names": MATRIX.set_axis([f"V{n + 1}" for n in range(15)], axis=1).to_csv(),
    "columns abbreviated": MATRIX.rename(columns=lambda name: name[:4]).to_csv(),
    "one did not answer": MATRIX.astype(object)
    .drop("Medici")
    .reindex(FAMILIES)
    .to_csv(na_rep="NA"),
    "list": contacts("{} {}", " "),
    "list with colons": contacts("{}: {}", ", "),
    "list in a cell": contacts("{}\t{}", ","),
    "list with a header": "node,neighbors\n" + contacts("{},{}", ","),
    "list in brackets": "node,neighbors\n" + contacts("{},\"['{}']\"", "', '"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_layout_is_the_same_network(form):
    network, _ = read(FORMS[form])
    assert not network.directed
    assert sorted(network.labels) == sorted(FAMILIES)
    assert links_of(network) == links_of(FAMILIES)


def test_an_asymmetric_matrix_runs_from_row_to_column():
    text = ",a,b,c\na,0,2,0\nb,0,0,NA\nc,5,0,0\n"
    network, notes = read(text)
    assert links_of(network) == {("a", "b"): 2, ("c", "a"): 5}
    assert "1 missing cell taken for no link" in notes
    assert "--reverse" in notes
    assert links_in(text, reverse=True) == {("b", "a"): 2, ("a", "c"): 5}


def test_a_symmetric_matrix_keeps_each_weight_once_and_can_be_given_arcs():
    text = "0 2 0\n2 0 3\n0 3 0\n"
    assert links_in(text) == {(1, 2): 2, (2, 3): 3}
    assert links_in(text, directed=True) == {(1, 2): 2, (2, 1): 2, (2, 3): 3, (3, 2): 3}


def test_numbers_can_be_a_matrix_s_labels():
    assert links_in("0,1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n") == {(1, 2): 1, (2, 3): 1}


def test_three_weighted_links_are_no_matrix_unless_the_user_says_so():
    text = "1 2 3\n2 3 1\n3 1 2\n"
    assert links_in(text) == {(1, 2): 3, (2, 3): 1, (1, 3): 2}
    assert links_in(text, format="matrix") == {(1, 2): 2, (2, 3): 1, (1, 3): 3}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (MATRIX.assign(Total=MATRIX.sum()).to_csv(), {}, "rows and columns do not match"),
        (MATRIX[:-1].to_csv(), {"format": "matrix"}, "no square"),
        (",a,b,Total\na,0,1,1\nb,1,0,1\nTotal,1,1,2\n", {}, "totals"),
        (",a,b,c\na,0,1,-9\nb,1,0,1\nc,0,1,0\n", {}, "line 2 has -9.*--nobody"),
        ("id,friend1,friend2\n1,2,3\n2,1,3\n1,3,2\n", {}, "line 4: '1' answers a second time"),
        ("id,friend1,friend2\n1,2,3\n2,1,3\n,1,2\n", {}, "line 4 has no respondent"),
        ("id,friend1,friend2,advice1,advice2\n1,2,3,3,2\n2,1,3,1,3\n", {}, "several questions"),
    ],
)
def test_a_doubtful_table_is_refused(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


NAMED = {name: list(FAMILIES[name])[:3] for name in FAMILIES}
ANSWERS = pd.DataFrame([[name, *friends, "", ""][:4] for name, friends in NAMED.items()])
INFLUENCE = {(friend, name): 1 for name, friends in NAMED.items() for friend in friends}


@pytest.mark.parametrize(
    "header",
    [
        "id,friend1,friend2,friend3",
        "ego,alter1,alter2,alter3",
        "Name,Best friend,Second friend,Third friend",
        "Respondent,Q4_1,Q4_2,Q4_3",
        "Student,1st choice,2nd choice,3rd choice",
        "Name,Friends,,",
        "Name,Likes,Admires,Asks",
    ],
)
def test_in_a_roster_those_named_influence_those_who_name_them(header):
    network, _ = read(f"{header}\n{ANSWERS.to_csv(index=False, header=False)}")
    assert links_of(network) == INFLUENCE
    assert "those named influence those who name them" in network.describe()


def test_a_roster_s_respondent_may_come_last():
    rows = ANSWERS[[1, 2, 3, 0]].to_csv(index=False, header=False)
    assert links_in(f"friend1,friend2,friend3,name\n{rows}") == INFLUENCE


def test_a_form_s_questions_on_one_topic_are_all_read_and_named():
    header = "Your name,Best friend,Second best friend,Name another friend,Age"
    network, _ = read(f"{header}\n{ANSWERS.assign(age=12).to_csv(index=False, header=False)}")
    assert links_of(network) == INFLUENCE
    assert "'Second best friend', 'Name another friend')" in network.describe()


def test_a_matrix_of_ties_with_a_gap_has_no_weights():
    assert read(",a,b,c\na,NA,1,0\nb,1,NA,1\nc,0,1,NA\n")[0].weights is None


def test_a_roster_may_list_everyone_in_one_cell():
    rows = [f"{name},{'; '.join(friends)}" for name, friends in NAMED.items()]
    assert links_in("\n".join(["Name,Friends", *rows])) == INFLUENCE


def test_a_roster_s_other_columns_and_codes_are_no_people():
    text = "class,pupil,sex,nom1,nom2,age\n1,1,2,2,0,3\n1,2,1,7,-9,3\n1,3,1,99,99,2\n"
    network, notes = read(text, reverse=False)
    assert network.labels == (1, 2, 7, 3)
    assert set(links_of(network)) == {(1, 2), (2, 7)}
    assert "-9 or 0 or 99 is no respondent" in notes
    assert "1 of those named have no row, such as '7'" in notes
    assert len(read(text, nobody=[-9])[0]) == 6


def test_one_of_a_roster_s_questions_can_be_chosen():
    text = "id,friend1,friend2,advice1,advice2\n1,2,3,3,\n2,1,3,,\n"
    assert links_in(text, format="roster", columns=["id", "advice1", "advice2"]) == {(3, 1): 1}


def test_a_matrix_may_spell_a_label_two_ways():
    text = (MATRIX + 1).mask(DIAGONAL).rename(columns={"Pazzi": "Pazzi family"}).to_csv()
    network, notes = read(text)
    assert sorted(network.labels) == sorted(FAMILIES)
    assert "title" not in notes


@pytest.mark.parametrize("options", [{}, {"format": "matrix"}])
def test_a_cross_table_that_happens_to_be_square_is_not_read_by_position(options):
    with pytest.raises(ValueError, match="'A' has only a row or only a column"):
        read("n,B,C,D,E\nA,1,0,0,1\nB,0,1,1,0\nC,1,0,0,0\nD,0,0,1,0\n", **options)


def test_a_matrix_under_its_column_numbers_may_have_self_links():
    ratings = np.random.default_rng(0).integers(1, 5, (6, 6))
    network, _ = read(pd.DataFrame(ratings, columns=range(1, 7)).to_csv(index=False))
    assert len(links_of(network)) == 30


def test_a_roster_may_have_a_header_wider_than_its_usual_row():
    text = "photo,friend1,friend2,friend3\n1,2,,\n2,3,,\n3,1,,\n4,1,2,\n"
    assert links_in(text).keys() == {(2, 1), (3, 2), (1, 3), (1, 4), (2, 4)}


@pytest.mark.parametrize(
    "text",
    ["id,friend,adviser\n1,2,3\n2,1,3\n3,1,4\n", "friend2,friend1,id\n3,2,1\n3,1,2\n4,1,3\n"],
)
def test_two_who_are_named_are_not_taken_for_a_link(text):
    with pytest.raises(ValueError, match="--format roster"):
        read(text)


@pytest.mark.parametrize("header", ["id,friend1,friend2", "source,target,weight"])
def test_a_row_of_totals_is_nobody(header):
    assert read(f"{header}\n1,2,3\n2,3,1\n3,1,2\nTotal,6,6\n")[0].labels == (1, 2, 3)
