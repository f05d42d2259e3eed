"""What all commands share, and the one command that leads to them."""

import errno
import os
import stat
import subprocess
import sys
import sysconfig
from importlib.metadata import version
from pathlib import Path

import pytest

from batch import read_config, run_sweep
from batch.sweep import main as sweep
from diffusion_abm import COMMANDS
from diffusion_io.files import replacing
from tests import fresh

SCRIPT = Path(sysconfig.get_path("scripts"), "diffusion-abm")
SMALL = ["--side", "12", "--k", "8", "--gamma", "1", "--no-report"]


def script(*arguments, **options):
    done = subprocess.run([SCRIPT, *arguments], capture_output=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.decode(errors="replace")


def test_it_works_beside_files_with_our_packages_names(tmp_path):
    for name in ("model", "analysis", "batch", "visualization"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong one')")
    assert "Runs in results: 36," in script("sweep", *SMALL, "--workers", "2", cwd=tmp_path)
    (tmp_path / "batch.py").unlink()
    done = subprocess.run([sys.executable, "-m", "batch.sweep"], cwd=tmp_path, capture_output=True)
    assert b"use the command diffusion-abm" in done.stderr


def test_it_tells_its_version():
    assert script("--version").split() == ["diffusion-abm", version("diffusion-abm")]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_prints_in_any_code_page(command, tmp_path):
    page = "cp932" if len(command) % 2 else "cp1251"
    code = f"import sys, diffusion_abm; sys.stdout.reconfigure(encoding={page!r}); "
    done = fresh.python(tmp_path, "-c", code + "diffusion_abm.main()", command, "--help")
    assert done.returncode == 0, done.stderr
    assert f"usage: diffusion-abm {command}" in done.stdout


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "g.csv").write_text("0,1\n1,2\n2,3\n")
    assert sweep([*SMALL, "--workers", "1", "--out=~/x"]) == 0
    run_sweep("~/y", graph="~/g.csv", gamma=1, workers=1, progress=False)
    assert read_config("~/y")["gamma"] == [1]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["g.csv", "x", "y"]


def test_mesa_s_words_get_ours_offered(capsys):
    with pytest.raises(SystemExit):
        sweep(["--iterations", "3"])
    assert "--replicates" in capsys.readouterr().err
    with pytest.raises(ValueError, match="Did you mean 'workers'"):
        run_sweep(number_processes=2)


@pytest.mark.parametrize("text", ["", "# nothing yet\n"])
def test_an_empty_design_file_is_refused(tmp_path, text):
    (tmp_path / "design.toml").write_text(text)
    with pytest.raises(ValueError, match="sets nothing"):
        read_config(tmp_path / "design.toml")


@pytest.mark.skipif(os.name != "posix", reason="Windows cannot sync a folder")
@pytest.mark.parametrize("number", [errno.EINVAL, errno.EIO])
def test_only_a_real_failure_to_sync_is_an_error(tmp_path, monkeypatch, number):
    def fsync(descriptor):
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            raise OSError(number, os.strerror(number))

    monkeypatch.setattr(os, "fsync", fsync)
    try:
        with replacing(tmp_path / "file") as file:
            file.write(b"whole")
    except OSError:
        assert number == errno.EIO
    else:
        assert (number, (tmp_path / "file").read_bytes()) == (errno.EINVAL, b"whole")


def test_a_file_is_whole_on_disk_before_it_takes_its_place(tmp_path, monkeypatch):
    synced = []

    def fsync(descriptor):
        synced.append((os.fstat(descriptor).st_size, (tmp_path / "file").exists()))

    monkeypatch.setattr(os, "fsync", fsync)
    with replacing(tmp_path / "file") as file:
        file.write(b"whole")
    assert synced[0] == (5, False)
