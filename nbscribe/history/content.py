"""Converts between the bytes of a checkpoint and the notebook that a page works with."""

import json
import re
from typing import Any

import nbformat
from nbformat import NotebookNode

from nbscribe.scrub.withholding import take_state
from nbscribe.values import take_values

# nbformat checks little before it walks a notebook, so it fails in all of these ways.
MALFORMED = (
    ValueError,
    AttributeError,
    KeyError,
    TypeError,
    RecursionError,
    nbformat.ValidationError,
)

# Quotes inside a string are escaped, so this is a key. Finding it needs no parsing.
_STORES_NOTHING = re.compile(rb'"storeOutputs"\s*:\s*false')


class NotANotebookError(Exception):
    pass


def to_bytes(content: dict[str, Any]) -> bytes:
    """The bytes that saving `content` would write, which bear no mark of trust."""
    try:
        if content["nbformat"] != 4:
            raise ValueError("'nbformat' must be 4")
        return f"{nbformat.v4.writes(nbformat.from_dict(content))}\n".encode()
    except MALFORMED as error:
        raise NotANotebookError(f"the content is not a notebook ({error!r})") from error


def to_json(content: bytes) -> str:
    """A checkpoint as the contents API would give it, in format 4."""
    return json.dumps(parse(content))


def without_outputs(content: bytes) -> bytes:
    """Remove all that a kernel produced. A notebook with none of it keeps its bytes."""
    notebook = parse(content)
    try:
        found = bool(take_state(notebook.metadata))
        for cell in notebook.cells:
            if cell.get("outputs"):
                cell.update(outputs=[], execution_count=None)
                found = True
            if take_values(cell):
                found = True
    except MALFORMED as error:
        raise NotANotebookError(f"the content is not a notebook ({error!r})") from error
    return to_bytes(notebook) if found else content


def forbids_storing(content: bytes) -> bool:
    """Whether the notebook itself asks for its outputs not to be stored."""
    return _STORES_NOTHING.search(content) is not None


def parse(content: bytes) -> NotebookNode:
    try:
        # Decoded as JSON is, so that a byte-order mark is no obstacle.
        text = content.decode(json.detect_encoding(content))
        notebook: NotebookNode = nbformat.convert(nbformat.reader.reads(text), 4)
    except MALFORMED as error:
        # Not the error's own text, which quotes the content.
        is_json = not isinstance(error, nbformat.reader.NotJSONError | UnicodeError)
        cause = "its structure is wrong" if is_json else "it is not valid JSON"
        raise NotANotebookError(f"the content is not a notebook ({cause})") from error
    return notebook
