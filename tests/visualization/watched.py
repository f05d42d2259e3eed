"""Run a module as `python -m` would, with no way out of this machine, and log what tests check.

Usage: python watched.py MODULE [ARGUMENT ...]
"""

import runpy
import sys
import weakref

from model import DiffusionModel

build = DiffusionModel.__init__


def keep_to_this_machine(event, arguments):
    if event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    elif event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if host not in ("localhost", "127.0.0.1", "::1"):
        log(f"tried to reach {host}")
        raise OSError("There is no internet in these tests.")


def build_and_watch(model, **keywords):
    build(model, **keywords)
    log("population built")
    weakref.finalize(model.consumers[0], log, "population freed")


def log(line):
    print(line + "\n", end="", flush=True)


if __name__ == "__main__":
    sys.addaudithook(keep_to_this_machine)
    DiffusionModel.__init__ = build_and_watch
    sys.argv.pop(0)
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
