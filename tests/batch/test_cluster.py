"""A real Dask scheduler and workers, as separate processes on loopback."""

import json
import os
import socket
import subprocess

import pytest
from distributed import Client

from batch import run_sweep
from tests.batch.test_rule_sweeps import write_rule
from tests.batch.test_sweep import files

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(long_sweep, tmp_path):
    """The address, the scheduler and two workers, which run in a folder of their own."""
    home, file = tmp_path / "cluster", tmp_path / "scheduler.json"
    home.mkdir()
    scheduler = long_sweep.launch(
        "-m",
        "dask",
        "scheduler",
        *LOOPBACK,
        "--port",
        "0",
        "--scheduler-file",
        file,
        cwd=home,
        **QUIET,
    )
    long_sweep.wait_until(lambda: file.exists() and file.read_text().endswith("}"))
    address = json.loads(file.read_text())["address"]
    arguments = ["-m", "dask", "worker", address, *LOOPBACK, "--nthreads", "1", "--no-nanny"]
    workers = [long_sweep.launch(*arguments, cwd=home, **QUIET) for _ in range(2)]
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
    return address, scheduler, workers


def test_a_cluster_gives_the_local_files_though_a_worker_is_killed(long_sweep, cluster, tmp_path):
    address, _, workers = cluster
    process = long_sweep.start("--scheduler", address)
    long_sweep.wait_until(lambda: len(long_sweep.chunks()) >= 5)
    workers[0].kill()
    assert not (long_sweep.folder / "runs.csv").exists()
    told = process.communicate()[1]
    assert process.returncode == 0, told
    assert long_sweep.is_as_if_undisturbed()

    # From Python, with a graph file and a rule's files that the worker cannot find.
    (tmp_path / "ring.csv").write_text("".join(f"{i},{(i + 1) % 80}\n" for i in range(80)))
    design = {"graph": os.path.relpath(tmp_path / "ring.csv"), "gamma": 1, "progress": False}
    design |= {"rule": write_rule(tmp_path), "vary": {"needs": (1, 2)}, "samples": 4}
    with Client(address, set_as_default=False) as client:
        run_sweep(tmp_path / "there", scheduler=client, **design)
        assert client.status == "running"
    run_sweep(tmp_path / "here", workers=1, **design)
    assert files(tmp_path / "there") == files(tmp_path / "here")


def test_a_sweep_that_loses_its_scheduler_goes_on_locally(long_sweep, cluster):
    address, scheduler, _ = cluster
    process = long_sweep.start("--scheduler", address)
    long_sweep.wait_until(lambda: len(long_sweep.chunks()) >= 5)
    scheduler.kill()
    told = process.communicate(timeout=120)[1]
    assert process.returncode == 1
    assert "chunks are kept" in told
    assert "Traceback" not in told
    long_sweep.finish()
    assert long_sweep.is_as_if_undisturbed()


def test_an_unreachable_scheduler_gets_a_clear_error(python_m, tmp_path):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        result = python_m("batch.sweep", "--scheduler", address, status=2)
    assert result.stderr.startswith(f"error: No Dask scheduler answered at {address}")
    assert not (tmp_path / "results").exists()
