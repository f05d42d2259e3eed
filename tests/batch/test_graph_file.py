"""Network files and their people, in the commands and in stored sweeps."""

import json
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from batch import (
    adopters,
    calibrate,
    campaign,
    read_config,
    read_graph,
    read_people,
    run_sweep,
    sweep,
)
from batch.inputs.graph_file import read_nodes
from model import ArrayDiffusionModel

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ADVICE = "wave,asker,asked\n1,Bo,Ann\n1,Cy,Bo\n1,Di,Cy\n"
OPTIONS = {"columns": ["asker", "asked"], "directed": True, "reverse": True}
# Ann starts, Bo and Cy follow in turn, Di will never adopt, and Ed needs nobody.
PEOPLE = "Name;Delta u;Innovator\nEd;2;\nAnn;0,6;yes\nBo;0,6;no\nCy;0,6;no\nDi;-3;no\n"


@pytest.fixture
def files(tmp_path):
    (tmp_path / "advice.csv").write_text(ADVICE)
    (tmp_path / "people.csv").write_text(PEOPLE)
    return tmp_path


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command in `tmp_path`, and gives what it told the user."""
    monkeypatch.chdir(tmp_path)

    def run(module, arguments, status=0):
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            ended, told = module.main(arguments.split()), capsys.readouterr().err
        assert ended == status, told
        return told

    return run


def people(tmp_path, text, links=b"1,2\n2,3\n"):
    (tmp_path / "people.csv").write_text(text)
    return read_people(tmp_path / "people.csv", read_graph(links))


def test_people_bring_their_preferences_and_those_with_no_links(files, engine):
    keywords = read_people(files / "people.csv", read_graph(files / "advice.csv", **OPTIONS))
    model = engine(**keywords, rng=1)
    model.run_model()
    ticks = model.adoption_table().set_index("node")["adoption_tick"].to_dict()
    assert ticks == {"Ann": 0, "Bo": 1, "Cy": 2, "Di": -1, "Ed": 1}
    assert (
        keywords["graph"]
        .describe()
        .endswith(
            "reversed, with people.csv (delta_u, innovator): "
            "5 people and 3 one-way links, in 2 components. "
            "People with no links: 1."
        )
    )


@pytest.mark.parametrize(
    "text",
    [
        "9\n1\n2\n3\n",
        "Our class\nid\n9\n3\n",
        ",age,id\n0,2,9\n1,1,1\n2,3,2\n3,1,3.0\n",
        "id age\n1 5\n9 5",
    ],
)
def test_the_people_s_column_is_found(tmp_path, text):
    assert people(tmp_path, text)["graph"].labels == (1, 2, 3, 9)


def test_a_table_of_people_gives_second_names(tmp_path):
    graph = people(tmp_path, "Id,Label\n3,Cy\n1,Ann\n2,Bo\n")["graph"]
    model = ArrayDiffusionModel(graph=graph, innovators=["Cy", "1"], rng=1)
    assert sorted(model.market.innovators) == [0, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,alpha\n1,0.5\n2,0.5\n", "leaves out 1 .* 3"),
        ("id,alpha\n1,0.5\n2,\n3,0.5\n", "alpha: line 3 is empty"),
        ("id,innovator\n1,1\n2,maybe\n", "line 3: innovator must be"),
        ("id,innovator\n1,0\n2,0\n", "nobody is an innovator"),
        ("id\n1\n2\n1\n", "line 4: '1' is also on line 2"),
        ("id\n7\n8\n", "nobody in the network"),
    ],
)
def test_a_doubtful_table_of_people_is_refused(tmp_path, text, message):
    with pytest.raises(ValueError, match=message):
        people(tmp_path, text)


@pytest.mark.parametrize("text", ["Node ID\nI\nAnn Lee\n", "I,Ann Lee", "I\nAnn Lee\n"])
def test_a_list_of_innovators_may_have_a_heading(tmp_path, text):
    (tmp_path / "first.txt").write_text(text)
    assert read_nodes(tmp_path / "first.txt") == ["I", "Ann Lee"]


def test_a_sweep_says_what_it_read_and_its_manifest_reads_it_again(files, command):
    design = "".join(f"{key} = {json.dumps(value)}\n" for key, value in OPTIONS.items())
    design += (
        'graph = "advice.csv"\npeople = "people.csv"\ngamma = 1\nreport = false\nworkers = 1\n'
    )
    (files / "design.toml").write_text(design)
    told = command(sweep, "--config design.toml --out a")
    assert "5 people and 3 one-way links" in told
    told = command(sweep, "--config design.toml --no-reverse --out a", status=2)
    assert "in another way. To go on with it, use --config a" in told

    moved = shutil.copytree(files, files.parent / f"{files.name}-moved")
    (files / "people.csv").unlink()
    again = run_sweep(**read_config(moved / "a"), out=moved / "a", workers=1)
    assert again.runs["final_fraction"].tolist() == [0.8]
    with pytest.warns(UserWarning, match="delta_u gives way"):
        alike = run_sweep(**read_config(moved / "a", delta_u=0.6), workers=1)
    assert alike.runs["final_fraction"].tolist() == [0.8]  # Di adopts, and Ed does not
    assert alike.runs["delta_u"].tolist() == [0.6]
    (moved / "people.csv").write_text(PEOPLE + "Flo;1;no\n")
    with pytest.raises(ValueError, match=r"people\.csv has changed"):
        run_sweep(**read_config(moved / "a"))


def test_a_sweep_that_the_first_release_made_from_a_weighted_file_goes_on(tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "format_1_graph", tmp_path / "sweep")
    before = (folder / "curves.csv").read_text()
    graph = [folder / "links.csv"]
    settings = read_config(folder, graph=graph, replicates=2)
    with pytest.raises(ValueError, match=r"in another way.*--config"):
        run_sweep(**settings | {"graph": graph}, out=folder)  # its direction is honoured now
    assert len(run_sweep(**settings, out=folder, workers=1).runs) == 2
    assert (folder / "curves.csv").read_text().startswith(before)
    run_sweep(**settings, out=tmp_path / "fresh", workers=1)
    assert (tmp_path / "fresh" / "curves.csv").read_text() == (folder / "curves.csv").read_text()


def test_a_calibration_keeps_its_network_and_both_names_of_its_people(tmp_path, command):
    club = nx.to_pandas_edgelist(nx.karate_club_graph())
    with pd.ExcelWriter(tmp_path / "club.xlsx") as book:
        club[:9].to_excel(book, sheet_name="Links", index=False)
        club.to_excel(book, sheet_name="All", index=False)
    (tmp_path / "people.csv").write_text("id,name\n" + "".join(f"{n},P{n}\n" for n in range(36)))
    (tmp_path / "first.txt").write_text("P0\nP33\n")
    sales = "".join(f"{2000 + n},{sold}\n" for n, sold in enumerate([3, 5, 9, 14, 17, 15, 10, 6]))
    (tmp_path / "sales.csv").write_text(f"year,sales\n{sales}")
    network = "--graph club.xlsx --sheet All --people people.csv --innovators first.txt"
    size = "36 people and 78 weighted two-way links, in 3 components"
    assert size in command(calibrate, f"sales.csv {network} --markets 0 --workers 1 --out c.json")
    terms = "--profit 1 --horizon 3 --market-size 100 --option 1:2x"
    assert size in command(campaign, f"c.json {terms}")


def test_reading_an_edge_list_imports_no_large_library():
    code = (
        "import sys, batch; batch.read_graph(b'1 2'); "
        "print(*sys.modules.keys() & {'mesa', 'pandas', 'scipy', 'networkx'})"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).split() == []


def test_the_command_tells_who_adopted_when(tmp_path, command):
    (tmp_path / "g.csv").write_text("=1+1,Zoë Ek,1\nZoë Ek,Bo,1\nBo,Bo,1\n", encoding="utf-8")
    (tmp_path / "first.txt").write_text("Zoë Ek\n", encoding="utf-8")
    arguments = "--graph g.csv --directed --innovators first.txt --out who.csv"
    told = command(adopters, arguments)
    assert "1 self-link set aside" in told
    assert "weights" in told
    assert "g.csv as an edge list (columns 1, 2, 3): 3 people and 2 weighted one-way links" in told
    assert (tmp_path / "who.csv").read_text(encoding="utf-8-sig").splitlines() == [
        "node,kind,adoption_tick",
        "'=1+1,imitator,-1",
        "Zoë Ek,innovator,0",
        "Bo,imitator,1",
    ]
    assert "exists already" in command(adopters, arguments, status=2)


def test_a_table_of_people_says_which_columns_count_and_has_no_total(tmp_path):
    (path := tmp_path / "people.csv").write_text("id,alpha,deltaU\na,.5,1\nb,.2,1\nTotal,.7,2\n")
    keywords = read_people(path, read_graph(b"from,to\na,b\n"))
    assert keywords["alpha"] == {"a": 0.5, "b": 0.2}
    assert "people.csv (alpha)" in keywords["graph"].describe()
