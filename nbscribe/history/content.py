"""Converts between the bytes of a checkpoint and the notebook that a page works with."""

import json
from typing import Any

import nbformat
from nbformat import NotebookNode

from nbscribe.values import take_values

# nbformat checks little before it walks a notebook, so it fails in all of these ways.
_MALFORMED = (
    ValueError,
    AttributeError,
    KeyError,
    TypeError,
    RecursionError,
    nbformat.ValidationError,
)


class NotANotebookError(Exception):
    pass


def to_bytes(content: dict[str, Any]) -> bytes:
    """The bytes that saving `content` would write, which bear no mark of trust."""
    try:
        if content["nbformat"] != 4:
            raise ValueError("'nbformat' must be 4")
        return f"{nbformat.v4.writes(nbformat.from_dict(content))}\n".encode()
    except _MALFORMED as error:
        raise NotANotebookError(f"the content is not a notebook ({error!r})") from error


def to_json(content: bytes) -> str:
    """A checkpoint as the contents API would give it, in format 4."""
    return json.dumps(_read(content))


def without_outputs(content: bytes) -> bytes:
    """Remove all that a kernel produced. A notebook with none of it keeps its bytes."""
    notebook = _read(content)
    try:
        found = notebook.metadata.pop("widgets", None) is not None
        for cell in notebook.cells:
            if cell.get("outputs"):
                cell.update(outputs=[], execution_count=None)
                found = True
            if take_values(cell):
                found = True
    except _MALFORMED as error:
        raise NotANotebookError(f"the content is not a notebook ({error!r})") from error
    return to_bytes(notebook) if found else content


def _read(content: bytes) -> NotebookNode:
    try:
        # Decoded as JSON is, so that a byte-order mark is no obstacle.
        text = content.decode(json.detect_encoding(content))
        notebook: NotebookNode = nbformat.convert(nbformat.reader.reads(text), 4)
    except _MALFORMED as error:
        # Not the error's own text, which quotes the content.
        is_json = not isinstance(error, nbformat.reader.NotJSONError | UnicodeError)
        cause = "its structure is wrong" if is_json else "it is not valid JSON"
        raise NotANotebookError(f"the content is not a notebook ({cause})") from error
    return notebook
