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
from nbscribe.reports.frontmatter import front_matter_of
from nbscribe.reports.outline import raw_format
from nbscribe.reports.problems import Problem
from nbscribe.reports.render.images import UnusableForm
from nbscribe.reports.render.targets import HtmlTarget
from nbscribe.reports.shown import Shown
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
    judge = Judge(notebook, inputs)
    front_matter = front_matter_of(notebook, judge)
    shown = Shown(notebook.cells, front_matter, "html", is_preview=True)
    # The judge still needs the code and the outputs, so what is shown of them is kept apart.
    code: dict[int, tuple[str, list[NotebookNode]]] = {}
    for index, cell in enumerate(notebook.cells):
        if cell.cell_type == "code":
            code[id(cell)] = shown.cells[index].source, shown.outputs(index)
        else:
            cell.source = shown.prose(index)
    showing = {key for key, (_, outputs) in code.items() if outputs}
    errors, warnings = write_document(notebook, HtmlTarget(), judge, lambda it: id(it) in showing)
    warnings += [*filter(None, [front_matter.error]), *dict.fromkeys(shown.warnings)]
    style = (files(__package__) / "page.css").read_text(encoding="utf-8")
    style += _FORMATTER.get_style_defs(".code")  # type: ignore[no-untyped-call]
    page = BeautifulSoup(f"<style>{style}</style>", "html.parser")
    main = page.new_tag("main")
    page.append(main)
    info = notebook.metadata.get("language_info")
    language = str(info.get("name")) if isinstance(info, dict) else "python"
    for cell, part in zip(notebook.cells, render_rest(notebook.cells), strict=True):
        written = _code(*code[id(cell)], language) if id(cell) in code else _text(cell)
        # Parsed alone, a cell cannot leave an element open over the next.
        content = BeautifulSoup(f"<div>{written}</div>", "html.parser")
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


def _text(cell: NotebookNode) -> str:
    if cell.cell_type == "markdown":
        return render_markdown(cell.source, cell.get("attachments", {}))
    raw = {"text/html": cell.source, "": _preformatted(cell.source)}
    return str(raw.get(raw_format(cell) or "", ""))


def _code(source: str, outputs: list[NotebookNode], language: str) -> str:
    results = (f'<div class="output">{_render_output(output)}</div>' for output in outputs)
    return _highlight(source, language) + "".join(results)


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
