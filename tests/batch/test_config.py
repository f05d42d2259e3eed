import hashlib

import pytest

import batch.sweeps.inputs
from batch import read_config, run_sweep
from tests.batch.test_sweep import files

DESIGN = 'side = 12\nk = 8\ngamma = [1, 2]\nplacement = "uniform"\nreplicates = 2\nreport = false\n'


def run(settings):
    return run_sweep(**settings | {"workers": 1, "progress": False})


def test_flags_override_the_file(tmp_path, python_m):
    (tmp_path / "design.toml").write_text(DESIGN)
    python_m("batch.sweep", "--config", "design.toml", "--gamma", 3, "--workers", 1)
    design = {"side": 12, "k": 8, "gamma": 3, "placement": "uniform", "replicates": 2}
    run(design | {"out": tmp_path / "expected"})
    assert files(tmp_path / "results") == files(tmp_path / "expected")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_read(tmp_path, encoding):
    (tmp_path / "design.toml").write_text(DESIGN, encoding=encoding, newline="\r\n")
    assert read_config(tmp_path / "design.toml")["gamma"] == [1, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("replicate = 4", "Did you mean 'replicates'"),
        ("delta-u = 0.6", "Did you mean 'delta_u'"),
        ("k = 4\ngamma = [1,, 2]", "line 2"),
        ("[axes]\nk = 4", r"remove the line \[axes\]"),
        ('report = "no"', "true or false"),
        ("graph = 5", "file name"),
        ("directed = true", "Give a graph"),
        ('gamma = "5"', "gamma must be"),
    ],
)
def test_a_wrong_file_is_refused_with_the_cause(tmp_path, text, message):
    (tmp_path / "design.toml").write_text(text)
    with pytest.raises(ValueError, match=message):
        run(read_config(tmp_path / "design.toml"))


def test_a_sweep_of_a_graph_reads_it_once_and_runs_again_from_its_manifest(tmp_path, monkeypatch):
    links = tmp_path / "links.csv"
    links.write_text("".join(f"{i},{i + 1}\n" for i in range(9)))
    (tmp_path / "first.txt").write_text("node\n4\n")
    design = (
        'graph = "links.csv"\ndirected = true\ninnovators = "first.txt"\nout = "a"\nreplicates = 2'
    )
    (tmp_path / "design.toml").write_text(design)
    reads, read_graph = [], batch.sweeps.inputs.read_graph
    monkeypatch.setattr(
        batch.sweeps.inputs, "read_graph", lambda *a, **k: reads.append(a) or read_graph(*a, **k)
    )

    result = run(read_config(tmp_path / "design.toml"))
    assert len(reads) == 1
    assert set(result.runs["final_fraction"]) == {0.6}
    record = result.manifest["inputs"]["graph"]["links.csv"]
    assert record["sha256"] == hashlib.sha256(links.read_bytes()).hexdigest()

    run(read_config(tmp_path / "a", out=tmp_path / "b"))
    assert files(tmp_path / "a") == files(tmp_path / "b")

    links.write_text("0,4\n4,5\n")
    with pytest.raises(ValueError, match="has changed"):
        run(read_config(tmp_path / "a", out=tmp_path / "c"))
    with pytest.raises(ValueError, match="different sweep"):
        run(read_config(tmp_path / "design.toml"))
