"""Files that are easy to read wrongly, with their right values worked by hand."""

import zipfile
from pathlib import Path

import pytest

from analysis import read_series
from batch import read_graph, read_people
from diffusion_io.networks import people
from tests.diffusion_io.networks.checks import links_in, read

FILES = Path(__file__).parent / "misread"
REGIONS = {"France": [3, 8, 20, 31], "Spain": [1, 2, 9, 30], "Japan": [7, 19, 22, 12]}


def by_region(regions):
    rows = (
        f"{name},{2001 + t},{n}\n" for name, sold in regions.items() for t, n in enumerate(sold)
    )
    return ("Place,Year,Units\n" + "".join(rows)).encode()


@pytest.mark.parametrize(
    ("name", "options", "first", "last"),
    [
        ("two_tables.csv", {"column": "kettles"}, ("2010", 2), ("2019", 33)),
        ("two_tables.csv", {"column": "radios"}, ("1990", 5), ("1999", 30)),
        ("na_padding.csv", {"column": "radios"}, ("2015Q1", 5), ("2017Q2", 30)),
        ("strict.xlsx", {}, ("2010", 5), ("2019", 26)),
    ],
)
def test_a_series_has_its_own_periods(name, options, first, last):
    series = read_series(FILES / name, **options)
    dated = list(zip(series.labels, series.values, strict=True))
    assert (dated[0], dated[-1], len(dated)) == (first, last, 10)


def test_tables_side_by_side_may_differ_in_length_and_in_period():
    text = b"Year,a,,Month,b\n2001,1,,2020-01,5\n2002,4,,2020-02,6\n2003,9,,2020-03,8\n,,,2020-04,3"
    assert read_series(text, column="a").labels == ["2001", "2002", "2003"]
    assert read_series(text, column="b").values == (5, 6, 8, 3)


@pytest.mark.parametrize(
    "days",
    [
        "14-Mar 15-Mar 16-Mar",
        "02-Jan 09-Jan 06-Feb",
        "Mar/14 Mar/15 Mar/16",
        "Mar-30 Mar-31 Apr-01",
    ],
)
def test_a_day_is_not_taken_for_a_year(days):
    text = "".join(f"{day},{n}\n" for day, n in zip(days.split(), (5, 9, 20), strict=True))
    with pytest.raises(ValueError, match="days with no year"):
        read_series(text.encode())


def test_a_year_of_two_digits_is_still_a_year():
    assert read_series(b"7/31/67,5\n7/31/68,9\n7/31/69,20").labels == ["1967", "1968", "1969"]
    assert read_series(b"19-Nov,5\n19-Dec,9\n20-Jan,20").labels[-1] == "2020-01"
    series = read_series(b"Mar-14,5\nMar-15,9\nMar-16,20")  # financial years
    assert (series.labels[0], "If it is a day" in series.notes[0]) == ("2014", True)


@pytest.mark.parametrize(
    ("header", "row", "first"),
    [
        ("a,Year,n,Year", "{square},{old},{cube},{new}", "2011"),
        ("a,b,c,n", "{old},{square},{new},{cube}", "2011"),
        ("year,a,t,n", "{old},{square},{t},{cube}", "2001"),  # one table, with a count in it
    ],
)
def test_a_column_goes_by_the_years_of_its_own_table(header, row, first):
    rows = [
        row.format(t=t, square=t**2, cube=t**3, old=2000 + t, new=2010 + t) for t in range(1, 8)
    ]
    assert read_series("\n".join([header, *rows]).encode(), column="n").labels[0] == first


def test_ages_are_not_added_up_even_if_no_two_sales_share_a_day():
    rows = "".join(
        f"2020-0{month}-{day},{day + 20}\n" for month in "1234" for day in (11, 12, 19, 28)
    )
    with pytest.raises(ValueError, match="--column rows"):
        read_series(f"created,age\n{rows}".encode(), per="month")


def test_a_month_s_sum_among_single_sales_is_not_added_to_them():
    rows = (
        f"2020-0{m}-03,a,{m}\n2020-0{m}-03,a,1\n2020-0{m}-28,End,{m + 1}\n" for m in range(1, 6)
    )
    with pytest.raises(ValueError, match="adding 'End'"):
        read_series("".join(["date,item,units\n", *rows]).encode(), per="month")


def test_a_first_month_of_one_day_gets_a_note():
    series = read_series(FILES / "first_day_only.csv", per="month")
    assert "2021-01 has sales only from 2021-01-31 on." in series.notes


@pytest.mark.parametrize("header", ["parameter", "kind"])
def test_unlike_measures_are_never_added(header):
    data = (FILES / "mixed_units.csv").read_bytes().replace(b"parameter", header.encode())
    with pytest.raises(ValueError, match="different measures"):
        read_series(data, column="North / value", per="year")
    assert read_series(data, column="North / sales", per="year").values[:2] == (50, 90)


@pytest.mark.parametrize("more", [0, 20])
def test_a_subtotal_is_known_by_its_values(more):
    regions = REGIONS | {f"Isle {n}": [n, 50, 2 * n, 70] for n in range(more)}
    total = sum(sold[0] for sold in regions.values())
    assert read_series(by_region(regions), column="Units", per="year").values[0] == total
    with pytest.raises(ValueError, match=r"adding 'Europe'.*twice"):
        read_series(by_region({"Europe": [4, 10, 29, 61]} | regions), column="Units", per="year")


def test_formulas_that_were_never_worked_out_are_pointed_out(tmp_path):
    assert "has 2, such as in cell B10" in read_series(FILES / "uncalculated.xlsx").notes[0]
    with (
        zipfile.ZipFile(FILES / "uncalculated.xlsx") as old,
        zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<v />", b"<v>40</v>"))
    series = read_series(tmp_path / "saved.xlsx")
    assert (series.values[-1], series.notes) == (40, ())


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("exponent.gml", {(0, 1): 0.00002, (1, 2): 0.5}),
        ("nested.graphml", dict.fromkeys(map(tuple, ["ab", "bc", "cd", "de"]), 1)),
        ("key_for_all.graphml", {("a", "b"): 5, ("b", "c"): 2}),
        ("fortran.mtx", {(1, 2): 150, (2, 3): 0.2}),
        ("comment.net", {("a", "b"): 1}),
        ("hex_colour.gexf", {("a", "b"): 1}),
        ("date_time.gexf", {("a", "b"): 1}),
        ("each_directed.gexf", {("a", "b"): 1}),
        ("nbsp_links.csv", {("Ann Lee", "Bo"): 1, ("Ann Lee", "Cy"): 1}),
    ],
)
def test_a_network_has_its_links_and_weights(name, expected):
    found = links_in(FILES / name)
    assert {
        tuple(str(end).replace("\xa0", " ") for end in link): w for link, w in found.items()
    } == {tuple(map(str, link)): weight for link, weight in expected.items()}


def test_a_document_may_mix_directions():
    text = (
        (FILES / "key_for_all.graphml")
        .read_text()
        .replace('"b"/><edge', '"b" directed="true"/><edge')
    )
    assert links_in(text) == {("a", "b"): 5, ("b", "c"): 2, ("c", "b"): 2}


@pytest.mark.parametrize("format", [None, "adjacency-list"])
def test_rows_may_stand_for_people_by_their_numbers(format):
    network, _ = read(FILES / "neighbours_no_id.csv", format=format)
    assert (len(network), network.link_count) == (30, 81)


@pytest.mark.parametrize(
    ("text", "last"), [("2 3 4\n1 3\n\n1 2\n1", 4), ("2 3 5\n1 3\n1 2\n\n1", 5)]
)
def test_an_empty_line_among_numbered_rows_is_a_person_only_if_the_links_show_it(text, last):
    assert links_in(text).keys() == {(1, 2), (1, 3), (2, 3), (1, last)}


@pytest.mark.parametrize(
    ("field", "value"), [("integer", "0.5"), ("real", "1,5"), ("real", "1.5+02"), ("real", "2x")]
)
def test_matrix_market_s_numbers_are_read_whole_or_refused(field, value):
    with pytest.raises(ValueError, match=f"line 4 has a value that is no plain {field}"):
        read(f"%%MatrixMarket matrix coordinate {field} symmetric\n3 3 2\n2 1 1\n3 2 {value}\n")


def test_a_refusal_has_one_full_stop():
    with pytest.raises(ValueError, match=r"links\.$"):
        read(FILES / "too_many.net")


def test_people_match_whatever_their_spaces_or_else_an_id_from_each_file_is_shown(tmp_path):
    file, graph = tmp_path / "people.csv", read_graph(b"from,to\nAnn Lee,Bo\n")
    file.write_text("id,alpha\nAnn\xa0Lee,0.5\nBo,0.25\n", "utf-8")
    assert read_people(file, graph)["alpha"] == {"Ann Lee": 0.5, "Bo": 0.25}
    file.write_text("id,age\n7,30\n8,41\n")
    with pytest.raises(ValueError, match="it has '7', and the network has 'Ann Lee'"):
        read_people(file, graph)


def test_one_person_too_many_is_refused(tmp_path):
    file = tmp_path / "people.csv"
    file.write_text("id,age\n" + "".join(f"{n},30\n" for n in range(20_000)))
    assert len(people.read_people_table(file, {"1"}, None, 20_000).labels) == 20_000
    with pytest.raises(ValueError, match=r"too many people.*19,999"):
        people.read_people_table(file, {"1"}, None, 19_999)
