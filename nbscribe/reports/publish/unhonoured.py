"""Names the options and markup of Quarto's that a report does not act on."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from nbformat import NotebookNode

from nbscribe.reports.outline import raw_format
from nbscribe.reports.problems import Problem
from nbscribe.reports.shown import SWITCHES, Shown
from nbscribe.syntax.mathspans import find_math
from nbscribe.syntax.placeholders import Span
from nbscribe.syntax.places import PARSER, locate
from nbscribe.syntax.tokenizer import find_expressions

from .prose import PAGE_BREAK

_RUN_OPTIONS = {"eval", "error"}
_CELL_OPTIONS = {*SWITCHES, *_RUN_OPTIONS, "label", "fig-cap", "tbl-cap", "tags", "verify"}
_DOCUMENT_OPTIONS = {
    *SWITCHES,
    *_RUN_OPTIONS,
    *("title", "subtitle", "author", "authors", "date", "abstract", "lang", "papersize"),
    *("toc", "toc-depth", "toc-title", "number-sections", "crossref", "format", "execute"),
    *("bibliography", "csl", "reference-section-title", "reference-doc", "template", "css"),
    # These choose a kernel, which the notebook's metadata has done.
    *("jupyter", "jupytext", "kernelspec"),
}
#: The fields that are read of the options which have some.
_SUBFIELDS = {"crossref": {"fig-title", "tbl-title"}, "author": {"name"}, "authors": {"name"}}
_NEVER_USED = ("filters", "include-in-header", "include-before-body", "include-after-body")
_IGNORED = "a report ignores this option"
_MARKUP = re.compile(
    r"(?P<shortcode>\{\{<[^\n]{0,200}?>\}\})"
    r"|(?P<block>^[ \t>]*:{3,}[ \t]*[^:\s][^\n]*)"
    r"|(?P<footnote>\[\^[^\[\]\s]+\]|\^\[[^\[\]\n]+\])"
    r"|(?P<attribute>\{(?:[#.][a-zA-Z][^{}\n]*|[a-z-]+=[^{}\n]+|-)\})"
    r"|(?P<reference>(?<![\w@/])@(?:[Ss]ec|[Ee]q|[Ll]st|[Tt]hm)-[\w-]*\w)",
    re.MULTILINE,
)


@dataclass(frozen=True)
class _Found:
    start: int
    end: int
    kind: str


def unhonoured(cells: Sequence[NotebookNode], shown: Shown) -> Iterator[Problem]:
    """What is hidden gets no warning."""
    for name, value in shown.options.items():
        if name in _NEVER_USED:
            yield Problem("it is ignored, as a report runs and includes nothing", 0, name)
        elif name not in _DOCUMENT_OPTIONS and name not in shown.conditions.fields:
            yield Problem(_IGNORED, 0, name)
        for item in value if isinstance(value, list) else [value]:
            if name in _SUBFIELDS and isinstance(item, dict):
                others = (key for key in item if key not in _SUBFIELDS[name])
                yield from (Problem(_IGNORED, 0, f"{name}: {key}") for key in others)
    for index, (cell, view) in enumerate(zip(cells, shown.cells, strict=True)):
        others = (name for name in view.options if name not in _CELL_OPTIONS)
        yield from (Problem(_IGNORED, index, name) for name in others)
        if cell.cell_type == "code":
            yield from _markup(shown.prose(index), index)
        elif raw_format(cell) in (None, "", "text/markdown"):
            yield from _markup(view.source, index)


def _markup(source: str, index: int) -> Iterator[Problem]:
    if not re.search(r"[{@^]|:::", source):
        return
    source = PAGE_BREAK.sub(r"\1", source)
    for token in PARSER.parse(source):
        if token.type == "fence" and token.info.strip().startswith("{"):
            yield Problem("a report shows this block as plain code", index, token.info.strip())
    skipped: list[Span] = [*find_expressions(source), *find_math(source)]
    found = [
        _Found(*match.span(), str(match.lastgroup))
        for match in _MARKUP.finditer(source)
        if not any(it.start <= match.start() < it.end for it in skipped)
    ]
    places = locate(source, found)
    for number, item in enumerate(found):
        if places.get(number):
            reason = f"a report does not act on this {item.kind}, and shows it as text"
            yield Problem(reason, index, source[item.start : item.end].lstrip(" \t>").rstrip())
