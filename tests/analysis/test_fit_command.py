import json
from pathlib import Path

import pandas as pd
import pytest
from PIL import Image

from analysis.figures.forecast import plot_forecast
from analysis.fit import main
from analysis.sales.examples import load_example
from analysis.sales.series_fit import fit_series

DATA = "Année;Ventes\n1963;747\n1964;1 480\n1965;2 646\n1966;5 118\n1967;5 777\n1968;5 982\n"
DATA += "1969;5 962\n1970;4 631\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "tv.csv").write_text(DATA, encoding="cp1252")
    (tmp_path / "old.png").write_text("keep me")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_json_is_all_that_goes_to_standard_output(folder, capsys):
    assert main(["tv.csv", "--json"]) == 0
    output = capsys.readouterr()
    result = json.loads(output.out)
    assert [result[name] for name in "mpq"] == pytest.approx([39659, 0.018466, 0.61586], rel=1e-4)
    assert min(result["m_se"], result["p_se"], result["q_se"]) > 0
    assert (result["warnings"], result["peak"]) == ([], "1968")
    assert "cp1252" in output.err


def test_the_summary_plot_and_forecast_are_written(folder, capsys):
    files = ["--plot", "old.png", "--forecast", "next.csv", "--overwrite"]
    assert main(["--example", "us_vcr", "--horizon", "2", *files]) == 0
    assert "67,660" in capsys.readouterr().out
    assert pd.read_csv("next.csv")["period"].tolist() == [1990, 1991]
    with Image.open("old.png") as image:
        assert image.format == "PNG"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "either a sales file or an example"),
        ("nowhere.csv", "nowhere.csv"),
        ("tv.csv --forecast ./tv.csv --overwrite", "would replace the data"),
        ("tv.csv --plot old.png", "already exists"),
        ("tv.csv --plot new.doc", "ends in .png"),
        ("tv.csv --horizon 0", "horizon must be"),
        ("tv.csv --level 95", "such as 0.95"),
        ("--example us_vcr --column x", "for reading a file"),
        ("--p 0.03 --q 0.4", "all of --p, --q and --m"),
        ("--p 0 --q 0.4 --m 5", "p > 0"),
        ("tv.csv --p 0.03", "no sales"),
        ("--p 0.03 --q 0.4 --m 5 --curve gompertz", "for fitting sales"),
    ],
)
def test_a_mistake_gets_one_message_and_changes_no_file(folder, capsys, arguments, message):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert main(arguments.split()) == 2
    output = capsys.readouterr()
    said = [line for line in output.err.splitlines() if not line.startswith("Read ")]
    assert (output.out, len(said)) == ("", 1)
    assert message in output.err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_saved_fit_is_a_model_for_a_new_product(folder, capsys):
    path = Path(__file__).with_name("released_fit.json")
    saved = json.loads(path.read_text())
    files = ["--plot", "new.png", "--forecast", "new.csv"]
    assert main([str(path), "--m", "500", "--launch", "2030", *files]) == 0
    first = pd.read_csv("new.csv").iloc[0]
    # The saved method is the regression, whose first period sells exactly p m.
    assert (first["period"], first["sales"]) == (2030, pytest.approx(500 * saved["p"]))
    assert "per year" in capsys.readouterr().out


def test_the_plot_shows_the_data_against_the_users_dates():
    series = load_example("us_vcr")
    per_period, cumulative = plot_forecast(fit_series(series), 3).axes
    assert tuple(per_period.lines[0].get_ydata()) == series.values
    assert cumulative.lines[0].get_ydata()[-1] == sum(series.values)
    assert per_period.get_xticklabels()[0].get_text() == "1980"
