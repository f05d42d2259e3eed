import socket
import subprocess
import sys

import pytest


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


def test_importing_the_package_does_not_import_solara():
    assert (
        python("-c", "import sys, visualization; assert 'solara' not in sys.modules").returncode
        == 0
    )
