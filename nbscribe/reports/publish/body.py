"""Puts the cells that a reader should see together, as HTML."""

import html
import re
from functools import partial

from nbformat import NotebookNode

from nbscribe.captions import prose_of
from nbscribe.reports.features import allowed_to_fail
from nbscribe.reports.outline import REST_MIMES, raw_format
from nbscribe.reports.problems import Problem, lookalikes
from nbscribe.reports.shown import ShownCell
from nbscribe.syntax.celloptions import Caption
from nbscribe.values import expressions_enabled, kernel_outputs
from nbscribe.verdict import CellJudge, Judge

from .displays import Displays
from .job import Job
from .media.medium import Medium
from .prose import PAGE_BREAK
from .references import References
from .tree import Node, inlines_of


class Body:
    def __init__(
        self, notebook: NotebookNode, judge: Judge, job: Job, medium: Medium, references: References
    ) -> None:
        self._notebook = notebook
        self._job = job
        self._medium = medium
        self._references = references
        self._displays = Displays(job, medium, references)
        self._is_live = expressions_enabled(notebook)
        self._judge = judge
        self._may_fail = allowed_to_fail([it.cell for it in judge.cells])
        #: The cells whose outputs the report shows.
        self._shown: list[CellJudge] = []
        self._unrun: list[int] = []

    def write(self) -> str:
        rest = self._rest_cells()
        parts = []
        for index, shown in enumerate(self._job.shown.cells):
            self._job.cell = index
            if self._notebook.cells[index].cell_type == "code":
                parts += [self._code(shown.source), self._results(index, shown)]
            else:
                parts += [rest.get(index, ""), self._text(index, shown.source)]
        self._job.cell = None
        self._job.doubts += self._judge.outputs(self._shown)
        self._job.warnings += self._judge.notes()
        if self._unrun:
            reason = "it has no output, and may not have been run"
            others = f", like {len(self._unrun) - 1} more" if self._unrun[1:] else ""
            self._job.warnings.append(Problem(reason + others, self._unrun[0]))
        return "\n".join(parts)

    def _text(self, index: int, source: str) -> str:
        cell, prose = self._notebook.cells[index], self._displays.prose
        mime = raw_format(cell)
        if mime == "text/html":
            fragments = self._displays.fragments
            return fragments.write(fragments.read(source), {})
        if mime in REST_MIMES or not source.strip():
            return ""
        if mime not in (None, "", "text/markdown") and not PAGE_BREAK.fullmatch(source.strip()):
            self._job.warn(f"it is left out, as a report cannot hold raw {mime}")
            return ""
        judge = self._live(index) if cell.cell_type == "markdown" else None
        if judge:
            self._job.warnings += lookalikes(NotebookNode({**cell, "source": source}), index)
        return prose.write(source, cell.get("attachments", {}), judge, self._medium.page_break)

    def _code(self, source: str) -> str:
        metadata = self._notebook.metadata
        names = [metadata.get("language_info"), metadata.get("kernelspec")]
        found = (
            item.get(key) for item, key in zip(names, ("name", "language"), strict=True) if item
        )
        language = str(next(filter(None, found), "python")).lower()
        return self._displays.preformatted(source, re.sub(r"\W", "", language, flags=re.ASCII))

    def _results(self, index: int, shown: ShownCell) -> str:
        cell = self._notebook.cells[index]
        if not shown.shows_outputs:
            return ""
        results = kernel_outputs(cell)
        is_to_run = cell.source.strip() and not self._judge.cells[index].place.is_skipped
        if is_to_run and not results and cell.get("execution_count") is None:
            self._unrun.append(index)
        outputs = "".join(self._displays.outputs(self._job.shown.outputs(index)))
        if outputs:
            self._shown.append(self._judge.cells[index])
        caption = shown.caption
        if caption is None:
            return outputs
        if shown.options.get("fig-cap") and shown.options.get("tbl-cap"):
            self._job.warn(f"a cell has one caption, so only {caption.kind}-cap is used")
        name = "the figure" if caption.kind == "fig" else "the table"
        if any(it.output_type == "error" for it in results) and not self._may_fail[index]:
            self._job.doubts.append(Problem(f"the code of {name} failed", index))
        outputs = outputs or self._job.note(name, "its cell has no output")
        content = f"<p>{self._caption(index, caption)}</p>{outputs}"
        return self._job.slots.around(content, partial(self._captioned, caption))

    def _caption(self, index: int, caption: Caption) -> str:
        _, values = prose_of(self._notebook.cells[index])
        text = self._displays.prose.write(caption.text, values, self._live(index), is_inline=True)
        if not caption.label:
            return f"<span></span>{text}"
        name = html.escape(self._references.name(caption.label))
        return f'<span id="{caption.label}"></span>{name}{": " if text else ""}{text}'

    def _captioned(self, caption: Caption, blocks: list[Node]) -> list[Node]:
        return self._medium.captioned(caption.kind, inlines_of(blocks[:1]), blocks[1:])

    def _live(self, index: int) -> CellJudge | None:
        return self._judge.cells[index] if self._is_live else None

    def _rest_cells(self) -> dict[int, str]:
        """What each cell in reStructuredText shows, and the anchors that those refer to."""
        pairs = zip(self._notebook.cells, self._job.shown.cells, strict=True)
        cells = [NotebookNode({**cell, "source": shown.source}) for cell, shown in pairs]
        if not any(raw_format(cell) in REST_MIMES for cell in cells):
            return {}
        from nbscribe.reports.preview.rest import render_rest, take_mistakes

        fragments, written = self._displays.fragments, {}
        parts = render_rest(cells)
        self._job.warnings += take_mistakes(parts)
        for index, part in enumerate(parts):
            self._job.cell = index
            anchors = [f'<span id="{name}"></span>' for names in part.anchors for name in names]
            content = "".join([*anchors, *map(str, part.elements)])
            written[index] = fragments.write(fragments.read(content), {})
        return written
