import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from tests.visualization.browser import PATIENCE, server
from tests.visualization.checks import with_namesakes
from visualization.__main__ import main

SCRIPT = str(Path(sys.executable).with_name("diffusion-abm"))


def test_help_has_an_example_and_does_not_wait_for_solara():
    command = [sys.executable, "-X", "importtime", "-m", "visualization", "--help"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert "python -m visualization --port" in result.stdout
    assert "argparse" in result.stderr and "solara" not in result.stderr


def test_a_port_in_use_is_one_plain_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["--no-open", "--port", str(port)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith(f"error: Cannot listen on 127.0.0.1, port {port}: it is already in use")


@pytest.mark.parametrize("port", ["70000", "http"])
def test_an_impossible_port_is_refused(port, capsys):
    with pytest.raises(SystemExit, match="2"):
        sys.exit(main(["--no-open", "--port", port]))
    (line,) = capsys.readouterr().err.splitlines()
    assert port in line


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGINT to one process")
def test_the_app_starts_beside_a_users_model_py_and_stops_quietly_on_ctrl_c(tmp_path):
    command = [SCRIPT, "app", "--no-open"]
    with server(tmp_path / "log", command, folder=with_namesakes(tmp_path)) as app:
        app.process.send_signal(signal.SIGINT)
        assert app.process.wait(PATIENCE) == 0
    assert app.log.read_text() == f"The app is at {app.url}. Press Ctrl+C to stop it.\n"
