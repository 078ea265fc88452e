"""Shows a document's date, from its metadata or its front matter, in an export."""

import re
from dataclasses import dataclass, field
from typing import Any

from nbconvert.filters.latex import escape_latex
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from nbscribe.syntax.places import PARSER, Place

from .dates import calendar_date
from .frontmatter import read_front_matter
from .problems import Problem
from .render.pandoctargets import LatexTarget
from .render.targets import Target


@dataclass
class TitleBlock:
    date: str = ""
    title: str = ""
    authors: list[str] = field(default_factory=list)
    #: The length of the front matter that gave these, or 0.
    length: int = 0
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)


def read_title_block(notebook: NotebookNode) -> TitleBlock:
    """A date that is no calendar date is an error, and is kept as it was written."""
    block = TitleBlock()
    fields, block.length = _front_matter(notebook)
    in_metadata = notebook.metadata.get("date")
    written = fields.get("date", in_metadata)
    if written is None or written == "":
        return block
    block.title = _text(fields.get("title"))
    authors = fields.get("author", fields.get("authors"))
    block.authors = [*filter(None, map(_text, authors if isinstance(authors, list) else [authors]))]
    block.date = "" if isinstance(written, dict | list) else str(written)
    cell, subject = 0 if fields else None, f'date "{block.date}"' if block.date else "date"
    try:
        block.date, had_time = calendar_date(block.date)
    except ValueError as error:
        block.errors.append(Problem(str(error), cell, subject))
    else:
        if had_time:
            block.warnings.append(Problem("the time of day is dropped", cell, subject))
    if fields and in_metadata not in (None, written):
        reason = f'it is used in place of "{in_metadata}" in the notebook\'s metadata'
        block.warnings.append(Problem(reason, cell, subject))
    return block


def write_title_block(notebook: NotebookNode, block: TitleBlock, target: Target) -> None:
    """Change the exporter's copy of a notebook so that it shows `block`."""
    if block.length and type(target) is Target:
        # Site generators read the front matter of a Markdown export themselves.
        if block.warnings and not block.errors:
            first = notebook.cells[0]
            first.source = re.sub(r"(?m)^date *:.*", f"date: {block.date}", first.source, count=1)
        return
    if block.length:
        _remove_front_matter(notebook, block.length)
    if block.title:
        notebook.metadata.setdefault("title", block.title)
    if isinstance(target, LatexTarget):
        # With no \date at all, LaTeX prints the day on which it runs.
        notebook.metadata["date"] = block.date
        if block.authors:
            names = [{"name": escape_latex(name)} for name in block.authors]
            notebook.metadata.setdefault("authors", names)
    elif block.date:
        lines = [
            target.text(text, Place()) for text in (", ".join(block.authors), block.date) if text
        ]
        if block.title:
            lines.insert(0, "# " + target.text(block.title, Place()))
        _insert(notebook, "\n\n".join(lines), below_heading=not block.title)


def _front_matter(notebook: NotebookNode) -> tuple[dict[str, Any], int]:
    """The fields and the length of front matter, if there is some and it has a date."""
    first = notebook.cells[0] if notebook.cells else None
    if first is None or first.cell_type == "code":
        return {}, 0
    fields, length = read_front_matter(first.source)
    return (fields, length) if fields.get("date") else ({}, 0)


def _remove_front_matter(notebook: NotebookNode, length: int) -> None:
    first = notebook.cells[0]
    first.source = first.source[length:]
    if not first.source.strip():
        del notebook.cells[0]


def _insert(notebook: NotebookNode, markdown: str, *, below_heading: bool) -> None:
    # In the first cell, it is on the first slide too.
    if not notebook.cells or notebook.cells[0].cell_type != "markdown":
        cell = new_markdown_cell(id="nbscribe-title-block")
        if notebook.nbformat_minor < 5:
            del cell["id"]
        notebook.cells.insert(0, cell)
    first = notebook.cells[0]
    tokens = PARSER.parse(first.source)
    heading = tokens[0].map if below_heading and tokens and tokens[0].tag == "h1" else None
    lines = first.source.split("\n")
    at = heading[1] if heading else 0
    first.source = "\n".join([*lines[:at], "", markdown, "", *lines[at:]]).strip("\n")


def _text(raw: object) -> str:
    name = raw.get("name") if isinstance(raw, dict) else raw
    return " ".join(name.split()) if isinstance(name, str) else ""
