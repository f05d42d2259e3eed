"""Nothing is lost: real signals, real processes and a real disk."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import batch.sweeps.blocks
from analysis import load_sweep
from batch import run_sweep
from batch import sweep as command
from diffusion_io.command import run_command
from tests.batch.test_sweep import SMALL, files, sweep

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def goes_on_to_the_same_files(long_sweep):
    with pytest.raises(ValueError, match="unfinished"):
        load_sweep(long_sweep.folder)
    kept = 18 * len(long_sweep.chunks())
    assert f" {kept}/864" in long_sweep.finish()
    assert long_sweep.is_as_if_undisturbed()
    assert not (long_sweep.folder / "chunks").exists()


@posix_only
@pytest.mark.parametrize("mishap", ["ctrl-c", "kill -9", "killed worker"])
def test_the_same_command_goes_on_after_a_mishap(long_sweep, mishap):
    process = long_sweep.start("--workers", "2")
    long_sweep.wait_until(lambda: len(long_sweep.chunks()) >= 3)
    children = process.children(recursive=True)
    if mishap == "ctrl-c":
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does
    elif mishap == "kill -9":
        process.kill()
    else:
        next(child for child in children if "LokyProcess" in " ".join(child.cmdline())).kill()
    told = process.communicate()[1]
    assert process.returncode == {"ctrl-c": 130, "kill -9": -9, "killed worker": 1}[mishap]
    assert "Traceback" not in told
    assert mishap == "kill -9" or "chunks are kept" in told
    long_sweep.wait_until(lambda: not any(map(is_alive, children)))
    goes_on_to_the_same_files(long_sweep)


def stops_with_a_plain_message(process, cause):
    told = process.communicate()[1]
    assert process.returncode == 1
    assert cause in told
    assert "Traceback" not in told


@pytest.mark.skipif(sys.platform != "linux", reason="needs tmpfs")
def test_the_same_command_goes_on_after_a_full_disk(long_sweep):
    folder = long_sweep.folder
    folder.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=200k", "tmpfs", folder]
    if subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("this user may not mount a small disk")
    try:
        stops_with_a_plain_message(long_sweep.start("--workers", "2"), "No space left")
        subprocess.run(["mount", "-o", "remount,size=50m", folder], check=True)
        goes_on_to_the_same_files(long_sweep)
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


@posix_only
def test_the_same_command_goes_on_after_a_write_fails_in_the_last_merge(long_sweep):
    import resource

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))

    process = long_sweep.start("--workers", "2", preexec_fn=limit_file_size)
    stops_with_a_plain_message(process, "File too large")
    assert not (long_sweep.folder / "curves.csv").exists()
    # Half a chunk is no result, and is run again.
    chunk = long_sweep.chunks()[5]
    chunk.write_bytes(chunk.read_bytes()[:1000])
    long_sweep.finish()
    assert long_sweep.is_as_if_undisturbed()


@posix_only
def test_two_sweeps_cannot_write_one_folder(long_sweep):
    first = long_sweep.start("--workers", "1")
    long_sweep.wait_until(long_sweep.chunks)
    first.suspend()
    second = long_sweep.start()
    assert "Another sweep is writing" in second.communicate()[1]
    assert second.returncode == 2
    first.resume()
    first.communicate()
    assert long_sweep.is_as_if_undisturbed()


@pytest.mark.parametrize("crash_at", range(1, 13))
def test_a_crash_before_any_file_takes_its_place_loses_nothing(tmp_path, monkeypatch, crash_at):
    sweep(tmp_path / "whole", **SMALL, replicates=2)
    sweep(tmp_path / "out", **SMALL)
    replace, calls = Path.replace, []

    def crash(self, target):
        calls.append(target)
        if len(calls) == crash_at:
            raise KeyboardInterrupt
        return replace(self, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", crash)
        try:
            sweep(tmp_path / "out", **SMALL, replicates=2)
        except KeyboardInterrupt:
            assert len(calls) == crash_at
        else:
            assert crash_at == len(calls) + 1  # so every file has had its turn
    sweep(tmp_path / "out", **SMALL, replicates=2)
    assert files(tmp_path / "out") == files(tmp_path / "whole")


@pytest.mark.parametrize("name", ["runs.csv", "curves.csv"])
def test_a_file_that_is_open_in_excel_is_named_and_the_folder_stays_whole(
    tmp_path, monkeypatch, name
):
    before, replace = sweep(tmp_path, **SMALL), Path.replace

    def as_on_windows(self, target):
        if Path(target).name == name:
            raise PermissionError(13, "Access is denied")
        return replace(self, target)

    with monkeypatch.context() as patch, (tmp_path / name).open():
        if sys.platform != "win32":
            patch.setattr(Path, "replace", as_on_windows)
        with pytest.raises(RuntimeError, match=f"{name}: .*Excel"):
            sweep(tmp_path, **SMALL, replicates=2)
    after = load_sweep(tmp_path)
    assert after.runs.equals(before.runs)
    assert after.curves.equals(before.curves)
    assert len(sweep(tmp_path, **SMALL, replicates=2).runs) == 2 * len(before.runs)


def test_more_replicates_run_only_the_new_ones(tmp_path):
    sweep(tmp_path / "whole", **SMALL, replicates=3)
    sweep(tmp_path / "out", **SMALL, replicates=2)
    counts = []
    sweep(tmp_path / "out", **SMALL, replicates=3, progress=lambda *done: counts.append(done))
    assert counts == [(30, 36), (36, 36)]
    assert files(tmp_path / "out") == files(tmp_path / "whole")


def test_a_run_that_raises_is_reported_and_tried_again(tmp_path, monkeypatch, capsys):
    flags = "--side 16 --k 8 --p-rewire 0 0.1 --gamma 1 3 --delta-u 0.8 --workers 1 --no-report"
    argv = [*flags.split(), "--out", str(tmp_path / "out")]
    finish = batch.sweeps.blocks.Swept._after_step

    def fail_once(model):
        given = model.parameters
        if (given.gamma, given.p_rewire, given.placement) == (1, 0.1, "uniform"):
            raise MemoryError("no room")
        finish(model)

    with monkeypatch.context() as patch:
        patch.setattr(batch.sweeps.blocks.Swept, "_after_step", fail_once)
        assert run_command(command.make_parser(), command.sweep, argv) == 1
    told = capsys.readouterr().err
    assert all(part in told for part in ["p_rewire=0.1", "gamma=1", "MemoryError: no room"])
    assert len(load_sweep(tmp_path / "out").runs) == 11

    assert run_command(command.make_parser(), command.sweep, argv) == 0
    sweep(tmp_path / "whole", **SMALL)
    assert files(tmp_path / "out") == files(tmp_path / "whole")


FORMAT_1 = Path(__file__).parent / "format_1"


def test_a_format_1_folder_opens_whole():
    result = load_sweep(FORMAT_1)
    assert result.axes == ["p_rewire", "placement", "gamma"]
    assert (len(result.runs), len(result.snapshots)) == (12, 3)
    assert result.curve(0)[0] == 1 / 256


def test_a_format_1_folder_can_be_extended_and_run_again(tmp_path, python_m):
    shutil.copytree(FORMAT_1, tmp_path / "old")
    python_m("batch.sweep", "--config", "old/manifest.json", "--out", "old", "--replicates", 2)
    run_sweep(tmp_path / "new", **SMALL, replicates=2, workers=1, progress=False)
    assert files(tmp_path / "old")[1] == files(tmp_path / "new")[1]
    old, new = (load_sweep(tmp_path / name).runs for name in ("old", "new"))
    assert old["q"].tolist() == pytest.approx(new["q"].tolist(), rel=1e-5)


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        ("manifest.json", lambda data: data[:50], "not JSON"),
        ("manifest.json", lambda data: b"[]", "format_version"),
        (
            "manifest.json",
            lambda data: json.dumps(json.loads(data) | {"format_version": 9}).encode(),
            "Upgrade",
        ),
        ("runs.csv", lambda data: b"", "runs.csv is damaged"),
        ("runs.csv", lambda data: data[: data.rindex(b"\n11,")], "11 runs, not 12"),
        ("runs.csv", lambda data: data.replace(b",r2,", b",R2,"), "no column r2"),
        ("curves.csv", lambda data: data[:-40], "curves.csv is damaged"),
        ("snapshots.npz", lambda data: data[:100], "snapshots.npz is damaged"),
    ],
)
def test_a_damaged_folder_is_refused_and_left_alone(tmp_path, name, damage, message):
    folder = shutil.copytree(FORMAT_1, tmp_path / "out")
    damaged = damage((folder / name).read_bytes())
    (folder / name).write_bytes(damaged)
    with pytest.raises(ValueError, match=message):
        load_sweep(folder)
    with pytest.raises(ValueError, match=message):
        sweep(folder, **SMALL, replicates=2)
    assert (folder / name).read_bytes() == damaged
