"""The twin of src/core/expressions/celloptions.ts, where the rules are explained."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from nbscribe.values import join_lines

_OPTION_LINE = re.compile(r"(?:#|//|--|%) ?\|([^\n]*)(?:\n|\Z)")
_PREAMBLE = re.compile(r"\s*(?:%%[^\n]*\n)?")
_ENTRY = re.compile(r" ?([a-z][a-z.-]*):(?:[ \t]+(.*))?")
_QUOTED = re.compile(r""""((?:[^"\\]|\\.)*)"|'((?:[^']|'')*)'""")
_LABEL = re.compile(r"(?:fig|tbl)-[\w-]*\w")


@dataclass(frozen=True)
class Caption:
    #: `fig` or `tbl`.
    kind: str
    #: What references call it. Without one it has no number.
    label: str | None
    #: Markdown, which may hold expressions.
    text: str


def read_options(source: str) -> tuple[dict[str, str], str]:
    """The `#| key: value` lines at the top of a cell, and the source without them."""
    lines: dict[str, list[str]] = {}
    current: list[str] = []
    start = end = preamble.end() if (preamble := _PREAMBLE.match(source)) else 0
    while line := _OPTION_LINE.match(source, end):
        end = line.end()
        if entry := _ENTRY.fullmatch(line[1].rstrip()):
            current = lines[entry[1].replace(".", "-")] = []
            current.append(re.sub(r"^[|>][-+]?$", "", entry[2] or ""))
        else:
            current.append(_unquote(re.sub(r"^- ", "", line[1].strip())))
    options = {key: _unquote(" ".join(filter(None, parts))) for key, parts in lines.items()}
    return options, source[:start] + source[end:] if options else source


def read_flag(value: object) -> bool | None:
    """YAML's truth values, and `None` for anything else."""
    word = _first_word(value).lower()
    return {"true": True, "yes": True, "false": False, "no": False}.get(word)


def has_tag(cell: Mapping[str, Any], name: str) -> bool:
    """Jupyter Book spells these tags with a hyphen, and nbconvert's manual with an underscore."""
    tags = cell.get("metadata", {}).get("tags")
    return isinstance(tags, list) and (name in tags or name.replace("-", "_") in tags)


def caption_of(cell: Mapping[str, Any]) -> Caption | None:
    """The caption of a code cell whose outputs a report shows."""
    if cell.get("cell_type") != "code":
        return None
    options, _ = read_options(join_lines(cell.get("source")))
    if not shows_outputs(cell, options):
        return None
    word = _first_word(options.get("label"))
    label = word if _LABEL.fullmatch(word) else None
    kinds = [kind for kind in (label and label[:3], "fig", "tbl") if options.get(f"{kind}-cap")]
    if label:
        return Caption(label[:3], label, options[f"{kinds[0]}-cap"] if kinds else "")
    return Caption(str(kinds[0]), None, options[f"{kinds[0]}-cap"]) if kinds else None


def is_included(cell: Mapping[str, Any], options: Mapping[str, str]) -> bool:
    return read_flag(options.get("include")) is not False and not has_tag(cell, "remove-cell")


def shows_outputs(cell: Mapping[str, Any], options: Mapping[str, str]) -> bool:
    is_removed = read_flag(options.get("output")) is False or has_tag(cell, "remove-output")
    return is_included(cell, options) and not is_removed


def _first_word(value: object) -> str:
    """A comment may follow it."""
    return value.split()[0] if isinstance(value, str) and value.strip() else ""


def _unquote(text: str) -> str:
    quoted = _QUOTED.fullmatch(text)
    if not quoted:
        return text
    return (
        quoted[2].replace("''", "'") if quoted[2] else re.sub(r'\\(["\\])', r"\1", quoted[1] or "")
    )
