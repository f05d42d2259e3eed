"""python -m batch.target"""

import csv
import json
from pathlib import Path

import pandas as pd
import pytest

from batch import adopters, target


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_stars(*hubs):
    links = [(hub, f"p{size}{n}") for size, hub in enumerate(hubs, 3) for n in range(size)]
    with Path("net.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("source", "target"), *links])


def run(flags):
    return target.main(f"--graph net.csv --directed --runs 500 {flags}".split())


@pytest.mark.parametrize(
    "hubs", [["Zoë"], ["Lee, Ann", "Bo Li"], ["@ann", "=1+1"], ["007", "12"], ["node", "a;b"]]
)
def test_the_file_of_the_chosen_gives_their_reach_again(hubs, capsys):
    write_stars(*hubs)
    assert run(f"--count {len(hubs)} --out first.csv --json") == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["innovators"] == hubs[::-1]
    again = ["--graph", "net.csv", "--directed", "--innovators", "first.csv", "--out", "who.csv"]
    assert adopters.main(again) == 0
    assert (pd.read_csv("who.csv")["adoption_tick"] >= 0).sum() == answer["reach"]["mean"]


def test_candidates_come_from_a_file_and_the_figure_is_written(tmp_path, capsys):
    write_stars("Ann", "Bo", "Cy")
    (tmp_path / "may.txt").write_text("Ann\nBo\n")
    assert run("--count 1 --candidates may.txt --figure reach.png") == 0
    assert "Reach first: Bo\n" in capsys.readouterr().out
    assert (tmp_path / "reach.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--count 5", "count is 5, but only 4 may be chosen"),
        ("--count 1 --out net.csv", "exists already"),
        ("--count 1 --figure reach.doc", "--figure must end in"),
        ("--count 1 --gamma 2", "Leave out gamma"),
    ],
)
def test_a_mistake_is_named(flags, words, capsys):
    write_stars("Ann")
    assert run(flags) == 2
    assert words in capsys.readouterr().err
