"""An error offers an option only if the file reads soundly with it. Each offer is followed here."""

import re
import shlex
from pathlib import Path

import pytest

from analysis import fit_series, read_series
from analysis.fit import main as fit
from batch.adopters import main as adopters
from diffusion_io.advice import Offer, Question, with_advice

FILES = Path(__file__).parent / "misread"
YEARS = "year,sales\n" + "".join(f"{2001 + t},{n}\n" for t, n in enumerate([5, 9, 20, 31, 18, 7]))
RING = "".join(f"{n},{(n + 1) % 9}\n" for n in range(9))


def offers(command, arguments, capsys):
    """The flags that a refusal offers. The command must run with each set of them."""
    assert command(arguments) == 2
    found = re.findall(r"say so \((.*?)\)\.", capsys.readouterr().err)
    for flags in found:
        assert command([*arguments, *shlex.split(flags)]) == 0, capsys.readouterr().err
    return found


def saved(content, folder, name="file.csv"):
    if "\n" not in content:
        return str(FILES / content)
    (folder / name).write_text(content)
    return str(folder / name)


@pytest.mark.parametrize(
    ("content", "flags", "expected"),
    [
        ("signups_one_number.csv", "", ["--column rows --per month"]),
        ("signups_one_number.csv", "--per month", ["--column rows"]),
        ("signups.csv", "", ["--column rows --per month"]),
        ("first_day_only.csv", "", ["--per month"]),
        ("mixed_units.csv", "--column North --per year", []),
        ("mixed_units.csv", "--column sales --per year", ['--column "sales / value"']),
        (YEARS.replace("2003", "2002"), "", []),  # a slip, which adding up would hide
        (YEARS.replace("2003,20\n", ""), "", []),  # they fall, so they are no totals
        ("2001,1\n2002,4\n2004,20\n2005,31\n2006,38\n2007,41\n", "", ["--cumulative"]),
    ],
)
def test_the_advice_on_a_sales_file(content, flags, expected, tmp_path, capsys):
    assert offers(fit, [saved(content, tmp_path), *flags.split()], capsys) == expected


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("ucinet.dl", []),
        (RING + RING + "a,4,x,y,z\n", []),  # 0 starts two rows: no one's contacts
        ("a b\nb c\nNew York a\nc a\n", ["--format adjacency-list", "--format roster"]),
        ("wer,wen\nAl,Bo\nBo,Cy\n", ["--header", "--no-header"]),
        (",a,b,c\na,NA,1,-9\nb,1,0,1\nc,0,1,0\n", ["--nobody -9 NA"]),
        (
            "id,best friend,adviser\n1,2,3\n2,1,3\n3,1,4\n",
            [
                '--columns "best friend" adviser',
                '--format roster --columns id "best friend" adviser',
            ],
        ),
        (
            "id,friend1,friend2,advice1,advice2\n1,2,3,3,2\n2,1,3,1,3\n",
            [f"--format roster --columns id {asked}1 {asked}2" for asked in ("friend", "advice")],
        ),
    ],
)
def test_the_advice_on_a_network_file(content, expected, tmp_path, capsys):
    assert (
        offers(adopters, ["--graph", saved(content, tmp_path), "--gamma", "1"], capsys) == expected
    )


def test_a_misleading_name_can_be_overruled_but_only_for_an_edge_list(tmp_path, capsys):
    for text, expected in [(RING, ["--format edges"]), ("4 4\n2 3 4\n1 3\n1 2\n1\n", [])]:
        assert offers(adopters, ["--graph", saved(text, tmp_path, "a.graph")], capsys) == expected


def test_a_second_fault_is_told_in_place_of_an_offer_that_it_spoils():
    def read(**options):
        raise ValueError("line 9 is damaged.")

    error = Question("It is unclear.", Offer("it is so", {"so": True}))
    assert with_advice(error, read) == (
        "It is unclear. If it is so, there is another fault: line 9 is damaged."
    )


def test_counted_rows_are_never_suspected_of_being_totals():
    series = read_series(FILES / "signups.csv", column="rows", per="month")
    assert not any("cumulative" in warning for warning in fit_series(series).warnings)


def test_each_command_says_what_it_read(tmp_path, capsys):
    fit([str(FILES / "two_tables.csv"), "--column", "kettles"])
    innovators = saved("0\n2\n", tmp_path, "first.txt")
    adopters(["--graph", str(FILES / "exponent.gml"), "--innovators", innovators])
    said = capsys.readouterr().err
    assert "'kettles' by 'Year', 10 values, one per year, from 2 in 2010 to 33 in 2019." in said
    assert re.search("3 people and 2 weighted two-way links.* Weights: 2e-05 to 0.5", said)
    assert "Read first.txt: 2 innovators, first 0 and last 2." in said
