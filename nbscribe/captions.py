"""The values in a code cell's caption. The twin of src/core/expressions/captionvalues.ts.

A code cell has no attachments, so they are stored as one of its outputs.
"""

from collections.abc import Mapping
from typing import Any

from nbscribe.syntax.celloptions import caption_of
from nbscribe.values import CAPTION_MIME, is_caption_output, join_lines

_VERSION = 1


def prose_of(cell: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    """The markdown in a cell that may hold expressions, and what is stored for them."""
    if cell.get("cell_type") == "markdown":
        attachments = cell.get("attachments")
        return join_lines(cell.get("source")), attachments if isinstance(attachments, dict) else {}
    caption = caption_of(cell)
    if caption is None:
        return "", {}
    for output in filter(is_caption_output, cell.get("outputs", [])):
        entry = output["data"][CAPTION_MIME]
        if isinstance(entry, dict) and entry.get("version") == _VERSION:
            values = entry.get("values")
            return caption.text, values if isinstance(values, dict) else {}
    return caption.text, {}


def caption_output(values: Mapping[str, Any]) -> dict[str, Any]:
    # The empty text is what tools without nbscribe show, in place of a warning.
    data = {CAPTION_MIME: {"values": dict(values), "version": _VERSION}, "text/plain": ""}
    return {"output_type": "display_data", "data": data, "metadata": {}}
