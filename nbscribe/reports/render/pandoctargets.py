"""The targets whose markdown goes through pandoc."""

import re
from typing import ClassVar
from urllib.parse import unquote

from bs4 import BeautifulSoup
from nbconvert.utils.pandoc import PandocMissing, pandoc

from nbscribe.syntax.places import Place
from nbscribe.syntax.tex import bare_formula

from . import htmlvalues
from .escaping import escape_pandoc, printable, starts_block
from .images import PDF, SVG, Image, ImageStore, UnusableForm, for_latex
from .targets import Piece, Target

# Grid and pipe tables, and nothing that is raw in the document that they are put in.
_PLAIN_PANDOC = (
    "markdown-raw_html-raw_attribute-native_divs-native_spans-fenced_divs-bracketed_spans"
    "-simple_tables-multiline_tables"
)
_UPRIGHT = {'"': r"\textquotedbl{}", "`": r"\textasciigrave{}", "": "{}"}


class PandocTarget(Target):
    """For exports that hand markdown to pandoc, which drops HTML."""

    is_pandoc = True
    dollar = r"\$"
    line_break: ClassVar[str] = " "

    def text(self, text: str, place: Place) -> str:
        return escape_pandoc(text, self.line_break)

    def html(self, content: str, place: Place) -> Piece:
        soup = htmlvalues.parse(content)
        # Pandoc would fetch what a frame points to.
        htmlvalues.remove(soup, "script, style, iframe")
        htmlvalues.move_images(soup, self._keep)
        _keep_one_header_row(soup)
        try:
            markdown = pandoc(str(soup), "html+raw_html", _PLAIN_PANDOC, ["--wrap=none"])
        except PandocMissing as error:
            raise UnusableForm("its HTML needs pandoc") from error
        if not markdown.strip():
            raise UnusableForm("its HTML shows nothing without scripts")
        is_block = "\n" in markdown
        if is_block and place.indent is None and not place.in_html:
            raise UnusableForm("a block cannot stand in a table, a heading, a link or emphasis")
        return Piece(markdown, is_block)

    def image(self, image: Image, code: str, place: Place) -> Piece:
        size = f"{{width={image.width}px}}" if image.width else ""
        # With a description, it would become a floating figure with a caption.
        return Piece(f"![]({self._keep(image)}){size}", image.is_block)

    def _keep(self, image: Image) -> str:
        return self.store(image)


class LatexTarget(PandocTarget):
    # R gives LaTeX for a table too, but only the HTML of it can be made to fit the page.
    forms = (PDF, "image/png", "image/jpeg", SVG, "text/html", *Target.forms[1:])
    line_break = r"`\leavevmode\newline{}`{=latex}"

    def text(self, text: str, place: Place) -> str:
        """TeX would make quotation marks of these."""
        pieces = re.split(r"""(["`]|(?<=<)(?=<)|(?<=>)(?=>)|(?<=,)(?=,)|(?<=')(?='))""", text)
        return "".join(
            raw_inline(_UPRIGHT[piece], "latex")
            if number % 2
            else escape_pandoc(piece, self.line_break)
            for number, piece in enumerate(pieces)
        )

    def _latex(self, content: str, place: Place) -> Piece:
        if bare_formula(content):
            return super()._latex(content, place)
        return Piece(raw_inline(self.formula(content, place), "latex"))

    def _keep(self, image: Image) -> str:
        return self.store(for_latex(image))


class RstTarget(PandocTarget):
    def __init__(self, store: ImageStore) -> None:
        super().__init__(store)
        self._images = 0
        self._definitions: list[str] = []

    def text(self, text: str, place: Place) -> str:
        """Pandoc's own escaping lets backslashes and directives through."""
        line = " ".join(printable(text).split())
        if re.fullmatch(r"(?:[^\W_]|[ ,%+-]|\.(?!\.))*", line):
            return super().text(text, place)
        return raw_inline(re.sub(r"^\W|[\\*`_|:@]", r"\\\g<0>", line), "rst")

    def detach(self, markdown: str, line_before: str, after: str) -> str:
        escape = raw_inline("\\", "rst") if starts_block(line_before, markdown + after) else ""
        return escape + super().detach(markdown, line_before, after)

    def image(self, image: Image, code: str, place: Place) -> Piece:
        """Pandoc would name its substitutions from `image1` in every cell, and they would clash."""
        self._images += 1
        name = f"|nbscribe-{self._images}|"
        # Sphinx takes this for a path, not for an address.
        file = unquote(self.store(image)).replace(" ", "\\ ")
        lines = [f".. {name} image:: {file}", f":alt: {' '.join(code.split()) or 'image'}"]
        lines += [f":width: {image.width}px"] if image.width else []
        self._definitions.append("\n   ".join(lines))
        is_alone = image.is_block and place.indent is not None
        return Piece(raw_inline(name, "rst") if is_alone else _joined(name), is_alone)

    def footer(self) -> str:
        definitions, self._definitions = self._definitions, []
        return "".join(f"\n\n{raw_block(text, 'rst')}" for text in definitions)


def _joined(markup: str) -> str:
    """Markup that may touch a word. An escaped space is nothing, but pandoc trims a raw one."""
    return raw_inline(rf"\ {markup}" + "\\", "rst") + " <span></span>"


def raw_inline(text: str, language: str) -> str:
    ticks = "`" * (1 + _longest_ticks(text))
    return f"{ticks} {text} {ticks}{{={language}}}"


def raw_block(text: str, language: str) -> str:
    fence = "`" * (3 + _longest_ticks(text))
    return f"{fence}{{={language}}}\n{text}\n{fence}"


def _longest_ticks(text: str) -> int:
    return max(map(len, re.findall("`+", text)), default=0)


def _keep_one_header_row(soup: BeautifulSoup) -> None:
    """Markdown tables have one row of headings; pandas writes several for a named index."""
    for table in soup.select("table:has(> thead):has(> tbody)"):
        for row in reversed(table.select(":scope > thead > tr")[1:]):
            table.select(":scope > tbody")[0].insert(0, row)
