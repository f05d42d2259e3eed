"""The market as a picture: a pixel for each agent, or dots and lines for a small network."""

import base64
import io
import math
from dataclasses import dataclass
from typing import Any, Self

import networkx as nx
import numpy as np
from matplotlib.colors import LinearSegmentedColormap, to_hex, to_rgba_array
from numpy.typing import NDArray
from PIL import Image

from analysis.figures.style import RED
from model import DiffusionModel
from model.base import NOT_YET
from model.networks.lattice import are_lattice_neighbours

MAX_DOTS, MAX_LINES = 400, 4000  # beyond these, dots and lines are a hairball
MAX_REWIRED_LINES = 250
MAX_LABELS, MAX_LABEL_LENGTH = 50, 14

COLOURS = {
    "nobody": "#ffffff",  # the unused end of the last row
    "waiting": "#e9ebee",
    "waiting_innovator": "#f0b896",
    "innovator": RED,
    "newest": "#f5c518",
    "early": "#0a2f5c",
    "late": "#7cc0ea",
}
NOBODY, WAITING, WAITING_INNOVATOR, INNOVATOR, NEWEST, EARLY = range(6)
SHADES = 64
_ramp = LinearSegmentedColormap.from_list("ticks", [COLOURS["early"], COLOURS["late"]], SHADES)
PALETTE = [*list(COLOURS.values())[:EARLY], *(to_hex(_ramp(shade)) for shade in range(SHADES))]
_PNG_PALETTE = (to_rgba_array(PALETTE)[:, :3] * 255).round().astype(np.uint8).tobytes()


@dataclass(frozen=True, eq=False)
class Drawing:
    """What stays the same in a run's picture. It is `columns` units wide and as many high."""

    columns: int
    dots: NDArray[np.float64] | None
    """Each node's x and y. None if the nodes are pixels, in reading order."""
    links: NDArray[np.integer]
    """The pairs of nodes to join: all links between dots, or some of a lattice's rewired ones."""
    rewired: int | None
    """How many links are rewired. None off the lattice."""
    directed: bool
    labels: tuple[str, ...] = ()
    """The dots' names, if there is room for them."""

    @classmethod
    def of(cls, model: DiffusionModel) -> Self:
        network = model.market.network
        columns = math.isqrt(len(network) - 1) + 1
        if network.side:
            links = np.column_stack(network.links())
            local = are_lattice_neighbours(links[:, 0], links[:, 1], columns, model.parameters.k)
            rewired = links[~local]
            shown = np.random.default_rng(0).permutation(rewired)[:MAX_REWIRED_LINES]
            return cls(columns, None, shown.copy(), len(rewired), False)
        if len(network) > MAX_DOTS or network.link_count > MAX_LINES:
            return cls(columns, None, np.empty((0, 2), int), None, network.directed)
        links = np.column_stack(network.links())
        columns = max(columns, 10)  # a dot's size is fixed in these units
        dots = columns * (0.5 + 0.46 * _layout(len(network), links))
        named = network.labels if len(network) <= MAX_LABELS else ()
        labels = tuple(str(label)[:MAX_LABEL_LENGTH] for label in named)
        return cls(columns, dots, links, None, network.directed, labels)

    def for_browser(self) -> dict[str, Any]:
        dots = None if self.dots is None else self.dots.round(2).tolist()
        return vars(self) | {"dots": dots, "links": self.links.tolist()}

    def paint(self, model: DiffusionModel) -> str | list[str]:
        """The agents' present state: a PNG as a data URL, or a colour for each dot."""
        shades = agent_shades(model)
        if self.dots is not None:
            return [PALETTE[shade] for shade in shades]
        pixels = shades.tobytes().ljust(self.columns**2, bytes([NOBODY]))
        image = Image.frombytes("P", (self.columns, self.columns), pixels)
        image.putpalette(_PNG_PALETTE)
        file = io.BytesIO()
        image.save(file, "png", compress_level=1)
        return png_url(file.getvalue())


def agent_shades(model: DiffusionModel) -> NDArray[np.uint8]:
    """Each agent's place in `PALETTE`."""
    ticks = model.adoption_tick
    waiting = ticks == NOT_YET
    return np.select(
        [model.is_innovator & waiting, model.is_innovator, waiting, ticks == model.tick],
        [WAITING_INNOVATOR, INNOVATOR, WAITING, NEWEST],
        EARLY + (ticks - 1) * (SHADES - 1) // max(model.tick - 2, 1),
    ).astype(np.uint8)


def png_url(png: bytes) -> str:
    """A PNG in the form that an <img> takes."""
    return "data:image/png;base64," + base64.b64encode(png).decode()


def _layout(size: int, links: NDArray[np.integer]) -> NDArray[np.float64]:
    """Positions from −1 to 1 that keep linked nodes close."""
    graph = nx.empty_graph(size)
    graph.add_edges_from(links.tolist())
    # A weak pull to an unseen hub keeps loose pieces from flying off and squeezing the rest.
    graph.add_edges_from(((size, node) for node in range(size)), weight=0.15)
    places = nx.spring_layout(graph, k=2 / math.sqrt(size), seed=0)
    return nx.rescale_layout(np.array([places[node] for node in range(size)]))
