"""Finding the sheet of links in a workbook."""

from diffusion_io.advice import Question
from diffusion_io.networks.layout.header import HeaderQuestion
from diffusion_io.networks.layout.headings import words
from diffusion_io.networks.layout.table_kind import read_layout
from diffusion_io.networks.links import Links, Options
from diffusion_io.networks.streaming.grid import Grid, unnamed_table
from diffusion_io.networks.streaming.source import Source
from diffusion_io.tables.workbook import sheet_names

LINK_SHEETS = {"edge", "edges", "edgelist", "link", "links", "tie", "ties", "arcs", "matrix"}
PEOPLE_SHEETS = {"node", "nodes", "nodelist", "vertices", "people", "actors", "attributes"}


def read_workbook(source: Source, options: Options) -> Links:
    """The first sheet that holds links, looking first at those whose names say so."""
    data = source.data()
    titles = [options.sheet] if options.sheet is not None else sheet_names(data)
    titles.sort(key=lambda t: (not words(t) & LINK_SHEETS, bool(words(t) & PEOPLE_SHEETS)))
    errors = []
    for title in titles:
        try:
            links = read_layout(Grid.of(unnamed_table(data, sheet=title)), "", options)
        except ValueError as error:
            errors.append(f"sheet {title!r}: {error}" if titles[1:] else str(error))
            # If this is the sheet, another must not stand in for it.
            if words(title) & LINK_SHEETS or isinstance(error, HeaderQuestion) or not titles[1:]:
                raise Question(errors[-1], *getattr(error, "offers", ())) from None
            continue
        if titles[1:] and len(links.labels) >= 2 * len(links.tails) and title != titles[-1]:
            errors.append(f"sheet {title!r}: no two of its rows have a person in common.")
            continue  # notes, or a list of people
        if others := [other for other in titles if other != title]:
            links.kind += f" on sheet {title!r}"
            links.notes.append(
                f"read sheet {title!r}, and not {', '.join(map(repr, others))} (--sheet)."
                + " For those with no links, give it as the file of people too (--people)."
                * any(words(other) & PEOPLE_SHEETS for other in others)
            )
        return links
    raise ValueError(" ".join([*errors[-3:], "Choose the sheet of links (--sheet)."]))
