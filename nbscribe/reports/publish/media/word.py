"""A Word document."""

import json
import zipfile
from typing import Any
from xml.etree.ElementTree import ParseError

from nbscribe.reports.publish.errors import Refusal
from nbscribe.reports.publish.job import Job
from nbscribe.reports.publish.options import PAPERS
from nbscribe.reports.publish.tree import Node, attributes, node, walk, words
from nbscribe.reports.render.images import Image

from . import wordfile
from .medium import CellLook, Paged

_TABLE_POINTS = 9
#: A digit's width in twentieths of a point, for each point of the font's size.
_DIGIT_TWIPS = 11.2
_TWIPS_PER_MM = 56.7


def _xml(kind: str, content: str) -> Node:
    return node(kind, ["openxml", content])


def _styled(style: str, inlines: list[Node]) -> Node:
    return node("Div", [attributes(**{"custom-style": style}), [node("Para", inlines)]])


def _field(kind: str, extra: str = "") -> Node:
    return _xml("RawInline", f'<w:r><w:fldChar w:fldCharType="{kind}"{extra}/></w:r>')


class Word(Paged):
    page_break = _xml("RawBlock", '<w:p><w:r><w:br w:type="page"/></w:r></w:p>')

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        width, height = (round(side * _TWIPS_PER_MM) for side in PAPERS[job.options.paper])
        #: The size of the page, unless a reference document has its own.
        self._page: tuple[int, int] | None = (width, height)
        self._text_width = width - 2 * wordfile.MARGIN
        self._flags = ["--number-sections"] if job.options.number_sections else []
        if name := job.options.text("reference-doc"):
            content = job.read_option("reference-doc", name, ".docx", ".dotx")
            try:
                self._page, self._text_width = None, wordfile.text_width(content)
            except (zipfile.BadZipFile, KeyError, ValueError, ParseError):
                raise Refusal(f"cell 1: reference-doc: {name}: it is no Word document") from None
            self._flags.append(f"--reference-doc={job.tools.keep('house.docx', content)}")
        self.room = self._text_width / (_DIGIT_TWIPS * _TABLE_POINTS)

    def picture(self, image: Image, description: str) -> Node:
        is_known = image.mime in ("image/png", "image/jpeg", "image/gif")
        return super().picture(image if is_known else self.as_bitmap(image), description)

    def centred(self, inlines: list[Node]) -> list[Node]:
        return [_styled("Figure", inlines)]

    def captioned(self, kind: str, caption: list[Node], blocks: list[Node]) -> list[Node]:
        if kind == "tbl":
            return [_styled("Table Caption", caption), *blocks]
        if blocks and blocks[-1]["t"] == "Div":
            # This style keeps the picture on the page of its caption.
            blocks[-1]["c"][0] = attributes(**{"custom-style": "Captioned Figure"})
        return [*blocks, _styled("Image Caption", caption)]

    def colour_cell(self, cell: list[Any], look: CellLook) -> None:
        mark = f'<{wordfile.CELL_MARK} fill="{look.fill or ""}" ink="{look.ink or ""}"/>'
        cell[4] = [_xml("RawBlock", mark), *(cell[4] or [node("Plain", [])])]

    def table(self, table: Node, widths: list[float]) -> list[Node]:
        scale = min(self.room / sum(widths), 1)
        digit = _DIGIT_TWIPS * _TABLE_POINTS * scale
        mark = (
            f'<{wordfile.TABLE_MARK} size="{int(2 * _TABLE_POINTS * scale)}" padding="{digit:.0f}" '
            f'widths="{" ".join(str(int(width * digit)) for width in widths)}"/>'
        )
        # Word would join two tables with nothing between them.
        gap = '<w:p><w:pPr><w:spacing w:before="0" w:after="0"/></w:pPr></w:p>'
        return [_xml("RawBlock", mark), table, _xml("RawBlock", gap)]

    def write(self, document: Node) -> bytes:
        contents = self._contents(document["blocks"]) if self.job.options.toc else []
        # Pandoc would list the fields that it does not know among the file's properties.
        meta = {key: item for key, item in document["meta"].items() if key != "pagetitle"}
        source = json.dumps({**document, "meta": meta, "blocks": contents + document["blocks"]})
        content = self.job.tools.pandoc(source, "--from=json", "--to=docx", "-o-", *self._flags)
        return wordfile.finish(content, self._page)

    def _contents(self, blocks: list[Node]) -> list[Node]:
        """Pandoc's own table of contents is empty until Word updates it, and so in any preview."""
        options = self.job.options
        entries, counts = [], [0] * 6
        for level, (name, classes, _), title in (b["c"] for b in blocks if b["t"] == "Header"):
            counts[level - 1 :] = [counts[level - 1] + 1] + [0] * (6 - level)
            is_numbered = options.number_sections and "unnumbered" not in classes
            number = ".".join(map(str, counts[:level])) + " " if is_numbered else ""
            text = words(number) + walk(title, _unlinked)
            if level <= options.toc_depth:
                entries.append((level, [node("Link", [attributes(), text, [f"#{name}", ""]])]))
        if not entries:
            return []
        command = f'TOC \\o "1-{options.toc_depth}" \\h \\z \\u'
        instruction = _xml("RawInline", f"<w:r><w:instrText>{command}</w:instrText></w:r>")
        entries[0][1][:0] = [_field("begin", ' w:dirty="true"'), instruction, _field("separate")]
        entries[-1][1].append(_field("end"))
        lines = [_styled(f"toc {level}", line) for level, line in entries]
        return [_styled("TOC Heading", words(options.toc_title)), *lines]


def _unlinked(item: Node) -> list[Node] | None:
    return list(item["c"][1]) if item["t"] in ("Link", "Span") else None
