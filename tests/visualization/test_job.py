"""Work in another process: its result, its notices, its progress and its end."""

import os
import subprocess
import sys
import time
import warnings

import psutil
import pytest

from tests.visualization.checks import eventually
from visualization.state.apart import run_apart
from visualization.state.job import Job


def ended(job):
    job.look(wait=None)
    return job


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has classes of priority")
def test_work_apart_runs_in_another_process_at_low_priority():
    pid, niceness = ended(Job(lambda _: (os.getpid(), os.nice(0)), apart=True)).result
    assert pid != os.getpid()
    assert niceness == min(os.nice(0) + 1, 19)


@pytest.mark.filterwarnings("always")
def test_warnings_and_errors_come_back_and_printing_does_no_harm():
    def work(_):
        print("noise", flush=True)
        warnings.warn("Mind this.", stacklevel=1)
        raise ValueError("That will not do.")

    notices = ended(Job(work, apart=True)).notices
    assert (notices.notes, notices.error) == (["Mind this."], "That will not do.")


def test_a_process_that_dies_is_one_line_and_the_next_work_runs():
    with pytest.raises(ValueError, match="ended without an answer"):
        run_apart(lambda _: os._exit(1))
    assert run_apart(lambda _: 6 * 7) == 42


def test_progress_arrives_and_cancelling_ends_a_loop_that_never_reports_again():
    def endless(report):
        report(os.getpid(), 1)
        while True:
            pass

    job = Job(endless, long=True)
    eventually(lambda: job.fraction)
    pid = int(job.fraction)
    job.cancel()
    eventually(lambda: not psutil.pid_exists(pid))


def test_long_jobs_queue_and_leave_room_for_short_ones():
    running = [Job(lambda _: time.sleep(600), long=True) for _ in range(2)]
    eventually(lambda: not any(job.queued for job in running))
    third = Job(lambda _: "done", long=True)
    assert run_apart(lambda _: "short") == "short"
    assert third.queued
    for job in running:
        job.cancel()
    assert ended(third).result == "done"


def test_a_busy_worker_ends_with_its_server():
    script = """
import os, time
from visualization.state.apart import run_apart
def die(pid, _):
    if pid:
        print(pid, flush=True)
        os._exit(0)
run_apart(lambda report: (report(os.getpid(), 1), time.sleep(600)), die)
"""
    # The worker holds the server's stderr, so this returns only when the worker has gone.
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=90)
    assert int(result.stdout) > 0
    assert result.stderr == b""
