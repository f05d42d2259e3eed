import signal
import socket
import subprocess
import sys

import pytest

from tests.visualization.browser import PATIENCE, server


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=120)


def test_help_has_an_example():
    assert "python -m visualization --port" in python("-m", "visualization", "--help").stdout


def test_a_port_in_use_is_one_plain_message():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = python("-m", "visualization", "--no-open", "--port", str(port))
    assert result.returncode == 2
    (line,) = result.stderr.splitlines()
    assert line.startswith(f"error: Cannot listen on 127.0.0.1, port {port}")


@pytest.mark.parametrize("port", ["70000", "http"])
def test_an_impossible_port_is_refused(port):
    result = python("-m", "visualization", "--no-open", "--port", port)
    assert result.returncode == 2
    (line,) = result.stderr.splitlines()
    assert port in line


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGINT to one process")
def test_ctrl_c_stops_the_app_quietly(tmp_path):
    with server(tmp_path / "log") as app:
        app.process.send_signal(signal.SIGINT)
        assert app.process.wait(PATIENCE) == 0
    assert app.log.read_text() == f"The app is at {app.url}. Press Ctrl+C to stop it.\n"


def test_importing_the_package_does_not_import_solara():
    assert (
        python("-c", "import sys, visualization; assert 'solara' not in sys.modules").returncode
        == 0
    )
