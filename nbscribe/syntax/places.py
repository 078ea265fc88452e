"""What markdown surrounds a stretch of text, which decides what may be written there."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from markdown_it import MarkdownIt
from markdown_it.token import Token

from .htmltext import HtmlText
from .mathspans import find_math
from .placeholders import Placeholders, Span

PARSER = MarkdownIt("js-default", {"html": True})


@dataclass(frozen=True)
class Place:
    in_math: bool = False
    in_table: bool = False
    #: In a block of HTML, where markdown has no meaning.
    in_html: bool = False
    #: What starts each line of a block put here; `None` where the line cannot be broken.
    indent: str | None = None


def locate(source: str, spans: Sequence[Span]) -> dict[int, Place | None]:
    """The place of each of `spans` in prose, and `None` in code or a comment, by its index.

    Those in markup, such as a link's target or an HTML attribute, are left out.
    """
    placeholders = Placeholders(source)
    texts = _texts(placeholders.mask(source, spans)) if spans else ()
    return {index: place for text, place in texts for index in placeholders.indices(text)}


def find_places(source: str, spans: Sequence[Span]) -> dict[int, Place]:
    """The place of each of `spans` that is in prose, by its index, with stock's idea of math."""
    places = {index: place for index, place in locate(source, spans).items() if place}
    placeholders = Placeholders(source)
    masked = placeholders.mask(source, spans)
    for span in find_math(masked):
        for index in places.keys() & placeholders.indices(masked[span.start : span.end]):
            places[index] = replace(places[index], in_math=True, indent=None)
    return places


def _texts(source: str) -> Iterator[tuple[str, Place | None]]:
    lines = re.split(r"\r\n?|\n", source)
    html = HtmlText()
    tokens = PARSER.parse(source)
    for index, block in enumerate(tokens):
        parent = tokens[index - 1].type if block.type == "inline" else ""
        indent = _indent(block, lines) if parent == "paragraph_open" else None
        for token in block.children or [block]:
            if token.type in ("html_block", "html_inline"):
                for text, kind in html.read(token.content):
                    if kind != "tag":
                        yield text, Place(in_html=True) if kind == "prose" else None
            elif token.type == "text" and not html.in_literal:
                # A blank line would cut emphasis or a link in two.
                here = None if token.level else indent
                yield token.content, Place(in_table=parent in ("th_open", "td_open"), indent=here)
            elif token.type in ("text", "fence", "code_block", "code_inline"):
                yield token.info + token.content, None


def _indent(paragraph: Token, lines: list[str]) -> str:
    """What continues the lists and quotes around a paragraph."""
    line = lines[paragraph.map[0] if paragraph.map else 0]
    markers = line[: max(0, line.rfind(paragraph.content.split("\n")[0]))]
    return re.sub(r"[^>\t]", " ", markers) if paragraph.level > 1 else ""
