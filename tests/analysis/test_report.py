import base64
import io
import json
import re
from collections import Counter
from html import unescape

import matplotlib
import networkx as nx
import pandas as pd
import pytest
from matplotlib.text import Text
from PIL import Image

from analysis import compare_with_published, published_table
from analysis.figures import plot_pq_map
from analysis.report import main
from analysis.study.page import write_report
from analysis.study.published import CELL
from batch import run_sweep
from model import Imitator
from tests.analysis.planted import planted_sweep

ONE_CELL = {"k": 8, "delta_u": 0.6, "gamma": 4, "p_rewire": 0, "placement": "uniform"}
MARKUP = "<script>$a_$</script>"


def sweep(out=None, **axes):
    return run_sweep(out, workers=1, progress=False, **axes)


def words(report):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", report.read_text("utf-8"))).split())


def figure_names(folder):
    return sorted(path.name for path in (folder / "figures").iterdir())


@pytest.fixture(scope="module")
def corners(tmp_path_factory):
    """The report on the corners of the paper's design."""
    result = sweep(gamma=[125, 1000], p_rewire=[0, 0.04], placement=["uniform", "compact"])
    return write_report(result, tmp_path_factory.mktemp("corners"))


def test_the_papers_design_gets_six_figures_as_png_and_pdf(corners):
    names = figure_names(corners.parent)
    assert [name[0] + name[-4:] for name in names] == [
        number + kind for number in "123456" for kind in (".pdf", ".png")
    ]
    for name in names:
        path = corners.parent / "figures" / name
        if name.endswith(".pdf"):
            assert b"FontFile2" in path.read_bytes()  # its text is text, in an embedded font
        else:
            with Image.open(path) as image:
                assert image.info["dpi"][0] > 199


def test_the_page_embeds_the_saved_figures_and_refers_to_nothing_outside(corners):
    page = corners.read_text("utf-8")
    embedded = [base64.b64decode(text) for text in re.findall(r'base64,([^"]*)', page)]
    saved = [path.read_bytes() for path in sorted(corners.parent.glob("figures/*.png"))]
    assert embedded == [saved[1], saved[2], saved[0], *saved[3:]]  # the envelopes come first
    assert not re.search(r'(src|href)="(?!data:|#)|url\(|@import|<script', page)


def test_the_simulation_bears_out_one_claim_and_refutes_another(corners):
    assert "p rises with γ 4.4 holds" in words(corners)
    assert "Placement hardly changes takeoff 4.6 fails" in words(corners)


def test_the_page_opens_with_what_was_reproduced_and_what_was_not(corners):
    opening = words(corners).partition("The p–q envelope")[0]
    assert "reproduce the paper's table only if the innovators are spread evenly" in opening
    assert "What fails is about placement" in opening
    assert "α (2ν − 1) + (1 − α) Δu > 0" in opening and "p + q F" in opening
    assert " 0 stalled" not in words(corners)


def test_the_count_of_claims_agrees_with_the_table_of_them(corners):
    total, tally = re.search(
        r"can test (\d+) of the paper's claims: (.*?)\.", words(corners)
    ).groups()
    verdicts = Counter(re.findall(r'class="verdict (\w+)"', corners.read_text("utf-8")))
    assert int(total) == verdicts.total() and verdicts["partly"]
    counted = [int(number) for number in re.findall(r"\d+", tally)]
    assert counted == [verdicts[word] for word in ("holds", "partly", "fails")]
    marked = corners.read_text("utf-8").count(">close call</span>")
    assert f"chance could overturn {marked} of" in words(corners)


def test_rows_matched_by_placement_show_what_uniform_runs_hide():
    table = published_table().set_index([*CELL, "placement"])

    def formula(run):
        row = table.loc[(*(run[name] for name in CELL), run["placement"])]
        return {"p": row["p"] * (1 if run["placement"] == "uniform" else 0.25), "q": row["q"]}

    placements = ["uniform", "intermediate", "compact"]
    comparison = compare_with_published(planted_sweep(formula, placement=placements))
    assert comparison.median_errors["p"] < 0.05
    assert comparison.median_errors_by_placement["p"] == pytest.approx(0.75)
    assert compare_with_published(planted_sweep(formula)).median_errors_by_placement == {}


def test_stalled_runs_are_drawn_apart_and_labels_are_plain_under_any_matplotlibrc():
    runs = pd.DataFrame({"p": [0.01, 0.4], "q": [40, 0.8], "final_fraction": [1, 0.03]})
    with matplotlib.rc_context({"axes.formatter.use_mathtext": True}):
        figures = [plot_pq_map([], runs=runs), plot_pq_map([], runs=runs[1:])]
        for figure in figures:
            figure.savefig(io.BytesIO())
    assert not any("$" in text.get_text() for f in figures for text in f.findobj(Text))
    lines = [(line.get_marker(), list(line.get_xdata())) for line in figures[0].axes[0].lines]
    assert lines == [("+", [0.01]), ("x", [0.4])]


def test_one_cell_says_why_figures_are_missing_and_clears_only_our_stale_ones(tmp_path):
    (tmp_path / "figures").mkdir()
    for name in ("2_envelope.png", "2_envelope.pdf", "2_envelope_edited.png"):
        (tmp_path / "figures" / name).touch()
    text = words(write_report(sweep(side=20, **ONE_CELL), tmp_path))
    assert "Not drawn. An envelope needs at least two values" in text
    assert "Median error" not in text  # another lattice size is not the paper's setting
    assert [name for name in figure_names(tmp_path) if "envelope" in name] == [
        "2_envelope_edited.png"
    ]


def test_stalled_and_unfitted_runs_are_counted(tmp_path):
    # Nobody imitates at Δu = -1. Ten innovators take five ticks at γ = 2, and one from γ = 10.
    result = sweep(side=20, **ONE_CELL | {"delta_u": -1, "gamma": [2, 10, 20]})
    text = words(write_report(result, tmp_path))
    assert "3 stalled" in text and "2 could not be fitted (too short" in text
    assert "those values give the same run" in text


class Broken(Imitator):
    def step(self):
        raise RuntimeError(MARKUP)


def test_a_sweep_in_which_every_run_failed_reports_the_error(tmp_path):
    with pytest.warns(UserWarning, match="failed"):
        result = sweep(side=10, imitator_class={"broken": Broken}, **ONE_CELL)
    report = write_report(result, tmp_path)
    assert "1 failed with an error" in words(report) and MARKUP in words(report)
    assert "<script" not in report.read_text("utf-8")


def test_users_names_stay_text_and_idle_parameters_are_not_listed(tmp_path):
    graphs = {MARKUP: nx.cycle_graph(80), "path": nx.path_graph(120)}
    result = sweep(graph=graphs, delta_u=0.8, gamma=1, placement="uniform")
    points = pd.DataFrame({"product": [f"My {MARKUP}"], "p": [0.01], "q": [0.5]})
    report = write_report(result, tmp_path, points=points)
    text = words(report)
    assert "<script" not in report.read_text("utf-8")
    assert f"graph {MARKUP}, path" in text and f"34 My {MARKUP}" in text
    assert "agents 80; 120" in text and "side" not in text.split("Design")[-1]
    assert "7_effects.png" in figure_names(tmp_path)


def test_the_command_rebuilds_a_report_and_prints_only_json(tmp_path, capsys):
    folder, points = tmp_path / "sweep", tmp_path / "points.csv"
    sweep(folder, side=20, **ONE_CELL)
    points.write_text("product;p;q\nE-bikes;0,012;0,41")
    assert main([str(folder), "--points", str(points), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["figures"] == [str(path) for path in sorted(folder.glob("figures/*"))]
    assert answer["runs"]["finished"] == 1
    assert "E-bikes 0.012 0.41" in words(folder / "report.html")

    points.unlink()
    sweep(folder, side=20, **ONE_CELL, replicates=2, report=True)
    assert "E-bikes 0.012 0.41" in words(folder / "report.html")
    assert main([str(folder), "--no-points"]) == 0
    assert "E-bikes" not in words(folder / "report.html")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # as Python does outside tests
@pytest.mark.parametrize(
    ("extra", "damage", "cause"),
    [
        ([], "manifest.json", "is damaged"),
        ([], "curves.csv", "is damaged"),
        (["--points", "absent.csv"], None, "absent.csv"),
        (["--decimal", ","], None, "--points"),
    ],
)
def test_a_mistake_gets_one_line_and_writes_nothing(tmp_path, capsys, extra, damage, cause):
    sweep(tmp_path, side=10, **ONE_CELL)
    if damage:
        (tmp_path / damage).write_text("nonsense")
    assert main([str(tmp_path), *extra]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line and not (tmp_path / "figures").exists()


def test_a_missing_folder_is_named(tmp_path, capsys):
    assert main([str(tmp_path / "absent")]) == 2
    assert "no such folder" in capsys.readouterr().err
