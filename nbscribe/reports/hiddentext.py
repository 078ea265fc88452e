"""Cuts what an author hid out of markdown, before anything else reads it.

It works on the source, so that no later step can meet a hidden value, heading or citation.
markdown-it's plugins would not do: they give no offsets, nest `:::` only by its length, and
cannot follow a block from one cell into the next, as Quarto does.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate

from markdown_it.token import Token

from nbscribe.syntax.mathspans import find_math_and_money
from nbscribe.syntax.places import PARSER
from nbscribe.syntax.tokenizer import find_expressions

from .conditions import Conditions, Undecidable
from .problems import Problem

_MAY_HIDE = re.compile(r"<!--|:::|hidden|content-visible|display\s*:", re.IGNORECASE)
_ATTRIBUTES = r"\{[^{}]{0,1000}\}"
#: Those that always have an end tag, and `p`.
_ELEMENTS = "div|span|section|aside|details|figure|blockquote|table|[uo]l|h[1-6]|strong|em|[abip]"
_MARK = re.compile(
    "|".join(
        [
            r"^(?P<margin>[ \t>]*(?:(?:[-+*]|\d+[.)])[ \t]+)?):{3,}[ \t]*"
            rf"(?P<fence>{_ATTRIBUTES}|\{{.*|[\w.-]*)[ \t:]*",
            r"(?P<gap>\n(?=[ \t>]*\n))",
            r"\\[^\n]",
            r"(?P<ticks>`+)(?!`)(?:(?:.|\n(?![ \t]*(?:\n|:::|<!--)))*?"
            r"(?<!`)(?P=ticks)(?!`))?",
            r"<(?P<literal>pre|code|script|style|textarea)\b(?s:.*?)</(?P=literal)>",
            r"(?P<comment><!--)",
            rf"<(?P<end>/?)(?P<tag>{_ELEMENTS})(?=[\s>])"
            r"""(?P<html>(?:"[^"]*"|'[^']*'|[^<>"'])*)>""",
            r"(?P<opener>!?\[)",
            rf"(?P<closer>\](?P<target>\((?:[^()\n]|\([^()\n]*\))*\))?)(?P<span>{_ATTRIBUTES})?",
            r"(?P<stray>\{[^{}]{0,1000}?\.content-(?:hidden|visible)\b[^{}]{0,1000}\})",
        ]
    ),
    re.MULTILINE | re.IGNORECASE,
)
#: It keeps the lists or paragraphs on its two sides apart, as the whole comment did.
EMPTY_COMMENT = "<!---->"


@dataclass(frozen=True)
class _Block:
    """An open `:::` block or HTML element."""

    #: The element's name, or `:::`.
    name: str
    #: `None` if it has nothing to do with hiding.
    is_shown: bool | None
    cell: int
    opening: str


class HiddenText:
    """Reads the markdown cells of one document, in order."""

    def __init__(self, conditions: Conditions, warnings: list[Problem]) -> None:
        self._conditions = conditions
        self._warnings = warnings
        self._open: list[_Block] = []
        self._in_comment = False
        self._cell = 0
        #: The pieces of the current cell that are shown.
        self._kept: list[str] = []
        #: Where in `_kept` the current paragraph starts, and where each of its open brackets is.
        self._paragraph = 0
        self._brackets: list[int] = []

    @property
    def is_hiding(self) -> bool:
        """Whether what comes next is hidden, be it a whole cell."""
        return self._in_comment or any(block.is_shown is False for block in self._open)

    def read(self, source: str, cell: int, later: Iterable[str] = ()) -> str:
        """What is shown of `source`. A comment may end in one of the `later` sources."""
        self._cell, self._kept = cell, []
        if self._in_comment:
            _, end, source = source.partition("-->")
            self._in_comment = not end
        self._start_paragraph()
        if _MAY_HIDE.search(source):
            self._scan(re.sub(r"\r\n?", "\n", source), later)
        else:
            self._keep(source)
        # As in JupyterLab, an element ends with its cell, unless it has one of Quarto's classes.
        if not any(it.name != ":::" and "content-" in it.opening for it in self._open):
            self._open = [it for it in self._open if it.name == ":::"]
        return "".join(self._kept)

    def end(self) -> None:
        for block in self._open:
            if block.is_shown is False:
                reason = "it is never closed, so all that follows it is hidden"
                self._warnings.append(Problem(reason, block.cell, block.opening))

    def _scan(self, source: str, later: Iterable[str]) -> None:
        # Marks are sought in a copy whose code blocks and expressions are blanked out.
        blocks = _code_blocks(source)
        letters = list(source)
        expressions = [(it.start, it.end) for it in find_expressions(source)]
        for start, end in [*expressions, *((start, end) for start, end, _ in blocks)]:
            letters[start:end] = "x" * (end - start)
        masked = "".join(letters)
        formulas = find_math_and_money(masked).formulas
        in_math = {at for it in formulas for at in range(it.start, it.end)}
        at = 0
        while at < len(source):
            mark = _MARK.search(masked, at)
            start = mark.start() if mark else len(source)
            while blocks and blocks[0][0] < start:
                first, last, token = blocks.pop(0)
                if first >= at:
                    self._keep(source[at:first])
                    self._code(source[first:last], token)
                    at = last
            self._keep(source[at:start])
            if not mark:
                break
            if mark["comment"]:
                at = self._comment(source, start, later)
            else:
                at = mark.end()
                self._mark(mark, source[start:at], start in in_math)

    def _mark(self, mark: re.Match[str], text: str, is_in_math: bool) -> None:
        if mark["fence"] is not None:
            self._block(":::", mark["fence"] or None, text, mark["margin"])
            self._start_paragraph()
        elif mark["tag"] and _has_end(mark):
            self._block(mark["tag"].lower(), None if mark["end"] else mark["html"], text, None)
        elif self.is_hiding:
            return
        elif mark["span"] and (is_shown := self._shows(mark["span"])) is not None:
            self._span(mark, text, is_shown)
        elif mark["stray"]:
            if self._shows(text) is False:
                self._cut_paragraph(text)
        else:
            if mark["opener"] and not is_in_math:
                self._brackets.append(len(self._kept))
            elif mark["closer"] and not is_in_math and self._brackets:
                self._brackets.pop()
            self._keep(text)
            if mark["gap"]:
                self._start_paragraph()

    def _block(self, name: str, attributes: str | None, text: str, margin: str | None) -> None:
        """Open a block, or close one if it has no `attributes`. Only a fence has a `margin`."""
        was_hiding, is_shown = self.is_hiding, None
        if attributes is not None:
            is_shown = None if was_hiding else self._shows(attributes)
            self._open.append(_Block(name, is_shown, self._cell, " ".join(text.split())))
        elif same := [at for at, block in enumerate(self._open) if block.name == name]:
            is_shown = self._open.pop(same[-1]).is_shown
        if was_hiding and self.is_hiding:
            return
        if margin is not None and is_shown is not None:
            self._kept.append(margin)
        elif is_shown is not False:
            self._kept.append(text)

    def _span(self, mark: re.Match[str], text: str, is_shown: bool) -> None:
        opener = self._brackets.pop() if self._brackets else None
        if not is_shown and opener is None:
            self._cut_paragraph(mark["span"])
        elif not is_shown:
            del self._kept[opener:]
        elif mark["target"] or opener is None:
            self._keep(text[: len(mark["closer"])])
        else:
            self._kept[opener] = self._kept[opener].removesuffix("[")

    def _cut_paragraph(self, attributes: str) -> None:
        reason = "it belongs to no block or [span], so its paragraph is hidden up to there"
        self._warnings.append(Problem(reason, self._cell, attributes))
        self._kept[self._paragraph :] = ["\n"]
        self._start_paragraph()

    def _comment(self, source: str, start: int, later: Iterable[str]) -> int:
        """Gives the offset after it."""
        end = source.find("-->", start + 2)
        if end < 0:
            marks = (mark[0] for text in later if (mark := re.search("<!--|-->", text)))
            goes_on = next(marks, None) == "-->"
            is_inline = source[source.rfind("\n", 0, start) + 1 : start].strip(" \t>")
            if is_inline and not goes_on:
                # Within a line, markdown takes an opening that nothing closes for text.
                self._keep("<!--")
                return start + len("<!--")
            if is_inline:
                reason = 'it hides all up to the "-->" in a later cell'
                self._warnings.append(Problem(reason, self._cell, "<!--"))
            self._in_comment = goes_on
            return len(source)
        self._keep(EMPTY_COMMENT)
        return end + len("-->")

    def _code(self, text: str, token: Token) -> None:
        attributes = re.search(_ATTRIBUTES, token.info)
        is_shown = self._shows(attributes[0]) if attributes and not self.is_hiding else None
        if attributes and is_shown:
            language = re.search(r"[{\s]\.(?!content-)([\w+]+)", attributes[0])
            text = text.replace(attributes[0], language[1] if language else "", 1)
        self._keep("" if is_shown is False else text)
        self._start_paragraph()

    def _shows(self, attributes: str) -> bool | None:
        try:
            return self._conditions.shows(attributes)
        except Undecidable as condition:
            reason = "this condition cannot be judged, so its text is hidden"
            self._warnings.append(Problem(reason, self._cell, str(condition)))
            return False

    def _keep(self, text: str) -> None:
        if not self.is_hiding:
            self._kept.append(text)

    def _start_paragraph(self) -> None:
        self._paragraph, self._brackets = len(self._kept), []


def _has_end(tag: re.Match[str]) -> bool:
    """A paragraph need not be closed, so it counts only if it has one of Quarto's classes."""
    if tag["tag"].lower() == "p" and not tag["end"]:
        return "content-" in tag["html"]
    return not tag["html"].endswith("/")


def _code_blocks(source: str) -> list[tuple[int, int, Token]]:
    """Each with its start, and its end before the last line break."""
    starts = [0, *accumulate(len(line) + 1 for line in source.split("\n"))]
    return [
        (starts[token.map[0]], starts[token.map[1]] - 1, token)
        for token in PARSER.parse(source)
        if token.type in ("fence", "code_block") and token.map
    ]
