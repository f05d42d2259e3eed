"""Pajek's .net and .paj files. NetworkX misreads their relations, lists and matrices."""

import re
from array import array
from collections.abc import Iterator

import numpy as np

from diffusion_io.networks.links import Links, Options, names
from diffusion_io.networks.streaming.source import Source

SECTION = re.compile(r"\*\s*([a-z]+)(.*)", re.IGNORECASE)
VERTEX = re.compile(r'(\d+)\s*(?:"([^"]*)"|(\S+))?')
RELATION = re.compile(r'\s*:\s*(\d+)\s*"?([^"]*)')
LINK_SECTIONS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
OTHER_DATA = ("partition", "vector", "permutation", "cluster", "hierarchy")


class _Reader:
    """Takes a file line by line, and remembers which section it is in."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.size = self.first_mode = self.cell = 0
        self.section = ""
        self.labels: dict[int, str] = {}
        self.relation = ""
        self.relations: dict[str, str] = {}
        """The name of each numbered relation that has one."""
        self.merged: set[str] = set()
        self.ends, self.weights, self.mutual = array("i"), array("d"), array("b")

    def start(self, section: str, rest: str) -> None:
        self.finish()
        if self.section in OTHER_DATA and section == "vertices":
            return  # a value for each vertex follows
        self.section, self.cell = section, 0
        if section == "vertices":
            if self.size:
                raise ValueError("a second network starts. Save the one that you want by itself")
            self.size, self.first_mode = [*map(int, rest.split()[:2]), 0, 0][:2]
            self.options.check_size(people=self.size)
        elif section in LINK_SECTIONS:
            relation = RELATION.match(rest)
            self.relation = relation[1] if relation else ""
            if relation and relation[2]:
                self.relations[self.relation] = relation[2]
        elif section not in (*OTHER_DATA, "network", "description"):
            raise ValueError(f"*{section} is no section that can be read")

    def finish(self) -> None:
        if self.section == "matrix" and self.cell != self.rows * self.columns:
            raise ValueError(f"the matrix above is not {self.rows} by {self.columns}")

    @property
    def rows(self) -> int:
        return self.first_mode or self.size

    @property
    def columns(self) -> int:
        return self.size - self.first_mode

    def take(self, line: str) -> None:
        cells = line.split()
        if self.section == "vertices":
            if not (vertex := VERTEX.match(line)):
                raise ValueError("a vertex starts with its number")
            self.labels[self.position(vertex[1])] = vertex[2] or vertex[3] or ""
        elif self.section == "matrix":
            for weight in map(float, cells):
                row, column = divmod(self.cell, self.columns or 1)
                self.cell += 1
                if weight:
                    self.link(row, self.first_mode + column, weight)
        elif self.section in LINK_SECTIONS:
            if cells[0].endswith(":"):
                self.relation = cells.pop(0)[:-1]
            tail, *heads = cells or [""]
            weight = 1.0
            if not self.section.endswith("list"):
                if not heads:
                    raise ValueError("a link needs two vertices")
                if heads[1:] and heads[1][0] in "+-.0123456789":  # else a colour or the like
                    weight = float(heads[1])
                heads = heads[:1]
            for head in heads:
                self.link(self.position(tail), self.position(head), weight)

    def position(self, cell: str) -> int:
        if not 1 <= (number := abs(int(cell))) <= self.size:  # a minus sign hides a line
            raise ValueError(f"there is no vertex {cell}, as *Vertices gives {self.size}")
        return number - 1

    def link(self, tail: int, head: int, weight: float) -> None:
        name = self.relations.get(self.relation, self.relation)
        self.merged.add(name)
        if self.options.sheet not in (None, name, self.relation):
            return
        self.ends.extend((tail, head))
        self.weights.append(weight)
        is_two_mode = self.section == "matrix" and self.first_mode > 0
        self.mutual.append(self.section.startswith("edges") or is_two_mode)


def read_pajek(source: Source, options: Options) -> Links:
    """People go by their labels if those are all different, and by their numbers too."""
    most = options.max_links + options.max_people
    options.check_size(links=source.count_lines(most) - options.max_people)
    reader = _Reader(options)
    for number, line in _lines(source):
        try:
            if section := SECTION.match(line):
                reader.start(section[1].lower(), section[2])
            else:
                reader.take(line)
        except ValueError as error:
            reason = re.sub("^(invalid|could not) .*", "expected a number", str(error).rstrip("."))
            raise ValueError(f"line {number}, {line[:40]!r}: {reason}.") from None
        options.check_size(links=len(reader.weights))
    reader.finish()
    relations = ", ".join(map(repr, sorted(reader.merged)))
    if options.sheet is not None and not reader.weights:
        raise ValueError(f"it has no relation {options.sheet!r}. It has {relations}.")

    numbers = range(1, reader.size + 1)
    given = (reader.labels.get(number - 1) or number for number in numbers)
    labels, ends, weights = names(given), np.array(reader.ends), np.array(reader.weights)
    links = Links("Pajek", labels or numbers, ends[::2], ends[1::2], aliases=labels and numbers)
    links.weights = weights
    links.drop_unit_weights()
    links.add_arcs_back(np.array(reader.mutual, dtype=bool))
    if options.sheet is not None:
        links.kind += f" (relation {options.sheet!r})"
    if not labels:
        links.notes.append("some vertices share a label, so people go by their numbers.")
    if len(reader.merged) > 1 and options.sheet is None:
        links.notes.append(f"the relations {relations} were merged. You can choose one (--sheet).")
    return links


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    lines = (line for chunk in source.chunks() for line in chunk.removesuffix("\n").split("\n"))
    for number, line in enumerate(map(str.strip, lines), 1):
        if line and line[0] not in "%#/":
            yield number, line
