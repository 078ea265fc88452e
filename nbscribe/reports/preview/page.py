"""Puts the cells of a notebook together as a page that needs no script."""

import html
import re
from importlib.resources import files

from bs4 import BeautifulSoup, Tag
from jupyterlab_pygments import JupyterStyle  # type: ignore[import-untyped]
from nbconvert.filters.ansi import strip_ansi
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import TextLexer, get_lexer_by_name
from pygments.util import ClassNotFound

from nbscribe.inputs import InputFiles
from nbscribe.reports.document import write_document
from nbscribe.reports.outline import raw_format
from nbscribe.reports.problems import Problem
from nbscribe.reports.render.images import UnusableForm
from nbscribe.reports.render.targets import HtmlTarget
from nbscribe.syntax.places import Place
from nbscribe.values import Display, join_lines, parse_value, plain_text
from nbscribe.verdict import Judge, refuse_conflicts

from .mathml import render_markdown
from .rest import Part, render_rest

_FORMATTER = HtmlFormatter(style=JupyterStyle, cssclass="code")
_INERT = "script, meta, base, link, iframe, object, embed"


def render_page(notebook: NotebookNode, inputs: InputFiles) -> tuple[BeautifulSoup, list[Problem]]:
    """The page, styled with JupyterLab's variables, and what is amiss in it. Raises `Conflicted`.

    Changes `notebook`. nbconvert's exporters stay out of it: they can be configured to run code.
    """
    refuse_conflicts(notebook)
    errors, warnings = write_document(
        notebook, HtmlTarget(), Judge(notebook, inputs), lambda cell: _shows(cell, "outputs")
    )
    style = (files(__package__) / "page.css").read_text(encoding="utf-8")
    style += _FORMATTER.get_style_defs(".code")  # type: ignore[no-untyped-call]
    page = BeautifulSoup(f"<style>{style}</style>", "html.parser")
    main = page.new_tag("main")
    page.append(main)
    info = notebook.metadata.get("language_info")
    language = str(info.get("name")) if isinstance(info, dict) else "python"
    for cell, part in zip(notebook.cells, render_rest(notebook.cells), strict=True):
        # Parsed alone, a cell cannot leave an element open over the next.
        content = BeautifulSoup(f"<div>{_render_cell(cell, language)}</div>", "html.parser")
        _add_anchors(content, part)
        main.extend([content, *part.elements])
    for element in main.select(_INERT):
        element.extract()
    for link in main.select("a[href]:not([href^='#'])"):
        if re.match("https?:|mailto:", str(link["href"]), re.IGNORECASE):
            link.attrs.update(target="_blank", rel="noopener noreferrer")
        else:
            del link["href"]
    return page, errors + warnings


def _render_cell(cell: NotebookNode, language: str) -> str:
    if cell.cell_type == "markdown":
        return render_markdown(cell.source, cell.get("attachments", {}))
    if cell.cell_type != "code":
        raw = {"text/html": cell.source, "": _preformatted(cell.source)}
        return str(raw.get(raw_format(cell) or "", ""))
    source = _highlight(cell.source, language) if _shows(cell, "source") else ""
    outputs = map(_render_output, cell.outputs) if _shows(cell, "outputs") else []
    return source + "".join(f'<div class="output">{output}</div>' for output in outputs)


def _shows(cell: NotebookNode, part: str) -> bool:
    view = cell.metadata.get("jupyter")
    return not (isinstance(view, dict) and view.get(f"{part}_hidden"))


def _highlight(source: str, language: str) -> str:
    try:
        lexer = get_lexer_by_name(language)
    except ClassNotFound:
        lexer = TextLexer()
    return highlight(source, lexer, _FORMATTER) if source.strip() else ""


def _render_output(output: NotebookNode) -> str:
    if output.output_type == "stream":
        return _preformatted(join_lines(output.get("text")))
    value = parse_value({"error": output} if "traceback" in output else {"displays": [output]})
    if value and "error" in value:
        return _preformatted("\n".join(value["error"]["traceback"]))
    return _render_display(value["displays"][0]) if value else ""


def _render_display(display: Display) -> str:
    target = HtmlTarget()
    for mime in target.forms_of(display):
        if mime == "text/html":
            return str(display["data"][mime])
        try:
            return render_markdown(target.rich(display, mime, "", Place(indent="")).markdown, {})
        except UnusableForm:
            continue
    return _preformatted(plain_text(display))


def _preformatted(text: str) -> str:
    return f"<pre>{html.escape(strip_ansi(text))}</pre>" if text.strip() else ""


def _add_anchors(content: BeautifulSoup, part: Part) -> None:
    """Give markdown headings the ids by which reStructuredText refers to them."""
    headings: list[Tag] = list(content.select("div > :is(h1, h2, h3, h4, h5, h6)"))
    for number, ids in enumerate(part.anchors):
        holder = headings[number] if number < len(headings) else content
        for name in ids:
            holder.insert(0, content.new_tag("span", id=name))
