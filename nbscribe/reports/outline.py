"""One outline for the headings of markdown cells and the titles of reStructuredText cells."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from docutils.utils import column_width
from nbformat import NotebookNode

from nbscribe.syntax.places import PARSER

from .render.anchors import without_anchor

REST_MIMES = ("text/restructuredtext", "text/x-rst")

#: Pandoc's underlines come first, for the five levels that it has.
_UNDERLINES = "=-~^'\"+*#:._"
_PANDOC_LEVELS = 5
_ADORNMENT = re.compile(r"([!-/:-@\[-`{-~])\1*")


@dataclass(frozen=True)
class Heading:
    text: str
    #: The lines of its cell that it takes.
    lines: range
    #: The level that it was written with, or that its adornment has come to mean.
    level: int
    #: Its level in a document that starts at 1 and skips none.
    depth: int


def raw_format(cell: NotebookNode) -> str | None:
    """The MIME type of a raw cell, which is empty if none was chosen; `None` for other cells."""
    if cell.cell_type != "raw":
        return None
    return str(cell.metadata.get("raw_mimetype") or cell.metadata.get("format") or "").lower()


def read_outline(cells: Sequence[NotebookNode], formats: Sequence[str]) -> list[list[Heading]]:
    """The headings of each cell, where raw cells in one of `formats` are reStructuredText."""
    levels: dict[str, int] = {}
    open_levels: list[int] = []

    def enter(text: str, lines: range, level: int) -> Heading:
        while open_levels and open_levels[-1] >= level:
            open_levels.pop()
        open_levels.append(level)
        return Heading(text, lines, level, len(open_levels))

    outline: list[list[Heading]] = []
    for cell in cells:
        outline.append([])
        if cell.cell_type == "markdown":
            for text, lines, level in _markdown_headings(cell.source):
                levels.setdefault(_UNDERLINES[level - 1], level)
                outline[-1].append(enter(text, lines, level))
        elif raw_format(cell) in formats:
            for text, lines, style in _rest_titles(cell.source):
                # As in reStructuredText, a new adornment opens a subsection.
                level = levels.setdefault(style, open_levels[-1] + 1 if open_levels else 1)
                outline[-1].append(enter(text, lines, level))
    return outline


def rest_title(text: str, depth: int) -> str:
    underline = _UNDERLINES[min(depth, len(_UNDERLINES)) - 1]
    return f"{text}\n{underline * max(column_width(text), 4)}"


def with_depths(cell: NotebookNode, headings: Sequence[Heading]) -> str:
    """The source of a cell, with each heading written at its depth."""
    lines = _split(cell.source)
    for heading in reversed(headings):
        if cell.cell_type == "markdown":
            text = f"{'#' * min(heading.depth, _PANDOC_LEVELS)} {heading.text}"
        else:
            text = rest_title(heading.text, heading.depth)
        # Pandoc sees no heading without a blank line above it.
        needs_gap = heading.lines.start > 0 and lines[heading.lines.start - 1].strip()
        lines[heading.lines.start : heading.lines.stop] = ["", text] if needs_gap else [text]
    return "\n".join(lines)


def _split(source: str) -> list[str]:
    return re.split(r"\r\n?|\n", source)


def _markdown_headings(source: str) -> Iterator[tuple[str, range, int]]:
    tokens = PARSER.parse(source)
    for index, token in enumerate(tokens):
        if token.type == "heading_open" and token.level == 0 and token.map:
            text = without_anchor(tokens[index + 1].content.replace("\n", " "))
            yield text, range(*token.map), int(token.tag[1])


def _rest_titles(source: str) -> Iterator[tuple[str, range, str]]:
    """Each title with its style: the adorning character, twice if there is an overline."""
    lines = [line.rstrip() for line in _split(source)]
    index = 0
    may_start = True
    while index < len(lines):
        first, second, third = (*lines[index : index + 3], "", "")[:3]
        size = 0
        if may_start and first == third and _adorns(first, second.strip()):
            size, text, style = 3, second.strip(), first[0] * 2
        elif may_start and not first[:1].isspace() and _adorns(second, first):
            size, text, style = 2, first, second[0]
        if size:
            yield text, range(index, index + size), style
        may_start = bool(size) or not first
        index += size or 1


def _adorns(line: str, title: str) -> bool:
    if not title or not _ADORNMENT.fullmatch(line) or _ADORNMENT.fullmatch(title):
        return False
    return len(line) >= min(column_width(title), 4)
