"""Writing a file so that it is whole or absent, whatever happens meanwhile."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Open a scratch file that takes the place of `path` only once it is safely on disk."""
    scratch = path.with_name(f".{path.name}.partial")
    try:
        with scratch.open("wb") as file:
            yield file
            file.flush()
            _sync(file.fileno())
        _rename(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)
    if os.name == "posix":  # the new name must survive a power cut too
        with suppress(PermissionError):  # a folder may let us write but not read
            folder = os.open(path.parent, os.O_RDONLY)
            try:
                _sync(folder)
            finally:
                os.close(folder)


def check_replaceable(path: Path) -> None:
    """Windows lets nobody replace a file that is open. Find that out, and change nothing."""
    if path.exists():
        _rename(path, path)


def _rename(source: Path, path: Path) -> None:
    try:
        source.replace(path)
    except PermissionError as error:
        reason = f"{error.strerror}. If it is open in Excel or another program, close it"
        raise PermissionError(error.errno, reason, str(path)) from None


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:  # some network file systems cannot, which is no failure to write
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS, errno.EBADF):
            raise
