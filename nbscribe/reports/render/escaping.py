"""Keeps text as text, for two families of markdown readers."""

import re

_UNPRINTABLE = re.compile(r"\x1b\[[0-9;]*[A-Za-z]|[\0-\x08\x0b-\x1f\x7f\ud800-\udfff]")
_LOOSE_SPACE = re.compile(r"^ | $|(?<= ) ", re.MULTILINE)
# An underscore inside a word means nothing; the last three would start a link.
_MARKUP = re.compile(r"[\\$&<>*\[\]`~|#@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.|!$")
_PANDOC_MARKUP = re.compile(r"[!-+/:-@\[-`{-~]|-(?=-)|(?<=-)-|\.(?=\.)|(?<=\.)\.")
_NAMED = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_CONTAINER_MARKS = re.compile(r"(?:[ \t>]|[-+*][ \t]|\d+[.)][ \t])*")
_BLOCK_START = re.compile(r"(?:\(?(?:\d+|[a-z]|[ivxlcdm]+)[.)]|[+:]|-+|=+)(?:\s|$)", re.IGNORECASE)


def entity(char: str) -> str:
    return _NAMED.get(char) or f"&#{ord(char)};"


def escape_commonmark(text: str, *, in_html: bool = False) -> str:
    """`text` for JupyterLab, nbconvert's HTML, GitHub and VS Code."""

    def escape(match: re.Match[str]) -> str:
        char = match[0]
        if char in "$\\":
            # MathJax reads the finished page, and finds no delimiter that is in an element.
            return f"<span>{entity(char)}</span>"
        return entity(char) if in_html or char not in "*_`" else "\\" + char

    return _lines(_MARKUP.sub(escape, printable(text)), "<br>") or "<span></span>"


def escape_pandoc(text: str, line_break: str) -> str:
    """`text` for pandoc, which also reads citations, raw TeX and typographic dashes."""
    escaped = _PANDOC_MARKUP.sub(
        # nbconvert looks for HTML tags first, and has pandoc read `\\(` as math.
        lambda match: entity(match[0]) if match[0] in "\\<&" else "\\" + match[0],
        printable(text),
    )
    return _lines(escaped, line_break) or "<span></span>"


def starts_block(line_before: str, text: str) -> bool:
    """Whether escaped `text` would still begin a list, or underline a heading."""
    return bool(_CONTAINER_MARKS.fullmatch(line_before) and _BLOCK_START.match(text))


def printable(text: str) -> str:
    """`text` without terminal colours and the characters that stop LaTeX."""
    return _UNPRINTABLE.sub("", text).replace("\t", " ")


def _lines(escaped: str, line_break: str) -> str:
    return _LOOSE_SPACE.sub("&#160;", escaped).replace("\n", line_break)
