"""The twin of src/core/expressions/celloptions.ts, where the rules are explained."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from nbscribe.values import join_lines

_HEAD_LINE = re.compile(r"[ \t]*(?:(?:#|//|--|%)[ \t]*\|([^\n]*)|(?:#|//|--|%)[^\n]*|\r?)(?:\n|\Z)")
_ENTRY = re.compile(r"([ \t]*)([a-z][a-z._-]*)[ \t]*:(?!//)(.*)", re.DOTALL)
_SWITCH = re.compile(
    r"([ \t]*)(echo|error|eval|include|output|verify|warning)[ \t]*[:=][ \t]*"
    r"((?:true|yes|false|no)[ \t]*(?:[#,].*)?)",
    re.IGNORECASE,
)
_FLAG = re.compile(r"""\s*(["']?)(?:(true|yes)|false|no)\1(?:[\s#,]|\Z)""", re.IGNORECASE)
_HIDING_TAG = re.compile(r"(?:remove|hide)[-_]([a-z]+?)s?")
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
    """The `#| key: value` lines above a cell's code, and the source without them."""
    lines: dict[str, list[str]] = {}
    current: list[str] | None = None
    kept, depth, end = "", 0, 0
    while end < len(source) and (line := _HEAD_LINE.match(source, end)):
        end, text = line.end(), (line[1] or "").rstrip()
        switch = _SWITCH.fullmatch(text)
        entry = switch or _ENTRY.fullmatch(text)
        if entry and (switch or current is None or len(entry[1]) <= depth):
            current = [re.sub(r"^[|>][-+]?$", "", entry[3].strip())]
            lines[entry[2].lower().replace(".", "-")] = current
            depth = max(len(entry[1]), 1)
        elif current is not None and line[1] is not None:
            current.append(_unquote(re.sub(r"^- ", "", text.strip())))
        else:
            current = None
            kept += line[0]
    options = {key: _unquote(" ".join(filter(None, parts))) for key, parts in lines.items()}
    return options, kept + source[end:]


def read_flag(value: object) -> bool | None:
    """YAML's truth values, and `None` for anything else."""
    flag = _FLAG.match(value) if isinstance(value, str) else None
    return bool(flag[2]) if flag else None


def read_showing(value: str) -> bool | None:
    """Whether an option such as `output` shows its part, and `None` if that cannot be told."""
    return _first_word(value) in ("asis", "all", "fenced") or read_flag(value)


def hidden_parts(cell: Mapping[str, Any], options: Mapping[str, str]) -> set[str]:
    """What a cell's tags hide: "output" for `hide-output` or `remove_outputs`, and so on."""
    tags = cell.get("metadata", {}).get("tags")
    names = [
        *(tags if isinstance(tags, list) else ()),
        *re.split(r"[^\w-]", options.get("tags", "")),
    ]
    return {tag[1] for name in names if (tag := _HIDING_TAG.fullmatch(str(name).lower()))}


def has_tag(cell: Mapping[str, Any], name: str) -> bool:
    """Jupyter Book spells these tags with a hyphen, and nbconvert's manual with an underscore."""
    tags = cell.get("metadata", {}).get("tags")
    return isinstance(tags, list) and (name in tags or name.replace("-", "_") in tags)


def caption_of(cell: Mapping[str, Any]) -> Caption | None:
    """The caption of a code cell, unless its own options or tags hide its outputs."""
    if cell.get("cell_type") != "code":
        return None
    options, _ = read_options(join_lines(cell.get("source")))
    if _is_removed(cell, options):
        return None
    word = _first_word(options.get("label"))
    label = word if _LABEL.fullmatch(word) else None
    kinds = [kind for kind in (label and label[:3], "fig", "tbl") if options.get(f"{kind}-cap")]
    if label:
        return Caption(label[:3], label, options[f"{kinds[0]}-cap"] if kinds else "")
    return Caption(str(kinds[0]), None, options[f"{kinds[0]}-cap"]) if kinds else None


def _is_removed(cell: Mapping[str, Any], options: Mapping[str, str]) -> bool:
    is_on = all(read_showing(options.get(key, "true")) for key in ("include", "output"))
    return not is_on or bool(hidden_parts(cell, options) & {"cell", "output"})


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
