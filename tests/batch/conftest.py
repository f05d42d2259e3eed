import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from batch import run_sweep
from tests import fresh


class LongSweep:
    """A sweep of 48 chunks, which lasts long enough to be disturbed."""

    flags = ("--side", "60", "--gamma", "5", "10", "20", "--replicates", "4", "--no-report")

    def __init__(self, folder, expected):
        self.folder, self.expected, self.processes = folder, expected, []

    def launch(self, *arguments, **options):
        process = psutil.Popen([sys.executable, *arguments], start_new_session=True, **options)
        self.processes.append(process)
        return process

    def start(self, *flags, **options):
        arguments = ["-m", "batch.sweep", *self.flags, "--out", str(self.folder), *flags]
        return self.launch(*arguments, stderr=subprocess.PIPE, encoding="utf-8", **options)

    def finish(self):
        """Run the command to its end, and return what it told."""
        arguments = ["-m", "batch.sweep", *self.flags, "--out", self.folder]
        result = fresh.python(self.folder.parent, *arguments)
        assert result.returncode == 0, result.stderr
        return result.stderr

    def chunks(self):
        return sorted(self.folder.glob("chunks/*.json"))

    def wait_until(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.01)

    def is_as_if_undisturbed(self):
        return all(
            (self.folder / name).read_bytes() == (self.expected / name).read_bytes()
            for name in ("runs.csv", "curves.csv")
        )


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    run_sweep(folder, side=60, gamma=[5, 10, 20], replicates=4, workers=1, progress=False)
    return folder


@pytest.fixture
def long_sweep(tmp_path, undisturbed):
    # Tests started in the background ignore Ctrl-C, and their processes would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    sweep = LongSweep(tmp_path / "out", undisturbed)
    yield sweep
    for process in sweep.processes:
        with suppress(psutil.Error):
            for member in [*process.children(recursive=True), process]:
                member.kill()
        process.wait()
