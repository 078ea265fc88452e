"""Reads the HTML that people and libraries write."""

import base64
import re
from collections.abc import Iterator
from typing import Any

from bs4 import BeautifulSoup, Tag
from bs4.element import NavigableString, PreformattedString

_CELLS = {"td", "th"}
_SECTIONS = {"thead", "tbody", "tfoot"}
#: The open elements that each of these ends, and those past which it does not look.
_IMPLIED_ENDS = {
    **dict.fromkeys(_CELLS, (_CELLS, {"tr", "table"})),
    "tr": ({"tr", *_CELLS}, {"table", *_SECTIONS}),
    **dict.fromkeys(_SECTIONS, ({"tr", *_CELLS, *_SECTIONS}, {"table"})),
    "li": ({"li"}, {"ul", "ol"}),
    **dict.fromkeys(("dt", "dd"), ({"dt", "dd"}, {"dl"})),
    "p": ({"p"}, {"div", "li", "blockquote", *_CELLS}),
}
_SVG_TAG = re.compile(r"<(/?)svg(?=[\s>])[^<>]*>", re.IGNORECASE)


class Written(PreformattedString):
    """Finished HTML in a soup, which later steps pass over."""


class _Soup(BeautifulSoup):
    """Python's parser does not know which end tags may be left out."""

    def handle_starttag(self, name: str, *arguments: Any, **options: Any) -> Tag | None:
        ended, limits = _IMPLIED_ENDS.get(name, ((), ()))
        for element in self.tagStack[::-1] if ended else ():
            if element.name in limits:
                break
            if element.name in ended:
                self.handle_endtag(element.name)
        return super().handle_starttag(name, *arguments, **options)


def parse(html: str) -> BeautifulSoup:
    """Without comments and declarations."""
    # Without a tag, Beautiful Soup warns of text that looks like an address.
    soup = _Soup(f"<!---->{html}", "html.parser")
    for item in [item for item in soup.descendants if isinstance(item, PreformattedString)]:
        item.extract()
    return soup


def texts(soup: Tag) -> list[NavigableString]:
    return [item for item in soup.descendants if type(item) is NavigableString]


def elements(soup: Tag, *names: str) -> list[Tag]:
    """Those with one of `names`, or else all. Many times as quick as `find_all`."""
    found = (item for item in soup.descendants if isinstance(item, Tag))
    return [element for element in found if not names or element.name in names]


def is_in(item: NavigableString | Tag, *names: str) -> bool:
    return any(parent.name in names for parent in item.parents)


def svg_as_images(html: str) -> str:
    """Before parsing, which would lose the capitals in SVG's names."""

    def pieces() -> Iterator[str]:
        depth = start = 0
        for tag in _SVG_TAG.finditer(html):
            if not tag[1] and not tag[0].endswith("/>") and (depth := depth + 1) == 1:
                yield html[start : tag.start()]
                start = tag.start()
            elif tag[1] and depth and (depth := depth - 1) == 0:
                svg, start = html[start : tag.end()], tag.end()
                if "xmlns=" not in svg:
                    svg = f'<svg xmlns="http://www.w3.org/2000/svg"{svg[4:]}'
                content = base64.b64encode(svg.encode(errors="replace")).decode()
                yield f'<img src="data:image/svg+xml;base64,{content}">'
        yield html[start:]

    return "".join(pieces())
