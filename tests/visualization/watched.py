"""Run a module as `python -m` would, with no way out of this machine, and log what tests check.

Usage: python watched.py MODULE [ARGUMENT ...]
"""

import gc
import runpy
import sys
import threading
import time
import weakref

from visualization.state import apart, visit

begin, watched = visit.Visit.__init__, weakref.WeakSet()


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


def begin_and_watch(self, query):
    begin(self, query)
    if self.run and query in ("side=11", "side=12"):
        watched.add(self.run)
        log(f"run made for {query}")
        weakref.finalize(self.run, log, f"run freed for {query}")


def collect():
    """Solara ties a thread to the page that starts it, so this one starts before any page."""
    while True:
        time.sleep(0.5)
        if watched:
            gc.collect()


def log(line):
    print(line + "\n", end="", flush=True)


if __name__ == "__main__":
    sys.addaudithook(keep_to_this_machine)
    visit.Visit.__init__ = begin_and_watch
    threading.Thread(target=collect, daemon=True).start()
    apart.NICENESS = 0  # or other tests would starve the workers
    sys.argv.pop(0)
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
