"""The libraries' warnings and errors as plain text, for the visitor who caused them."""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

logger = logging.getLogger(__name__)

_this_thread = threading.local()
_show_in_terminal = warnings.showwarning


@dataclass
class Notices:
    """What some work had to say: its warnings, and the error that ended it, if one did."""

    notes: list[str] = field(default_factory=list)
    error: str = ""


@contextmanager
def collect_notices() -> Iterator[Notices]:
    """Turn this thread's warnings and any exception into `Notices`.

    `warnings.catch_warnings` would hand one visitor's warnings to another, since it is global.
    """
    warnings.showwarning = _show
    warnings.filterwarnings("always", category=UserWarning, append=True)
    outer, notices = getattr(_this_thread, "notices", None), Notices()
    _this_thread.notices = notices
    try:
        yield notices
    except ValueError as error:  # bad input: the message is written to be shown
        notices.error = str(error)
    except Exception as error:  # most likely a slip in an edited rule
        logger.exception("The app could not do what a visitor asked.")
        notices.error = f"{type(error).__name__}: {error}. The terminal has the details."
    finally:
        _this_thread.notices = outer


def _show(message: Warning | str, category: type[Warning], *args: Any, **kwargs: Any) -> None:
    notices = getattr(_this_thread, "notices", None)
    if notices is None or not issubclass(category, UserWarning):
        _show_in_terminal(message, category, *args, **kwargs)
    elif str(message) not in notices.notes:
        notices.notes.append(str(message))
