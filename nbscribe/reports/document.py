"""Turns a notebook with expressions into the document that it stands for."""

import html
import re
from collections.abc import Callable
from urllib.parse import unquote

from nbformat import NotebookNode

from nbscribe.embedded.entries import from_attachment, to_bytes
from nbscribe.syntax.places import Place
from nbscribe.values import expressions_enabled, remove_records
from nbscribe.verdict import Judge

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
    judge: Judge,
    shows_outputs: Callable[[NotebookNode], bool],
) -> tuple[list[Problem], list[Problem]]:
    """Write values and the date into `notebook`. Gives what is wrong, and what is worth a word."""
    cells = judge.meet(notebook.cells)
    outdated = judge.outputs(it for it in cells if shows_outputs(it.cell))
    errors: list[Problem] = []
    warnings: list[Problem] = []
    start = 0
    if expressions_enabled(notebook) and cells:
        warnings = [problem for it in cells for problem in lookalikes(it.cell, it.index)]
        # The Markdown export keeps all front matter as YAML.
        fields = {"date", "title", "author"} if type(target) is Target else {"date"}
        errors, start = write_front_matter_values(cells[0].cell, fields, cells[0])
    block = read_title_block(notebook)
    start = max(start, block.length)
    for cell, cell_judge in zip(notebook.cells, cells, strict=True):
        if expressions_enabled(notebook):
            # Front matter is not markdown.
            front_matter, cell.source, start = cell.source[:start], cell.source[start:], 0
            errors += write_values(cell, target, cell_judge)
            cell.source = front_matter + cell.source
        remove_records(cell)
        _link_attachments(cell, target)
        cell.source += target.footer()
    write_title_block(notebook, block, target)
    return block.errors + errors + outdated, block.warnings + warnings + judge.notes()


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
