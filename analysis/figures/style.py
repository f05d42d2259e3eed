"""One look for every figure."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, GREY = "#CC79A7", "#56B4E9", "#777777"
PALETTE = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY)

RC_PARAMS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=PALETTE),
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "pdf.fonttype": 42,  # journals want text that stays text
    "ps.fonttype": 42,  # or Matplotlib 3.11 embeds a PDF's font a second time, for the Greek
    "axes.titley": 1.0,  # or each draw searches for a free height
    "text.parse_math": False,  # a "$" in a user's label is a dollar sign
    # So no label of Matplotlib's own may need mathematics, whatever the user's matplotlibrc says.
    "axes.formatter.use_mathtext": False,
    "text.usetex": False,
}

_drawing = threading.RLock()  # Matplotlib's settings are global, and the app draws in threads


@contextmanager
def styled() -> Iterator[None]:
    """Draw in the project's style. Use it as `@styled()` on a plot function."""
    with _drawing, mpl.rc_context(RC_PARAMS):
        yield


class StyledFigure(Figure):
    """A figure that needs no pyplot, keeps its style when saved, and shows in a notebook."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with styled():
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=110)
        return image.getvalue()


def new_figure(width: float = 7.0, height: float = 4.5) -> StyledFigure:
    """An empty figure, sized in inches."""
    return StyledFigure(figsize=(width, height), layout="constrained")
