"""The stored-value format and `metadata.nbscribe`; docs/formats.md describes both."""

from collections.abc import Mapping
from typing import Any

VALUE_MIME = "application/vnd.nbscribe.value+json"


def is_stored_value(attachment: object) -> bool:
    """Whether an attachment is a stored value, of this or any other version."""
    return isinstance(attachment, dict) and VALUE_MIME in attachment


def expressions_enabled(notebook: Mapping[str, Any]) -> bool:
    options = notebook.get("metadata", {}).get("nbscribe")
    return not isinstance(options, dict) or options.get("expressions") is not False


def join_lines(text: object) -> str:
    """The text of an nbformat multiline string, which is a string or a list of them."""
    return "".join(map(str, text)) if isinstance(text, list) else str(text or "")
