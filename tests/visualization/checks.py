"""What the browser tests hold a page against."""

import time

import numpy as np
from axe_playwright_python.sync_playwright import Axe

from model import ArrayDiffusionModel
from tests.visualization.browser import PATIENCE

MARKUP = "<img src=x onerror=alert(1)>{{ 6*7 }} **bold**"
COLOURS = {
    "waiting": [233, 235, 238],
    "waiting_innovator": [240, 184, 150],
    "innovator": [213, 94, 0],
    "newest": [245, 197, 24],
    "early": [10, 47, 92],
    "blue": [0, 114, 178],
    "orange": [230, 159, 0],
}
READ_PICTURE = """(canvas, colour) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const pixels = Array.from({ length: data.length / 4 }, (_, node) => node);
    return pixels.filter((node) => colour.every((level, i) => data[4 * node + i] === level));
}"""
SCEPTIC = """
from model import Imitator, parameter

class Sceptic(Imitator):
    needs = 2
    trust = parameter(0.5, "chance of buying", low=0, high=1)

    def adoption_chance(self):
        return self.trust if self.adopted_contacts >= self.needs else 0
"""


def library_run(**keywords):
    model = ArrayDiffusionModel(**{"rng": 0} | keywords)
    model.run_model()
    return model


def with_namesakes(folder):
    """A user's folder, whose own files must not be taken for our packages."""
    for name in ("model", "analysis", "batch"):
        (folder / f"{name}.py").write_text("raise SystemExit('the wrong one')")
    return folder


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def shows(visitor, colour, agents, map_number=0):
    """Wait until exactly these agents have this colour in the picture."""
    canvas, nodes = visitor.page.locator(".map canvas").nth(map_number), np.flatnonzero(agents)
    eventually(lambda: canvas.evaluate(READ_PICTURE, COLOURS[colour]) == nodes.tolist())


def is_accessible(visitor):
    """axe-core finds nothing, and no part of the page reaches past the window's side."""
    page = visitor.page
    found = Axe().run(page).response["violations"]
    assert [(fault["id"], [node["html"] for node in fault["nodes"]]) for fault in found] == []
    too_wide = "parts => parts.filter(p => p.scrollWidth > p.clientWidth + 1).map(p => p.className)"
    assert page.locator(".masthead, .page, .card, .table").evaluate_all(too_wide) == []


def play_to_the_end(visitor, ending="Finished"):
    visitor.page.get_by_label("Speed").select_option(label="Fastest")
    visitor.press("Play")
    visitor.sees(".status", ending)
