"""A new Python process, quickly: it is forked from one that has imported the large libraries.

None of this package is imported there, so each process still starts it from nothing.
"""

import multiprocessing
import os
import runpy
import sys
from pathlib import Path
from subprocess import CompletedProcess
from tempfile import TemporaryDirectory

LIBRARIES = ["mesa", "pandas", "networkx", "scipy.optimize", "scipy.stats", "matplotlib.figure"]
LIBRARIES += ["matplotlib.backends.backend_pdf", "jinja2", "loky", "filelock", "tqdm"]
CONTEXT = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
CONTEXT.set_forkserver_preload(LIBRARIES)


def python(folder, *arguments):
    """What `python -m MODULE ...` or `python -c CODE` does in this folder."""
    # On Windows, a helper of the workers may still hold the files open.
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        outputs = [Path(scratch, name) for name in ("stdout", "stderr")]
        process = CONTEXT.Process(target=_run, args=(folder, outputs, *map(str, arguments)))
        process.start()
        process.join()
        return CompletedProcess(
            arguments, process.exitcode, *(path.read_text("utf-8", "replace") for path in outputs)
        )


def _run(folder, outputs, kind, target, *arguments):
    for stream, path in zip((sys.stdout, sys.stderr), outputs, strict=True):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), stream.fileno())
        stream.reconfigure(encoding="utf-8")
    os.chdir(folder)
    os.environ["MPLBACKEND"] = "agg"  # pyplot must not look for a screen
    sys.path.insert(0, str(folder))
    sys.argv = [kind, *arguments]
    if kind == "-m":
        runpy.run_module(target, run_name="__main__", alter_sys=True)
    else:
        exec(target, {"__name__": "__main__"})
