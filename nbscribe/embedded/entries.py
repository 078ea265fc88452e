"""The format of `metadata.nbscribe.data`, and attachments read as if they were in it."""

import base64
import json
from typing import Any

#: The type of the output in which a kernel hands new entries to whoever holds the notebook.
NEW_DATA_MIME = "application/vnd.nbscribe.data+json"
VERSION = 1

Entry = dict[str, str]


def encode(value: object) -> Entry:
    """The entry that stores `value`; the inverse of `decode`.

    Raises `TypeError` or `ValueError` for what is neither bytes, text nor JSON.
    """
    if isinstance(value, bytes | bytearray | memoryview):
        return {"type": "bytes", "content": base64.b64encode(bytes(value)).decode("ascii")}
    if isinstance(value, str):
        value.encode("utf-8")  # A lone surrogate would make the notebook impossible to save.
        return {"type": "text", "content": str(value)}
    # As a string, because a browser would respell 1.0 and round large integers.
    return {"type": "json", "content": json.dumps(value, separators=(",", ":"))}


def decode(entry: Entry) -> Any:
    """The value in an entry; the inverse of `encode`. Raises `ValueError` if it is damaged."""
    if entry["type"] == "json":
        return json.loads(entry["content"])
    return entry["content"] if entry["type"] == "text" else to_bytes(entry)


def to_bytes(entry: Entry) -> bytes:
    if entry["type"] == "bytes":
        return base64.b64decode("".join(entry["content"].split()), validate=True)
    return entry["content"].encode("utf-8")


def is_entry(raw: object) -> bool:
    return (
        isinstance(raw, dict)
        and raw.get("type") in ("bytes", "text", "json")
        and isinstance(raw.get("content"), str)
    )


def size_of(entry: Entry) -> int:
    if entry["type"] == "bytes":
        return len(entry["content"].rstrip("=")) * 3 // 4
    return len(entry["content"].encode("utf-8", "replace"))


def from_attachment(bundle: object) -> Entry | None:
    """An attachment's file as an entry, or `None` if it holds none."""
    if not isinstance(bundle, dict) or not bundle:
        return None
    mime_type, content = next(iter(bundle.items()))
    if mime_type.endswith(("/json", "+json")) and not isinstance(content, str):
        return encode(content)
    if isinstance(content, list) and all(isinstance(line, str) for line in content):
        content = "".join(content)
    if not isinstance(content, str):
        return None
    entry = {"type": "bytes", "content": content}
    # Jupyter writes base64, but some tools write text as it is.
    if mime_type.startswith("text/") or mime_type.endswith(("+xml", "/json", "+json")):
        try:
            to_bytes(entry)
        except ValueError:
            return {"type": "text", "content": content}
    return entry
