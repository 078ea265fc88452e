"""The twin of src/core/expressions/htmltext.ts."""

import re
from collections.abc import Iterator
from typing import Literal

_LITERAL_ELEMENTS = {"code", "pre", "script", "style", "textarea"}
_MARKUP_START = re.compile(r"<(?:!--|(/?)([a-z][a-z0-9-]*))", re.ASCII | re.IGNORECASE)


class HtmlText:
    """Follows the HTML of one document, piece by piece, to tell its prose from all else."""

    def __init__(self) -> None:
        self._in_comment = False
        self._literal: str | None = None

    @property
    def in_literal(self) -> bool:
        return self._in_comment or self._literal is not None

    def read(self, html: str) -> Iterator[tuple[str, Literal["prose", "literal", "tag"]]]:
        """Cut the next piece of HTML into runs, each marked as what it is."""
        start = 0
        while start < len(html):
            markup = None if self._in_comment else _MARKUP_START.search(html, start)
            here = markup if markup and markup.start() == start else None
            if self._in_comment or (here and not here[2]):
                close = html.find("-->", start)
                self._in_comment = close < 0
                end = len(html) if close < 0 else close + 3
                yield html[start:end], "literal"
            elif here:
                end = _tag_end(html, start)
                yield html[start:end], "literal" if self.in_literal else "tag"
                self._enter(here[2].lower(), closing=here[1] == "/")
            else:
                end = markup.start() if markup else len(html)
                yield html[start:end], "literal" if self.in_literal else "prose"
            start = end

    def _enter(self, name: str, *, closing: bool) -> None:
        if closing and name == self._literal:
            self._literal = None
        elif not closing and name in _LITERAL_ELEMENTS:
            self._literal = self._literal or name


def _tag_end(html: str, start: int) -> int:
    i = start + 1
    while 0 < i < len(html):
        char = html[i]
        if char in "<>":
            return i + (char == ">")
        if char in "\"'" and html[i - 1] == "=":
            i = html.find(char, i + 1)
        i += 1
    return len(html)
