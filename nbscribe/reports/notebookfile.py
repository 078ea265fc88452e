"""Reads and writes notebooks for the commands, which change nothing that they need not."""

import json
import os
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from nbscribe.storage.atomic import write_atomically

#: The most that a report is made of, or a route takes.
MAX_NOTEBOOK_MB = 100


class MalformedNotebook(ValueError):
    """Its message names the cause."""


def parse_notebook(content: bytes, *, upgrades: bool = False) -> NotebookNode:
    """The notebook in a file, which may have a byte-order mark or be in UTF-16.

    With `upgrades`, which is not for one that will be written back, older formats are read too.
    """
    try:
        raw = json.loads(content)
        is_old = upgrades and isinstance(raw, dict) and raw.get("nbformat") in (2, 3)
        return from_json(_upgraded(raw) if is_old else raw)
    except UnicodeDecodeError as error:
        raise MalformedNotebook(f"it is not UTF-8 text (byte {error.start})") from None
    except json.JSONDecodeError as error:
        raise MalformedNotebook(_explain(error)) from None
    except RecursionError:
        raise MalformedNotebook("its JSON is nested too deeply") from None


def from_json(raw: Any) -> NotebookNode:
    """Check no more than nbscribe relies on: a notebook that JupyterLab opens should pass."""
    if not isinstance(raw, dict) or "nbformat" not in raw:
        raise MalformedNotebook('it is not a notebook: it has no "nbformat"')
    if raw["nbformat"] != 4:
        raise MalformedNotebook(
            f"it is in notebook format {raw['nbformat']}, and this needs format 4. "
            "Convert an older one with: jupyter nbconvert --to notebook"
        )
    if not isinstance(raw.get("cells"), list) or not isinstance(raw.get("metadata"), dict):
        raise MalformedNotebook('it needs a list of "cells" and an object of "metadata"')
    for number, cell in enumerate(raw["cells"], 1):
        if defect := _defect(cell):
            raise MalformedNotebook(f"cell {number} has no valid {defect}")
    try:
        notebook: NotebookNode = nbformat.v4.to_notebook_json({"nbformat_minor": 0, **raw})
    except (AttributeError, TypeError) as error:
        raise MalformedNotebook(f"an output or attachment is malformed ({error})") from None
    return notebook


def write_notebook(notebook: NotebookNode, file: Path) -> None:
    """Write as Jupyter does. On any failure the old file is whole; its mode and links stay."""
    # Half of a surrogate pair can only be written as a JSON escape.
    content = (nbformat.v4.writes(notebook) + "\n").encode("utf-8", "backslashreplace")
    file = file.resolve()
    if file.exists() and not (file.is_file() and os.access(file, os.W_OK)):
        raise PermissionError(0, "it is read-only, or not a file")
    if file.exists() and file.read_bytes() == content:
        return
    write_atomically(file, content, mode=0o666, inherit=True)


def _upgraded(raw: dict[str, Any]) -> NotebookNode:
    try:
        notebook: NotebookNode = nbformat.convert(nbformat.reader.reads(json.dumps(raw)), 4)
    except (nbformat.ValidationError, AttributeError, KeyError, TypeError) as error:
        reason = str(error).partition("\n")[0]
        raise MalformedNotebook(f"it is malformed for format {raw['nbformat']}: {reason}") from None
    return notebook


def _defect(cell: object) -> str | None:
    if not isinstance(cell, dict) or not isinstance(cell.get("cell_type"), str):
        return '"cell_type"'
    source = cell.get("source")
    if not all(
        isinstance(line, str) for line in (source if isinstance(source, list) else [source])
    ):
        return '"source"'
    if not isinstance(cell.get("metadata"), dict):
        return '"metadata"'
    if not isinstance(cell["metadata"].get("tags", []), list):
        return '"tags"'
    if not isinstance(cell.get("attachments", {}), dict):
        return '"attachments"'
    outputs = cell.get("outputs", None if cell["cell_type"] == "code" else [])
    if not isinstance(outputs, list) or not all(
        isinstance(output, dict) and "output_type" in output for output in outputs
    ):
        return '"outputs"'
    return None


def _explain(error: json.JSONDecodeError) -> str:
    text = error.doc
    if not text.strip():
        return "the file is empty"
    if text.startswith("version https://git-lfs"):
        return "it is a Git LFS pointer. Run: git lfs pull"
    if text.startswith(("<<<<<<<", "=======", ">>>>>>>"), error.pos):
        return (
            f"it has an unresolved merge conflict at line {error.lineno}. After nbscribe "
            "add-filter, this merges it again by cell: git checkout -m FILE"
        )
    where = f"line {error.lineno}, column {error.colno}"
    if error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated"):
        return f"the file is cut short at {where}"
    return f"it is not JSON at {where}: {error.msg}"
