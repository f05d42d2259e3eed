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

begin, close = visit.Visit.__init__, visit.Visit.close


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


def begin_and_watch(self, *arguments):
    begin(self, *arguments)
    if self.run and arguments[0] in ("side=11", "side=12"):
        log(f"run made for {arguments[0]}")
        weakref.finalize(self.run, log, f"run freed for {arguments[0]}")


def close_and_collect(self):
    if self.settings.entries in ({"side": "11"}, {"side": "12"}):
        threading.Thread(target=collect_later, daemon=True).start()
    close(self)


def collect_later():
    for _ in range(3):
        time.sleep(1)
        gc.collect()


def log(line):
    print(line + "\n", end="", flush=True)


if __name__ == "__main__":
    sys.addaudithook(keep_to_this_machine)
    visit.Visit.__init__, visit.Visit.close = begin_and_watch, close_and_collect
    apart.NICENESS = 0  # or other tests would starve the workers
    sys.argv.pop(0)
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
