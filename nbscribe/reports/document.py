"""Turns a notebook with expressions into the document that it stands for."""

import html
import re
from collections.abc import Mapping
from urllib.parse import unquote

from nbformat import NotebookNode

from nbscribe.embedded.entries import from_attachment, to_bytes
from nbscribe.origin import CodeAbove, code_above
from nbscribe.syntax.places import Place
from nbscribe.values import expressions_enabled, take_values

from .frontmatter import write_front_matter_values
from .problems import Problem, lookalikes
from .render.cells import write_values
from .render.images import EXTENSIONS, Image
from .render.pandoctargets import RstTarget
from .render.targets import HtmlTarget, Target
from .titleblock import read_title_block, write_title_block

_ATTACHMENT_LINK = re.compile(
    r"(?P<image>!?)\[(?P<text>[^\[\]\n]*)\]\(attachment:(?P<key>[^\s()]+)\)"
)


def write_document(
    notebook: NotebookNode,
    target: Target,
    indices: Mapping[int, int] | None = None,
    above: Mapping[int, CodeAbove] | None = None,
) -> tuple[list[Problem], list[Problem]]:
    """Write values and the date into `notebook`. Gives what is wrong, and what is worth a word.

    If cells have been removed, `indices` has the place that each had in the file, and `above`
    the code that was above it, by its `id()`.
    """
    cells = notebook.cells
    above = {**code_above_by_id(cells), **(above or {})}
    numbers = [(indices or {}).get(id(cell), index) for index, cell in enumerate(cells)]
    errors: list[Problem] = []
    warnings: list[Problem] = []
    start = 0
    if expressions_enabled(notebook) and cells:
        warnings = [p for pair in zip(cells, numbers, strict=True) for p in lookalikes(*pair)]
        # The Markdown export keeps all front matter as YAML.
        fields = {"date", "title", "author"} if type(target) is Target else {"date"}
        errors, start = write_front_matter_values(cells[0], fields, above[id(cells[0])])
    block = read_title_block(notebook)
    start = max(start, block.length)
    for cell, number in zip(cells, numbers, strict=True):
        if expressions_enabled(notebook):
            # Front matter is not markdown.
            front_matter, cell.source, start = cell.source[:start], cell.source[start:], 0
            errors += write_values(cell, number, target, above[id(cell)])
            cell.source = front_matter + cell.source
        take_values(cell)
        _link_attachments(cell, target)
        cell.source += target.footer()
    write_title_block(notebook, block, target)
    return block.errors + errors, block.warnings + warnings


def code_above_by_id(cells: list[NotebookNode]) -> dict[int, CodeAbove]:
    return dict(zip(map(id, cells), code_above(cells), strict=True))


def _link_attachments(cell: NotebookNode, target: Target) -> None:
    """Mend what nbconvert leaves as a dead link: a file in HTML, and an image in reST."""

    def mend(link: re.Match[str]) -> str:
        bundle = cell.get("attachments", {}).get(unquote(link["key"]))
        entry = from_attachment(bundle)
        if entry is None:
            return link[0]
        try:
            file = Image(next(iter(bundle)), to_bytes(entry))
        except ValueError:
            return link[0]
        if isinstance(target, RstTarget) and link["image"] and file.mime in EXTENSIONS:
            return target.image(file, link["text"], Place()).markdown
        if isinstance(target, HtmlTarget) and not link["image"]:
            # This type makes a browser save the file, whatever it holds.
            url = f"data:application/octet-stream;base64,{file.base64}"
            name = html.escape(unquote(link["key"]))
            return f'<a download="{name}" href="{url}">{link["text"]}</a>'
        return link[0]

    if cell.cell_type == "markdown" and "attachments" in cell:
        cell.source = _ATTACHMENT_LINK.sub(mend, cell.source)
