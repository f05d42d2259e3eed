"""What the browser tests hold a page against."""

import time

import numpy as np
from playwright.sync_api import expect

from model import ArrayDiffusionModel
from tests.visualization.browser import PATIENCE
from visualization.drawing.picture import COLOURS

MARKUP = "<img src=x onerror=alert(1)>{{ 6*7 }} **bold**"
READ_PICTURE = """async (colour) => {
    const image = new Image();
    image.src = document.querySelector(".market image").getAttribute("href");
    await image.decode();
    const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d");
    canvas.drawImage(image, 0, 0);
    const { data } = canvas.getImageData(0, 0, image.width, image.height);
    const hex = (at) => [0, 1, 2].map((i) => data[at + i].toString(16).padStart(2, "0")).join("");
    const pixels = Array.from({ length: image.width * image.height }, (_, node) => node);
    return pixels.filter((node) => `#${hex(4 * node)}` === colour.toLowerCase());
}"""


def library_run(**keywords):
    model = ArrayDiffusionModel(**{"rng": 0} | keywords)
    model.run_model()
    return model


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def shows(visitor, colour, agents):
    """Wait until exactly these agents have this colour in the picture."""
    expect(visitor.page.locator(".market image")).to_be_visible()
    nodes = np.flatnonzero(agents).tolist()
    eventually(lambda: visitor.page.evaluate(READ_PICTURE, COLOURS[colour]) == nodes)


def play_to_the_end(visitor, ending="Finished"):
    visitor.page.get_by_label("Speed").select_option(label="Fastest")
    visitor.press("Play")
    visitor.sees(".status", ending)
