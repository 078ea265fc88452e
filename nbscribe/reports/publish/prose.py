"""Markdown as JupyterLab reads it, with its math, values and references."""

import html
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from bs4 import BeautifulSoup
from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock, reference
from nbformat import NotebookNode

from nbscribe.reports.render.cells import write_values
from nbscribe.reports.render.escaping import escape_commonmark, printable
from nbscribe.reports.render.images import data_url
from nbscribe.reports.render.targets import Piece, Target
from nbscribe.syntax.mathspans import Stretch, find_math, find_math_and_money
from nbscribe.syntax.placeholders import Placeholders
from nbscribe.syntax.places import Place
from nbscribe.values import Display, plain_text
from nbscribe.verdict import CellJudge

from .fragments import Fragments
from .job import Job
from .references import References
from .soup import Written, elements, is_in, texts
from .tree import Node, node

PAGE_BREAK = re.compile(
    r"(\A\s*|\n\s*\n)(\{\{<\s*pagebreak\s*>\}\}|\\newpage)[ \t]*(?=\r?\n\s*\n|\s*\Z)"
)

_LITERAL = ("code", "pre", "textarea")
_GROUPED_NUMBER = re.compile(r"(?<![\d^_])\d+(?:\{,\}\d+)+(?:\.\d+)?")
_DEFINITION = re.compile(
    r"\\(?:(?:re)?newcommand|DeclareMathOperator)\*?\s*(?:\{\\\w+\}|\\\w+)(?:\[\d\])?\s*"
    r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
)


class _Markdown(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        """Addresses are judged later, so that an image gets a note and does not turn into text."""
        return True


def _link_definition(state: StateBlock, line: int, end: int, silent: bool) -> bool:
    """Markdown would take a footnote of one word, `[^a]: Ibid.`, for a link's address."""
    is_footnote = state.src.startswith("[^", state.bMarks[line] + state.tShift[line])
    return not is_footnote and reference(state, line, end, silent)


_MARKDOWN = _Markdown("js-default", {"html": True})
_MARKDOWN.block.ruler.at("reference", _link_definition)


@dataclass(frozen=True)
class _Held:
    #: Makes its HTML, if it turns out to stand in prose.
    write: Callable[[], str]
    #: What it reads as in code or in an attribute.
    text: str


class _Holder(Target):
    """Keeps values and formulas out of the markdown, where a placeholder stands for each."""

    def __init__(self, source: str, show: Callable[[Display], str]) -> None:
        super().__init__(data_url)
        self.placeholders = Placeholders(source)
        self._held: list[_Held] = []
        self._show = show

    def hold(self, write: Callable[[], str], text: str = "") -> str:
        self._held.append(_Held(write, text))
        return self.placeholders.at(len(self._held) - 1)

    def spell(self, masked: str) -> str:
        pieces = self.placeholders.split(masked)
        return "".join(self._held[p].text if isinstance(p, int) else p for p in pieces)

    def write(self, masked: str) -> str:
        pieces = self.placeholders.split(masked)
        return "".join(
            self._held[p].write() if isinstance(p, int) else html.escape(p, quote=False)
            for p in pieces
        )

    def forms_of(self, display: Display) -> list[str]:
        return [mime for mime in display["data"] if mime != "text/plain"]

    def text(self, text: str, place: Place) -> str:
        return self.hold(lambda: escape_commonmark(text, in_html=True), text)

    def rich(self, display: Display, mime: str, code: str, place: Place) -> Piece:
        return Piece(self.hold(lambda: self._show(display), plain_text(display)))

    def formula(self, tex: str, place: Place) -> str:
        return super().formula(tex, Place())


class Prose:
    def __init__(
        self,
        job: Job,
        fragments: Fragments,
        references: References,
        show_value: Callable[[Display], str],
    ) -> None:
        self._job = job
        self._fragments = fragments
        self._references = references
        self._show_value = show_value
        #: As in MathJax, a macro holds for all later formulas.
        self._macros: list[str] = []

    def write(
        self,
        source: str,
        attachments: Mapping[str, Any] | None = None,
        judge: CellJudge | None = None,
        page_break: Node | None = None,
        *,
        is_inline: bool = False,
    ) -> str:
        """The HTML for some markdown. Its expressions are live if they have a `judge`."""
        holder = _Holder(source, self._show_value)
        if judge is not None:
            cell = NotebookNode(cell_type="markdown", source=source, attachments=attachments or {})
            self._job.doubts += write_values(cell, holder, judge)
            source = cell.source
        if page_break:
            # Cutting the source here would also cut the code or hidden element that it is in.
            write = partial(self._job.slots.block, [page_break])
            source = PAGE_BREAK.sub(lambda found: found[1] + holder.hold(write, found[2]), source)
        source = self._hold_formulas(source, holder, find_math(source))
        render = _MARKDOWN.renderInline if is_inline else _MARKDOWN.render
        soup = self._fragments.read(render(source))
        self._release(soup, holder)
        return self._fragments.write(soup, attachments or {})

    def formula(self, written: str) -> str:
        """HTML for a formula, given with its delimiters."""
        size = 1 if re.match(r"\$[^$]", written) else 2 if written.startswith("$") else 3
        tex = written if written.startswith(r"\begin") else written[size:-size]
        is_inline = size == 1 or written.startswith(r"\\(")
        macros = "".join(macro for macro in self._macros if _is_used(macro, tex, self._macros))
        self._macros += _DEFINITION.findall(tex)
        if not _DEFINITION.sub("", tex).strip():
            return ""
        # Typst and Word would put a space after each comma, as in a list.
        tex = _GROUPED_NUMBER.sub(lambda found: rf"\text{{{found[0].replace('{,}', ',')}}}", tex)
        tex = macros + printable(tex).strip()
        self._job.sources.setdefault(tex, self._job.cell)
        math = node("Math", [{"t": "InlineMath" if is_inline else "DisplayMath"}, tex])
        glyphs = re.sub(
            r"\\[a-zA-Z]+|[-+=]", "00", re.sub(r"[{}^_]|\\text|\\left|\\right", "", tex)
        )
        return self._job.slots.inline([math], len(glyphs))

    def find_formulas(self, soup: BeautifulSoup) -> None:
        """Typeset the math in an output's HTML, which MathJax finds within runs of text."""
        if any(
            "tex2jax_ignore" in table.get_attribute_list("class")
            for table in elements(soup, "table")
        ):
            return
        for item in texts(soup):
            if re.search(r"\$|\\begin", item) and not is_in(item, *_LITERAL):
                holder = _Holder(item, self._show_value)
                masked = self._hold_formulas(item, holder, find_math_and_money(item).formulas)
                item.replace_with(Written(holder.write(masked.replace("\\$", "$"))))

    def _hold_formulas(self, source: str, holder: _Holder, formulas: list[Stretch]) -> str:
        def hold(written: str) -> str:
            return holder.hold(lambda: self.formula(_unquoted(written)), written)

        pieces, start = [], 0
        for span in formulas:
            pieces += [source[start : span.start], hold(source[span.start : span.end])]
            start = span.end
        return "".join(pieces) + source[start:]

    def _release(self, soup: BeautifulSoup, holder: _Holder) -> None:
        for element in elements(soup):
            for name, value in element.attrs.items():
                element[name] = holder.spell(value) if isinstance(value, str) else value
        for item in texts(soup):
            if is_in(item, *_LITERAL):
                item.replace_with(holder.spell(item))
                continue
            # JupyterLab's users write `\\$`, of which MathJax takes the last backslash.
            text = item.replace("\\$", "$")
            if "@" in text and not is_in(item, "a"):
                text = self._references.mark(
                    text, lambda markup: holder.hold(lambda: markup), holder.spell
                )
            if holder.placeholders.indices(text):
                item.replace_with(Written(holder.write(text)))
            elif text != item:
                item.replace_with(text)


def _unquoted(formula: str) -> str:
    """Without the marks of a quotation that it stands in."""
    lines = formula.split("\n")
    is_quoted = len(lines) > 1 and all(line.lstrip().startswith(">") for line in lines[1:])
    return re.sub(r"\n[ \t]*>", "\n", formula) if is_quoted else formula


def _is_used(macro: str, tex: str, macros: list[str]) -> bool:
    name: str = re.findall(r"\\\w+", macro)[1]
    return name in tex or any(name in other for other in macros if other is not macro)
