"""The twin of src/core/digest.ts and src/trust/items.ts."""

import hashlib
import re
import struct
from collections.abc import Mapping
from typing import Any

from nbscribe.captions import prose_of
from nbscribe.syntax.tokenizer import find_expressions
from nbscribe.values import expressions_enabled, is_stored_value, origin_of, with_origin


def notebook_digests(notebook: Mapping[str, Any]) -> frozenset[str]:
    """A digest of each expression and each stored value: all that needs trust."""
    items: list[object] = []
    if expressions_enabled(notebook):
        for cell in notebook.get("cells", []):
            source, stored = prose_of(cell)
            items += [found.code for found in find_expressions(source)]
            used = (value for text, value in stored.items() if text in source)
            items += map(_without_origin, filter(is_stored_value, used))
    return frozenset(map(digest, items))


def _without_origin(attachment: dict[str, Any]) -> dict[str, Any]:
    return attachment if origin_of(attachment) is None else with_origin(attachment, None)


def digest(value: object) -> str:
    # A browser encodes half of a surrogate pair as the replacement character.
    text = re.sub("[\ud800-\udfff]", "\ufffd", _canonical(value))
    return hashlib.sha256(text.encode()).hexdigest()


def _canonical(value: object) -> str:
    if isinstance(value, str):
        return f"s{len(_utf16(value)) // 2}:{value}"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, int | float):
        return "n" + struct.pack(">d", float(str(value)) + 0.0).hex()
    if isinstance(value, list):
        return f"[{''.join(map(_canonical, value))}]"
    if isinstance(value, dict):
        members = (_canonical(key) + _canonical(value[key]) for key in sorted(value, key=_utf16))
        return f"{{{''.join(members)}}}"
    raise TypeError(f"Not JSON: {type(value).__name__}")


def _utf16(text: str) -> bytes:
    return text.encode("utf-16-be", "surrogatepass")
