"""Building and freeing models promptly."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import mesa


def release(model: "mesa.Model") -> None:
    """Free a model that is no longer wanted.

    Mesa's models refer to themselves, so they would wait for the garbage
    collector, which does not know how large their arrays are.
    """
    vars(model).clear()


@contextmanager
def collector_paused() -> Iterator[None]:
    """Keep the garbage collector from rescanning a population while it is being built."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
