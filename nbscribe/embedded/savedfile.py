"""What the notebook's file holds, for a kernel that JupyterLab has told nothing."""

import functools
import json
import os
from pathlib import Path
from typing import Any, NamedTuple

from nbscribe.embedded.entries import from_attachment
from nbscribe.values import is_stored_value


class Item(NamedTuple):
    """An attachment or a piece of embedded data. Its entry has not been checked."""

    is_attachment: bool
    name: str
    entry: Any


def notebook_path() -> Path | None:
    """The notebook that this kernel was started for, by the name that it had then."""
    if path := os.environ.get("NBSCRIBE_NOTEBOOK"):
        return Path(path)
    session = os.environ.get("JPY_SESSION_NAME", "")
    return Path(session) if session.lower().endswith(".ipynb") else None


def saved_items() -> list[Item]:
    path = notebook_path()
    if path is None or not path.is_file():
        return []
    status = path.stat()
    return _read(path, (status.st_mtime_ns, status.st_size))


@functools.lru_cache(maxsize=1)
def _read(path: Path, _revision: object) -> list[Item]:
    try:
        notebook = json.loads(path.read_bytes())
    except ValueError as error:
        raise ValueError(f"Cannot read the notebook {path}: it is not JSON ({error}).") from None
    cells = notebook.get("cells") if isinstance(notebook, dict) else None
    if not isinstance(cells, list):
        raise ValueError(f"Cannot read the notebook {path}: it has no list of cells.")
    return items_of(notebook)


def items_of(notebook: dict[str, Any]) -> list[Item]:
    attachments = [
        Item(True, key, from_attachment(bundle))
        for cell in notebook["cells"]
        for key, bundle in _member(cell, "attachments").items()
        if not is_stored_value(bundle)
    ]
    data = _member(_member(_member(notebook, "metadata"), "nbscribe"), "data")
    return attachments + [Item(False, name, entry) for name, entry in data.items()]


def _member(parent: object, key: str) -> dict[str, Any]:
    member = parent.get(key) if isinstance(parent, dict) else None
    return member if isinstance(member, dict) else {}
