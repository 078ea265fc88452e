"""Compares the values of a fresh run with the stored ones, as their reader would."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from nbformat import NotebookNode

from nbscribe.captions import prose_of
from nbscribe.syntax.tokenizer import find_expressions
from nbscribe.values import Display, Value, describe_failure, plain_text, read_value

from .problems import Problem
from .render import htmlvalues

_FIGURE = "(a figure)"
_FIGURE_TYPE = re.compile(r"image/|application/(?:pdf|vnd\.(?:plotly|vega|bokeh|holoviews))")
_RANDOM = re.compile(r"(?<= at )0x[0-9a-fA-F]{6,}")
_SHOWN_LENGTH = 80


@dataclass(frozen=True)
class Difference:
    #: The number of the cell, from 1.
    cell: int
    expression: str
    status: Literal["differs", "failed", "missing"]
    #: What the stored value and the new one read as, where there is one.
    stored: str | None
    computed: str | None
    error: str | None = None

    def __str__(self) -> str:
        old, new = _excerpts(self.stored, self.computed)
        reason = self.error or f"{old} \u2192 {new}"
        return str(Problem(reason, self.cell - 1, self.expression))


def compare(stored: NotebookNode, fresh: NotebookNode, index: int) -> Iterator[Difference]:
    """The values of one cell that did not come out the same."""
    (_, before_run), (source, after_run) = prose_of(stored), prose_of(fresh)
    # A caption's values are scrubbed with its figure, even where other values are kept.
    is_scrubbed = stored.cell_type == "code" and not stored.outputs
    for text in dict.fromkeys(found.text for found in find_expressions(source)):
        old, new = read_value(before_run.get(text)), read_value(after_run.get(text))
        before, after = _reading(old), _reading(new)
        if error := describe_failure(new) if new else "the kernel gave no value":
            yield Difference(index + 1, text, "failed", before, None, error)
        elif before != after and not is_scrubbed:
            status: Literal["differs", "missing"] = "missing" if before is None else "differs"
            yield Difference(index + 1, text, status, before, after)


def _reading(value: Value | None) -> str | None:
    return " ".join(map(_read, value["displays"])) if value and "displays" in value else None


def _read(display: Display) -> str:
    """What a reader sees of a display, without what changes from one run to the next."""
    data = display["data"]
    if any(map(_FIGURE_TYPE.match, data)) and "text/latex" not in data:
        return _FIGURE
    if "text/html" in data:
        soup = htmlvalues.parse(data["text/html"])
        has_figure = soup.select_one("img, svg, canvas, script, iframe") is not None
        htmlvalues.remove(soup, "script, style, svg")
        return " ".join(soup.get_text(" ").split()) or (_FIGURE if has_figure else "")
    source: str = data.get("text/markdown") or data.get("text/latex") or plain_text(display)
    return _RANDOM.sub("0x...", source)


def _excerpts(old: str | None, new: str | None) -> list[str]:
    """Both on one line, from a little before where they part."""
    lines = [text.replace("\n", "\\n") for text in (old or "", new or "")]
    is_long = max(map(len, lines)) > _SHOWN_LENGTH
    pairs = enumerate(zip(*lines, strict=False))
    shared = next((at for at, (a, b) in pairs if a != b), min(map(len, lines)))
    start = max(shared - _SHOWN_LENGTH // 4, 0) if is_long else 0
    end = start + _SHOWN_LENGTH
    shown = ["..." * (start > 0) + line[start:end] + "..." * (len(line) > end) for line in lines]
    return [shown[0] or ("(no stored value)" if old is None else '""'), shown[1] or '""']
