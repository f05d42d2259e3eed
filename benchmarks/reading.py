"""Reading large edge lists, each in a fresh process, and refusing one that is too large."""

import gzip
import shutil
import subprocess
import sys
from pathlib import Path
from statistics import median_low
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measure import show, timed
from model.market.networks.network import MAX_LINKS, MAX_NODES

# The high-water mark of Linux: getrusage would count the memory of the parent too.
READ = """
import re, sys
from batch import read_graph
try:
    outcome = read_graph(sys.argv[1]).link_count if sys.argv[1:] else 0
except ValueError as error:
    assert "too many" in str(error)
    outcome = -1
print(outcome, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""
READ_PEOPLE = READ.replace("import read_graph", "import read_graph, read_people").replace(
    "read_graph(sys.argv[1]).link_count", "read_people(sys.argv[1], read_graph(b'1 2'))"
)
FORMS = {"numbers": "{} {}\n", "names": "user{},user{}\n", "names and weights": "u{},u{},2.5\n"}


def write(path, form, links):
    """Random links among a quarter as many people."""
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        for _ in range(links // 100_000):
            file.write(
                "".join(map(form.format, *rng.integers(links // 4, size=(2, 100_000)).tolist()))
            )
    return path


def read(*path, script=READ):
    """The process's seconds and peak MB, and the links that it found, or -1 if it refused."""
    command = [sys.executable, "-W", "ignore", "-c", script, *path]
    seconds, output = timed(lambda: subprocess.check_output(command))
    links, peak = map(int, output.split())
    return seconds, peak * 1024 / 1e6, links


def main(path):
    show("Imports alone", "{:.2f} s, {:.0f} MB".format(*read()))
    for name, form in FORMS.items():
        for millions in (1, 10):
            write(path, form, millions * 10**6)
            seconds, peak, links = median_low(read(path) for _ in range(5 if millions == 1 else 1))
            assert links > 0.999e6 * millions
            met = seconds < 2 * millions and peak < 120 * millions
            target = f"{2 * millions} s, {120 * millions} MB"
            show(
                f"{millions} million links: {name}", f"{seconds:.1f} s, {peak:.0f} MB", target, met
            )

    with write(path, FORMS["numbers"], MAX_LINKS).open("a") as file:
        file.write("1 2\n")
    packed = path.with_suffix(".gz")
    with path.open("rb") as plain, gzip.open(packed, "wb", compresslevel=1) as file:
        shutil.copyfileobj(plain, file)
    for name, file in [("plain", path), ("gzip", packed)]:
        seconds, peak, links = read(file)
        assert links == -1
        show(f"One link too many, refused: {name}", f"{seconds:.1f} s, {peak:.0f} MB")

    path.write_text("id,age\n" + "".join(f"{n},30\n" for n in range(MAX_NODES + 1)))
    seconds, peak, links = read(path, script=READ_PEOPLE)
    assert links == -1
    show("One person too many, refused", f"{seconds:.1f} s, {peak:.0f} MB")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch) / "links.csv")
