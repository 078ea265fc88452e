"""The stored-value format and `metadata.nbscribe`; docs/formats.md describes both.

The twin of src/core/expressions/storedvalue.ts. Kernels import it, so it imports nothing heavy.
"""

import re
from collections.abc import Mapping
from typing import Any, TypedDict

VALUE_MIME = "application/vnd.nbscribe.value+json"
#: Marks the output of a code cell that holds the values of its caption.
CAPTION_MIME = "application/vnd.nbscribe.caption+json"
#: Marks the output of a code cell that says where its other outputs came from.
ORIGIN_MIME = "application/vnd.nbscribe.origin+json"

_GUARD_MIME = "application/0-nbscribe"
_VERSION = 1
_NOT_FOUND_IN_R = re.compile(r"object .+ not found|could not find function")


class Display(TypedDict):
    """One thing to show: a MIME bundle and its display metadata."""

    data: dict[str, Any]
    metadata: dict[str, Any]


class Value(TypedDict, total=False):
    """What evaluating an expression gave. It has exactly one of these."""

    displays: list[Display]
    error: dict[str, Any]
    tooLarge: dict[str, Any]


def is_stored_value(attachment: object) -> bool:
    """Whether an attachment is a stored value, of this or any other version."""
    return isinstance(attachment, dict) and VALUE_MIME in attachment


def is_caption_output(output: object) -> bool:
    return _has_type(output, CAPTION_MIME)


def is_origin_output(output: object) -> bool:
    return _has_type(output, ORIGIN_MIME)


def _has_type(output: object, mime: str) -> bool:
    data = output.get("data") if isinstance(output, dict) else None
    return isinstance(data, dict) and mime in data


def kernel_outputs(cell: Mapping[str, Any]) -> list[Any]:
    """A cell's outputs, without those in which nbscribe keeps its records."""
    outputs = cell.get("outputs", [])
    return [it for it in outputs if not is_caption_output(it) and not is_origin_output(it)]


def remove_records(cell: dict[str, Any]) -> None:
    """Remove what no reader should see: a cell's stored values, and the origin of its outputs."""
    take_values(cell)
    if "outputs" in cell:
        cell["outputs"] = kernel_outputs(cell)


def take_values(cell: dict[str, Any]) -> dict[str, Any]:
    """Remove a cell's stored values and return the attached ones. Other attachments stay."""
    if "outputs" in cell:
        cell["outputs"] = [output for output in cell["outputs"] if not is_caption_output(output)]
    attachments = cell.get("attachments", {})
    keys = [key for key in attachments if is_stored_value(attachments[key])]
    values = {key: attachments.pop(key) for key in keys}
    if values and not attachments:
        del cell["attachments"]
    return values


def write_value(value: Value) -> dict[str, Any]:
    """The attachment that stores `value`; the inverse of `read_value`."""
    if "displays" not in value:
        return {_GUARD_MIME: "", VALUE_MIME: {**value, "version": _VERSION}}
    first, *more = value["displays"]
    entry = {"metadata": first["metadata"], "more": more, "version": _VERSION}
    return {_GUARD_MIME: "", **first["data"], VALUE_MIME: {k: v for k, v in entry.items() if v}}


def read_value(attachment: object) -> Value | None:
    """The value in an attachment; `None` if it is an image, damaged, or from a newer version."""
    entry = attachment.get(VALUE_MIME) if isinstance(attachment, dict) else None
    if not isinstance(attachment, dict) or not isinstance(entry, dict):
        return None
    if entry.get("version") != _VERSION:
        return None
    data = {key: item for key, item in attachment.items() if key not in (_GUARD_MIME, VALUE_MIME)}
    first = {"data": data, "metadata": entry.get("metadata")}
    return parse_value({**entry, "displays": [first, *_as_list(entry.get("more"))]})


def origin_of(attachment: object) -> str | None:
    """Which code a stored value came from, if it says; origin.py tells what that means."""
    entry = attachment.get(VALUE_MIME) if isinstance(attachment, dict) else None
    origin = entry.get("origin") if isinstance(entry, dict) else None
    return origin if isinstance(origin, str) else None


def with_origin(
    attachment: dict[str, Any], origin: str | None, files: Mapping[str, str] | None = None
) -> dict[str, Any]:
    """A stored value with this origin and the digests of these files, or with neither."""
    entry = {k: item for k, item in attachment[VALUE_MIME].items() if k not in ("files", "origin")}
    return {**attachment, VALUE_MIME: {**origin_fields(origin, files), **entry}}


def origin_fields(origin: str | None, files: Mapping[str, str] | None) -> dict[str, Any]:
    """The fields in which values and outputs alike say where they came from."""
    if origin is None:
        return {}
    return {**({"files": dict(sorted(files.items()))} if files else {}), "origin": origin}


def parse_value(raw: object) -> Value | None:
    """Check a value that came from a file or a kernel; `None` if it is none."""
    if not isinstance(raw, dict):
        return None
    if isinstance(error := raw.get("error"), dict):
        return {
            "error": {
                "name": _as_text(error.get("name")),
                "message": _as_text(error.get("message")),
                "traceback": [_as_text(line) for line in _as_list(error.get("traceback"))],
            }
        }
    if isinstance(too_large := raw.get("tooLarge"), dict):
        sizes = {key: too_large.get(key) for key in ("size", "limit")}
        return {"tooLarge": sizes} if {*map(type, sizes.values())} <= {int, float} else None
    displays = [display for item in _as_list(raw.get("displays")) if (display := _display(item))]
    return {"displays": displays} if displays else None


def text_value(text: str) -> Value:
    """A value that is this text and nothing else."""
    return {"displays": [{"data": {"text/plain": text}, "metadata": {}}]}


def plain_text(display: Display) -> str:
    """The text form of a display, which rich ones have too."""
    return _as_text(display["data"].get("text/plain"))


def describe_failure(value: Value) -> str | None:
    """Why a value has nothing to show, or `None` if it has."""
    if "error" in value:
        return "{name}: {message}".format_map(value["error"])
    if "tooLarge" in value:
        return "the value takes {size:,} bytes, and the limit is {limit:,}".format_map(
            value["tooLarge"]
        )
    return None


def lacks_name(value: Value) -> bool:
    """Whether an expression failed for want of a name."""
    error = value.get("error", {})
    return error.get("name") == "NameError" or bool(_NOT_FOUND_IN_R.match(error.get("message", "")))


def expressions_enabled(notebook: Mapping[str, Any]) -> bool:
    options = notebook.get("metadata", {}).get("nbscribe")
    return not isinstance(options, dict) or options.get("expressions") is not False


def join_lines(text: object) -> str:
    """The text of an nbformat multiline string, which is a string or a list of them."""
    return "".join(map(str, text)) if isinstance(text, list) else str(text or "")


def _display(raw: object) -> Display | None:
    if not isinstance(raw, dict) or not isinstance(raw.get("data"), dict) or not raw["data"]:
        return None
    data = {
        mime: content if mime.endswith(("/json", "+json")) else _as_text(content)
        for mime, content in raw["data"].items()
    }
    metadata = raw.get("metadata")
    return {"data": data, "metadata": metadata if isinstance(metadata, dict) else {}}


def _as_list(raw: object) -> list[Any]:
    return raw if isinstance(raw, list) else []


def _as_text(raw: object) -> str:
    lines: list[Any] = raw if isinstance(raw, list) else [raw]
    return "".join(lines) if all(isinstance(line, str) for line in lines) else ""
