"""The puzzle. The model plays every choice beforehand, so the browser only looks one up."""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import networkx as nx

from model import ArrayDiffusionModel, Network, adopters_needed
from model.run.records import NOT_YET
from visualization.drawing.layout import Drawing
from visualization.lessons.kinds import Lesson
from visualization.state.apart import once_apart

ROWS = ("ABCD", "EFGHI", "JKLM", "NOPQR")
NAMES = "".join(ROWS)
LINKS = (
    "AB AE AF BF BG CD CG CH DH DI EF EJ FG GH GL HI "
    "HM IM JK JN JO KO KP LM LP LQ MQ MR NO OP PQ QR"
)
PICKS, ALPHA, DELTA_U = 3, 0.5, 0.2


def puzzle_network() -> Network:
    graph = nx.empty_graph(NAMES)
    graph.add_edges_from(LINKS.split())
    return Network.from_networkx(graph)


@once_apart
def outcomes() -> dict[tuple[int, ...], list[int]]:
    """Everyone's tick of adoption, for each choice of innovators."""
    network, found = puzzle_network(), {}
    for choice in combinations(range(len(NAMES)), PICKS):
        names = [NAMES[node] for node in choice]
        model = ArrayDiffusionModel(
            graph=network, innovators=names, alpha=ALPHA, delta_u=DELTA_U, rng=0
        )
        model.run_model()
        found[choice] = model.adoption_tick.tolist()
    return found


def winners() -> list[tuple[int, ...]]:
    return [choice for choice, ticks in outcomes().items() if NOT_YET not in ticks]


@dataclass(frozen=True, kw_only=True)
class Puzzle(Lesson):
    """Choose the innovators who win everyone."""

    def facts(self) -> dict[str, Any]:
        hubs = tuple(sorted(puzzle_network().contact_count.argsort()[-PICKS:].tolist()))
        return {
            "choices": math.comb(len(NAMES), PICKS),
            "winners": len(winners()),
            "hubs": ", ".join(NAMES[node] for node in hubs),
            "won_by_hubs": len(NAMES) - outcomes()[hubs].count(NOT_YET),
        }

    def stage(self) -> dict[str, Any]:
        network = puzzle_network()
        needed = adopters_needed(network.contact_count, ALPHA, DELTA_U)
        drawing = Drawing(
            columns=10,
            links=[[NAMES.index(end) for end in link] for link in LINKS.split()],
            labels=[f"{name} needs {need}" for name, need in zip(NAMES, needed, strict=True)],
            dots=[
                [5 + 2.1 * (column - (len(row) - 1) / 2), 1 + 2.6 * level]
                for level, row in enumerate(ROWS)
                for column in range(len(row))
            ],
        )
        puzzle = {
            "drawing": drawing,
            "names": list(NAMES),
            "picks": PICKS,
            "runs": {",".join(map(str, choice)): ticks for choice, ticks in outcomes().items()},
            "solution": winners()[0],
            "engine": "Every choice was run by the model beforehand.",
        }
        return {"puzzle": puzzle}
