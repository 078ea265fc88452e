"""How each kind of export wants text, HTML and images written in markdown."""

import html
import re
from dataclasses import dataclass
from typing import ClassVar

from nbscribe.syntax.places import PARSER, Place
from nbscribe.syntax.tex import bare_formula
from nbscribe.values import Display

from . import htmlvalues
from .escaping import entity, escape_commonmark, starts_block
from .images import SVG, Image, ImageStore, UnusableForm, data_url, image_of

_BITMAPS = ("image/png", "image/jpeg", "image/gif", "image/webp")


@dataclass(frozen=True)
class Piece:
    markdown: str
    is_block: bool = False


class Target:
    """Markdown for anyone: a frozen copy, or the Markdown export."""

    #: The rich forms, best first. JupyterLab and GitHub show no SVG attachment.
    forms: ClassVar[tuple[str, ...]] = ("text/html", "text/markdown", "text/latex", *_BITMAPS, SVG)
    is_pandoc: ClassVar[bool] = False
    #: A dollar sign that opens no formula.
    dollar: ClassVar[str] = escape_commonmark("$")

    def __init__(self, store: ImageStore) -> None:
        self.store = store

    def forms_of(self, display: Display) -> list[str]:
        """The rich forms of `display` that are worth a try, best first."""
        return [mime for mime in self.forms if display["data"].get(mime)]

    def text(self, text: str, place: Place) -> str:
        return escape_commonmark(text, in_html=place.in_html)

    def detach(self, markdown: str, line_before: str, after: str) -> str:
        """Keep the start of some text from forming markup with its neighbours."""
        # To pandoc, a dollar that a digit follows does not close a formula.
        joins = line_before.endswith(("&", "<", "]", "$") if self.is_pandoc else ("&", "<", "]"))
        if (joins or starts_block(line_before, markdown + after)) and re.match(
            r"[\w(/+:=.-]", markdown
        ):
            return entity(markdown[0]) + markdown[1:]
        return markdown

    def footer(self) -> str:
        """What the values written since the last call need at the end of their cell."""
        return ""

    def rich(self, display: Display, mime: str, code: str, place: Place) -> Piece:
        """One form of a display. Raises `UnusableForm` if it cannot stand at `place`."""
        content = display["data"][mime]
        if mime == "text/html":
            return self.html(content, place)
        if mime == "text/markdown":
            return self._markdown(content.strip(), place)
        if mime == "text/latex":
            return self._latex(content.strip(), place)
        return self.image(image_of(display, mime), code, place)

    def html(self, content: str, place: Place) -> Piece:
        soup = htmlvalues.parse(content)
        # Viewers remove these, or show their text.
        htmlvalues.remove(soup, "script, style")
        if place.indent is not None and (table := htmlvalues.pipe_table(soup)):
            return Piece(table, is_block=True)
        htmlvalues.move_images(soup, self.store)
        if not (markup := htmlvalues.serialize(soup)):
            raise UnusableForm("its HTML shows nothing without scripts")
        return _html_piece(markup, is_block=htmlvalues.is_block(soup))

    def image(self, image: Image, code: str, place: Place) -> Piece:
        if place.in_html:
            return self._image_element(image, code)
        description = re.sub(r"[^\w .,()=-]+", " ", code).replace("_", " ").strip()
        return Piece(f"![{description}]({self.store(image)})", image.is_block)

    def _image_element(self, image: Image, code: str) -> Piece:
        soup = htmlvalues.parse("")
        attributes = {"src": self.store(image), "alt": code, "width": image.width}
        if not image.width:
            attributes["height"] = image.height
        soup.append(soup.new_tag("img", attrs={k: str(v) for k, v in attributes.items() if v}))
        return Piece(htmlvalues.serialize(soup), image.is_block)

    def _markdown(self, content: str, place: Place) -> Piece:
        is_block = [token.type for token in PARSER.parse(content)][::3] != ["paragraph_open"]
        if place.in_html or (is_block and place.indent is None):
            # Reports do without nbconvert, which is slow to import.
            from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

            renderer = IPythonRenderer(escape=False, exclude_anchor_links=True)
            # A value has no attachments, and the renderer fails on a link to one.
            content = content.replace("](attachment:", "](")
            return self.html(MarkdownWithMath(renderer=renderer).render(content), place)
        if is_block:
            return Piece(content, is_block=True)
        line = content.replace("\n", " ")
        return Piece(re.sub(r"(?<!\\)\|", r"\\|", line) if place.in_table else line)

    def _latex(self, content: str, place: Place) -> Piece:
        formula = bare_formula(content)
        if formula:
            return Piece(f"${self.formula(formula, place)}$")
        if "$" not in content and not content.startswith((r"\begin", r"\[")):
            raise UnusableForm("its LaTeX is not math")
        if content.startswith(r"\[") and content.endswith(r"\]"):
            content = f"$${content[2:-2].strip()}$$"
        return Piece(self.formula(content, place), is_block=content.startswith(("\\", "$$")))

    def formula(self, tex: str, place: Place) -> str:
        """TeX on one line that does not end a table's cell or open an HTML element."""
        tex = re.sub(r"\s*\n\s*", " ", re.sub(r"(?<!\\)%.*\n", "\n", tex))
        if place.in_table:
            tex = tex.replace(r"\|", r"\Vert ").replace("|", r"\vert ").rstrip()
        return html.escape(tex, quote=False) if place.in_html and not self.is_pandoc else tex


class HtmlTarget(Target):
    """For nbconvert's own markdown reader, whose result its sanitizer then sees."""

    forms = ("text/html", "text/markdown", "text/latex", SVG, *_BITMAPS)

    def __init__(self) -> None:
        super().__init__(data_url)

    def html(self, content: str, place: Place) -> Piece:
        soup = htmlvalues.parse(content)
        if place.indent is None and not place.in_html:
            # In a line of markdown, their text would be read as markdown too.
            htmlvalues.remove(soup, "script, style")
        return _html_piece(htmlvalues.serialize(soup), is_block=htmlvalues.is_block(soup))

    def image(self, image: Image, code: str, place: Place) -> Piece:
        return self._image_element(image, code)


def _html_piece(markup: str, *, is_block: bool) -> Piece:
    # Only certain tags make markdown leave a block alone.
    needs_wrapper = is_block and not markup.startswith(("<div", "<table"))
    return Piece(f"<div>{markup}</div>" if needs_wrapper else markup, is_block)
