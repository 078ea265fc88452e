"""Turns a notebook with expressions into the document that it stands for."""

import html
import re
from collections.abc import Mapping
from urllib.parse import unquote

from nbformat import NotebookNode

from nbscribe.embedded.entries import from_attachment, to_bytes
from nbscribe.syntax.places import Place
from nbscribe.values import expressions_enabled, take_values

from .problems import Problem
from .render.cells import write_values
from .render.images import EXTENSIONS, Image
from .render.pandoctargets import RstTarget
from .render.targets import HtmlTarget, Target
from .titleblock import read_title_block, write_title_block

_ATTACHMENT_LINK = re.compile(
    r"(?P<image>!?)\[(?P<text>[^\[\]\n]*)\]\(attachment:(?P<key>[^\s()]+)\)"
)


def write_document(
    notebook: NotebookNode, target: Target, indices: Mapping[int, int] | None = None
) -> tuple[list[Problem], list[Problem]]:
    """Write values and the date into `notebook`. Gives what is wrong, and what is worth a word.

    `indices` has the place that a cell had in the file, by its `id()`, if some have been removed.
    """
    block = read_title_block(notebook)
    errors = list(block.errors)
    for index, cell in enumerate(notebook.cells):
        if expressions_enabled(notebook):
            # Front matter is not markdown.
            start = block.length if index == 0 else 0
            front_matter, cell.source = cell.source[:start], cell.source[start:]
            errors += write_values(cell, (indices or {}).get(id(cell), index), target)
            cell.source = front_matter + cell.source
        take_values(cell)
        _link_attachments(cell, target)
        cell.source += target.footer()
    write_title_block(notebook, block, target)
    return errors, block.warnings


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
