"""Embedding for programs that run a notebook without JupyterLab."""

import warnings
from typing import TYPE_CHECKING, Any

from nbscribe.embedded.entries import NEW_DATA_MIME, VERSION, Entry, is_entry

if TYPE_CHECKING:
    from nbformat import NotebookNode


def collect(notebook: "NotebookNode") -> None:
    """Move the data that a run embedded from the cells' outputs into the notebook's metadata.

    Metadata that is malformed or of a later version is left alone, and so are the outputs.
    """
    outputs = [output for cell in notebook["cells"] for output in cell.get("outputs", [])]
    new = {name: entry for output in outputs for name, entry in _entries_in(output).items()}
    if not new:
        return
    options = notebook["metadata"].get("nbscribe", {})
    if not (
        isinstance(options, dict)
        and options.get("version", VERSION) == VERSION
        and isinstance(options.get("data", {}), dict)
    ):
        warnings.warn(
            f'Did not embed {", ".join(map(repr, new))}: the notebook\'s "nbscribe" metadata '
            "is malformed or from a newer nbscribe.",
            stacklevel=2,
        )
        return
    data = {**options.get("data", {}), **new}
    notebook["metadata"]["nbscribe"] = {**options, "data": data, "version": VERSION}
    for cell in notebook["cells"]:
        if "outputs" in cell:
            cell["outputs"] = [output for output in cell["outputs"] if not _entries_in(output)]


def _entries_in(output: dict[str, Any]) -> dict[str, Entry]:
    message = output.get("data", {}).get(NEW_DATA_MIME)
    if not isinstance(message, dict) or message.get("version") != VERSION:
        return {}
    data = message.get("data")
    return data if isinstance(data, dict) and all(map(is_entry, data.values())) else {}
