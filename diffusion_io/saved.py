"""Handing one command's result to the next, as a JSON file."""

import json
from collections.abc import Collection
from pathlib import Path
from typing import Any

MAX_BYTES = 10_000_000


def read_result(
    path: Path, keys: Collection[str], command: str, max_bytes: int = MAX_BYTES
) -> dict[str, Any]:
    """What `python -m <command> --json` printed, in any encoding that a shell saves it in."""
    result = None
    if path.stat().st_size <= max_bytes:
        try:
            result = json.loads(path.read_bytes())
        except ValueError as error:
            raise ValueError(f"{path} is not JSON: {error}.") from None
    if not isinstance(result, dict) or not result.keys() >= set(keys):
        raise ValueError(f"{path} is not a result of python -m {command} --json.")
    return result


def check_new(path: Path | None, flag: str) -> None:
    """Refuse, before any long work, an output file that exists or cannot be made."""
    if path is not None and path.exists():
        raise ValueError(f"{path} exists already. Choose another {flag}.")
    if path is not None and not path.parent.is_dir():
        raise ValueError(f"There is no folder {path.parent}. Create it first.")
