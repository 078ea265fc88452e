"""Makes the cells of a notebook add up to one reStructuredText document."""

import re
import textwrap
from urllib.parse import unquote

from docutils.nodes import make_id
from nbformat import NotebookNode

from nbscribe.syntax.mathspans import find_math
from nbscribe.syntax.places import PARSER

from .outline import REST_MIMES, Heading, raw_format, read_outline, with_depths
from .render.pandoctargets import raw_block

# nbconvert passes a raw cell that has no format into every export.
_FORMATS = (*REST_MIMES, "")


def join_as_rst(notebook: NotebookNode, output_mimetype: str) -> None:
    outline = read_outline(notebook.cells, _FORMATS)
    cells = list(zip(notebook.cells, outline, strict=True))
    # Titles of reStructuredText alone agree already, and keep their adornments.
    has_markdown_heading = any(cell.cell_type == "markdown" and found for cell, found in cells)
    headings = [heading for found in outline for heading in found]
    for cell, found in cells:
        if found and has_markdown_heading:
            cell.source = with_depths(cell, found)
        if cell.cell_type == "markdown":
            cell.source = _math_directives(_link_to_sections(cell.source, headings))
        elif raw_format(cell) in _FORMATS:
            cell.metadata["raw_mimetype"] = output_mimetype
            # Or its last paragraph would run into the next cell.
            cell.source = f"\n{cell.source}\n"


def _link_to_sections(source: str, headings: list[Heading]) -> str:
    """JupyterLab calls a section `#First-Results`, and Sphinx `#first-results`."""
    ids = {heading.text.replace(" ", "-"): make_id(heading.text) for heading in headings}
    return re.sub(
        r"(?<=\]\(#)[^\s()]+(?=\))", lambda link: ids.get(unquote(link[0])) or link[0], source
    )


def _math_directives(source: str) -> str:
    """Pandoc writes a bare LaTeX environment in a role that Sphinx does not have."""
    code_lines = {
        line
        for token in PARSER.parse(source)
        if token.type == "fence" and token.map
        for line in range(*token.map)
    }
    for span in reversed(find_math(source)):
        before, tex = source[: span.start], source[span.start : span.end]
        starts_line = before[-1:] in ("", "\n") and before.count("\n") not in code_lines
        if starts_line and tex.startswith(r"\begin"):
            directive = ".. math::\n   :nowrap:\n\n" + textwrap.indent(tex, "   ")
            source = f"{before}\n{raw_block(directive, 'rst')}\n\n{source[span.end :]}"
    return source
