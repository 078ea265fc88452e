"""Compares the results of a fresh run with the stored ones, as their reader would."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from nbformat import NotebookNode

from nbscribe.captions import prose_of
from nbscribe.inputs import InputFiles
from nbscribe.syntax.celloptions import has_tag, read_flag, read_options
from nbscribe.syntax.tokenizer import find_expressions
from nbscribe.values import (
    Display,
    Value,
    join_lines,
    kernel_outputs,
    parse_value,
    plain_text,
    read_value,
)
from nbscribe.verdict import CellJudge, Judge

from .frontmatter import FORMAT_NAMES, front_matter_of
from .outputtext import as_printed
from .problems import Problem
from .render import htmlvalues
from .shown import Shown, ShownCell

if TYPE_CHECKING:
    from .run.runner import Outcome

_FIGURE = "(a figure)"
_FIGURE_TYPE = re.compile(r"image/|application/(?:pdf|vnd\.(?:plotly|vega|bokeh|holoviews))")
_ADDRESS = re.compile(r"(?<= at )0x[0-9a-fA-F]{6,}|(?<=: )0x[0-9a-fA-F]{6,}(?=>)")
#: A random UUID, or the temporary file that ipykernel names for a cell.
_RANDOM_ID = re.compile(
    r"\b[0-9a-f]{8}(-?)[0-9a-f]{4}\1[4][0-9a-f]{3}\1[89ab][0-9a-f]{3}\1[0-9a-f]{12}\b"
    r"|(?<!\S)\S*ipykernel_\d+[/\\]\d+\.py"
)
_SHOWN_LENGTH = 80


@dataclass(frozen=True)
class Difference:
    #: The number of the cell, from 1.
    cell: int
    #: `None` for the cell's outputs.
    expression: str | None
    status: Literal["differs", "failed", "missing"]
    #: What the stored result and the new one read as, where there is one.
    stored: str | None
    computed: str | None
    error: str | None = None

    def __str__(self) -> str:
        old, new = _excerpts(self.stored, self.computed)
        reason = self.error or f"{old} \u2192 {new}"
        subject = self.expression or (None if self.error else "its output")
        return str(Problem(reason, self.cell - 1, subject))


class Comparison:
    def __init__(
        self, stored: NotebookNode, fresh: NotebookNode, outcome: "Outcome", files: InputFiles
    ) -> None:
        judge = Judge(stored, files)
        front_matter = front_matter_of(stored, judge)
        #: A result counts if any kind of report shows it.
        self._reports = [Shown(stored.cells, front_matter, kind) for kind in FORMAT_NAMES]
        #: Results that came out the same, and that an export refuses all the same.
        self.outdated: list[Problem] = []
        #: How many results had a stored one to be compared with, and how many had none.
        self.compared = self.unstored = 0
        self.values = [
            difference
            for index in outcome.evaluated
            for difference in self._values(judge.cells[index], fresh.cells[index])
        ]
        self._has_outputs = any(map(kernel_outputs, stored.cells))
        stopped_at = outcome.stopped_by and outcome.stopped_by.cell
        self.outputs = [
            difference
            for at in outcome.executed
            if at != stopped_at
            for difference in self._outputs(judge.cells[at], fresh.cells[at])
        ]
        self.stale_copies = judge.stale_copies()

    def _values(self, judge: CellJudge, fresh: NotebookNode) -> Iterator[Difference]:
        stored = judge.cell
        (_, before_run), (source, after_run) = prose_of(stored), prose_of(fresh)
        # A caption's values are scrubbed with its figure, even where other values are kept.
        is_scrubbed = stored.cell_type == "code" and not before_run and not kernel_outputs(stored)
        prose = [report.prose(judge.index) for report in self._reports]
        for text in dict.fromkeys(found.text for found in find_expressions(source)):
            if not any(text in shown for shown in prose):
                continue
            old, new = read_value(before_run.get(text)), read_value(after_run.get(text))
            before, after = _reading(old), _reading(new)
            if error := judge.failure(new) if new else "the kernel gave no value":
                yield Difference(judge.index + 1, text, "failed", before, None, error)
            elif not is_scrubbed and not _is_exempt(stored):
                outdated = judge.value(before_run.get(text))
                yield from self._compare(judge.index, text, before, after, outdated)

    def _outputs(self, judge: CellJudge, fresh: NotebookNode) -> Iterator[Difference]:
        stored = judge.cell
        if _is_exempt(stored):
            return
        views = [report.cells[judge.index] for report in self._reports]
        before, after = (_outputs_reading(cell, views) for cell in (stored, fresh))
        # Scrubbing takes the count, or else all outputs. It may leave the small ones.
        may_be_scrubbed = not stored.get("execution_count") or not self._has_outputs
        if may_be_scrubbed and all(text in after for text in before):
            self.unstored += len(after) > len(before)
            after = [text for text in after if text in before]
        if before or after:
            outdated = judge.outputs() if before else None
            old, new = "\n".join(before), "\n".join(after)
            yield from self._compare(judge.index, None, old, new, outdated)

    def _compare(
        self, index: int, text: str | None, old: str | None, new: str | None, outdated: str | None
    ) -> Iterator[Difference]:
        if old is None:
            self.unstored += 1
            yield Difference(index + 1, text, "missing", old, new)
            return
        self.compared += 1
        if old != new:
            yield Difference(index + 1, text, "differs", old, new)
        elif outdated and _FIGURE in old:
            # Pixels are not compared, so only its origin can vouch for a figure.
            yield Difference(index + 1, text, "differs", old, new, outdated)
        elif outdated:
            self.outdated.append(Problem(outdated, index, text))


def _is_exempt(cell: NotebookNode) -> bool:
    options = read_options(cell.source)[0] if cell.cell_type == "code" else {}
    return has_tag(cell, "skip-verify") or read_flag(options.get("verify")) is False


def _outputs_reading(cell: NotebookNode, views: list[ShownCell]) -> list[str]:
    """Printed text comes first, since programs differ in where they put it among the displays."""
    streams = {"stdout": "", "stderr": ""}
    others = []
    for output in kernel_outputs(cell):
        if not any(view.shows(output) for view in views):
            continue
        if output.output_type == "stream":
            name = "stderr" if output.get("name") == "stderr" else "stdout"
            streams[name] += join_lines(output.get("text"))
        elif output.output_type == "error":
            others.append(f"{output.get('ename')}: {output.get('evalue')}")
        else:
            others.append(_reading(parse_value({"displays": [output]})) or "")
    texts = filter(None, map(as_printed, [*streams.values(), *others]))
    return [_RANDOM_ID.sub("...", _ADDRESS.sub("0x...", text)) for text in texts]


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
    if "application/json" in data:
        # A browser stores 1.0 as 1.
        numbers = json.loads(json.dumps(data["application/json"]), parse_int=float)
        return json.dumps(numbers, ensure_ascii=False, sort_keys=True)
    source: str = data.get("text/markdown") or data.get("text/latex") or plain_text(display)
    return _ADDRESS.sub("0x...", source)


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
