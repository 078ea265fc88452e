"""What markdown surrounds a stretch of text, which decides what may be written there."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from markdown_it import MarkdownIt
from markdown_it.token import Token

from .candidates import Expression
from .htmltext import HtmlText
from .mathspans import find_math
from .placeholders import Placeholders

PARSER = MarkdownIt("js-default", {"html": True})


@dataclass(frozen=True)
class Place:
    in_math: bool = False
    in_table: bool = False
    #: In a block of HTML, where markdown has no meaning.
    in_html: bool = False
    #: What starts each line of a block put here; `None` where the line cannot be broken.
    indent: str | None = None


def find_places(source: str, spans: Sequence[Expression]) -> dict[int, Place]:
    """The place of each of `spans` that is in prose, by its index."""
    placeholders = Placeholders(source)
    masked = placeholders.mask(source, spans)
    places = {
        piece: place
        for text, place in _prose(masked)
        for piece in placeholders.split(text)
        if isinstance(piece, int)
    }
    for span in find_math(masked):
        for piece in placeholders.split(masked[span.start : span.stop]):
            if isinstance(piece, int) and piece in places:
                places[piece] = replace(places[piece], in_math=True, indent=None)
    return places


def _prose(source: str) -> Iterator[tuple[str, Place]]:
    lines = re.split(r"\r\n?|\n", source)
    html = HtmlText()
    tokens = PARSER.parse(source)
    for index, token in enumerate(tokens):
        if token.type == "html_block":
            yield from ((text, Place(in_html=True)) for text in html.prose(token.content))
        elif token.type == "inline":
            parent = tokens[index - 1].type
            indent = _indent(token, lines) if parent == "paragraph_open" else None
            in_table = parent in ("th_open", "td_open")
            for child in token.children or []:
                if child.type == "html_inline":
                    list(html.prose(child.content))
                elif child.type == "text" and not html.in_literal:
                    # A blank line would cut emphasis or a link in two.
                    here = None if child.level else indent
                    yield child.content, Place(in_table=in_table, indent=here)


def _indent(paragraph: Token, lines: list[str]) -> str:
    """What continues the lists and quotes around a paragraph."""
    line = lines[paragraph.map[0] if paragraph.map else 0]
    markers = line[: max(0, line.rfind(paragraph.content.split("\n")[0]))]
    return re.sub(r"[^>\t]", " ", markers) if paragraph.level > 1 else ""
