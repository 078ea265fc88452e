"""What a reader gets to see of each cell. Reports, the preview and `verify` all ask here.

When it cannot be told whether an author meant to hide something, it is hidden, with a warning.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from nbformat import NotebookNode

from nbscribe.syntax.celloptions import (
    Caption,
    caption_of,
    hidden_parts,
    read_options,
    read_showing,
)
from nbscribe.values import join_lines, kernel_outputs

from .conditions import Conditions
from .frontmatter import FrontMatter, as_mapping
from .hiddentext import EMPTY_COMMENT, HiddenText
from .outline import raw_format
from .outputtext import is_machinery, is_plot_object
from .problems import Problem

#: The options that show or hide, each with the words that tags have for the same part.
SWITCHES = {
    "include": {"cell"},
    "echo": {"input", "code"},
    "output": {"output"},
    "warning": {"stderr", "warning"},
}
#: What JupyterLab's metadata calls the parts that are collapsed.
_COLLAPSED = {"source_hidden": "input", "outputs_hidden": "output"}
#: An option that is meant to hide, among the lines that were not read as options.
_UNREAD_SWITCH = re.compile(
    r"^[ \t]*(?:#|//|--|%) ?\|.*\b(?:(?:include|output|echo)\W+(?:false|no)\b|hide).*",
    re.IGNORECASE | re.MULTILINE,
)


@dataclass(frozen=True)
class ShownCell:
    #: Its code or text, without options, front matter and all that is hidden.
    source: str = ""
    options: Mapping[str, str] = field(default_factory=dict)
    shows_outputs: bool = False
    #: The names of the streams that are left out.
    muted: frozenset[str] = frozenset()
    caption: Caption | None = None

    def shows(self, output: NotebookNode) -> bool:
        if not self.shows_outputs:
            return False
        data = output.get("data")
        if not isinstance(data, dict):
            return output.get("name") not in self.muted
        is_text = set(data) == {"text/plain"}
        return not is_machinery(data) and not (is_text and is_plot_object(data["text/plain"]))


class Shown:
    """A notebook as one kind of report shows it.

    The preview differs in two ways: it shows code and standard error unless they are hidden, and
    it leaves out what is collapsed.
    """

    def __init__(
        self,
        cells: Sequence[NotebookNode],
        front_matter: FrontMatter,
        kind: str,
        *,
        is_preview: bool = False,
    ) -> None:
        self.warnings: list[Problem] = []
        self._cells = cells
        self._front_matter = front_matter
        self._is_preview = is_preview
        #: The options in the front matter.
        self.options = front_matter.options(kind)
        self.conditions = Conditions(kind, self.options)
        for name in ("title", "subtitle", "abstract"):
            if isinstance(text := self.options.get(name), str):
                self.options[name] = self._passage(text, front_matter.cell).replace(
                    EMPTY_COMMENT, ""
                )
        self._defaults = {"include": True, "output": True}
        self._defaults |= dict.fromkeys(("echo", "warning"), is_preview)
        self._defaults |= self._switches(self.options, front_matter.cell)
        self._text = HiddenText(self.conditions, self.warnings)
        self.cells = [self._cell(index, cell) for index, cell in enumerate(cells)]
        self._text.end()

    def outputs(self, index: int) -> list[NotebookNode]:
        shown = filter(self.cells[index].shows, kernel_outputs(self._cells[index]))
        return [*filter(None, map(partial(self._output, index), shown))]

    def prose(self, index: int) -> str:
        """The text of a cell with its front matter, or the caption of a code cell."""
        cell, shown = self._cells[index], self.cells[index]
        if cell.cell_type == "code":
            return shown.caption.text if shown.caption else ""
        return self._passage(cell.source[: self._start(index)], index) + shown.source

    def _start(self, index: int) -> int:
        return self._front_matter.length if index == self._front_matter.cell else 0

    def _cell(self, index: int, cell: NotebookNode) -> ShownCell:
        options, source = read_options(cell.source[self._start(index) :])
        metadata, is_code = cell.metadata, cell.cell_type == "code"
        hidden = hidden_parts(cell, options) | self._hidden_by_metadata(cell)
        # The front matter speaks of code cells only.
        is_on = {**self._defaults} if is_code else dict.fromkeys(SWITCHES, True)
        is_on |= self._switches(
            {**metadata, **as_mapping(metadata.get("execute")), **options}, index
        )
        is_on |= {name: False for name, words in SWITCHES.items() if words & hidden}
        if raw_format(cell) in (None, "", "text/markdown", "text/html") and not is_code:
            # A cell that is itself hidden may still open or close a hidden block.
            source = self._text.read(source, index, self._later_text(index))
        elif self._text.is_hiding:
            return ShownCell()
        if not is_on["include"]:
            return ShownCell()
        if not is_code:
            return ShownCell("" if SWITCHES["echo"] & hidden else source, options)
        for line in _UNREAD_SWITCH.findall(source):
            reason = 'it hides nothing: an option has the form "#| name: value", above the code'
            self.warnings.append(Problem(reason, index, line.strip()))
        muted = frozenset(hidden & {"stdout"} | (set() if is_on["warning"] else {"stderr"}))
        caption = caption_of(cell) if is_on["output"] else None
        caption = caption and replace(caption, text=self._passage(caption.text, index))
        return ShownCell(source if is_on["echo"] else "", options, is_on["output"], muted, caption)

    def _later_text(self, index: int) -> Iterator[str]:
        later = (self._cells[at] for at in range(index + 1, len(self._cells)))
        return (cell.source for cell in later if cell.cell_type != "code")

    def _hidden_by_metadata(self, cell: NotebookNode) -> set[str]:
        """nbsphinx and the classic notebook's extensions have their own ways to hide."""
        metadata = cell.metadata
        hidden = {"cell"} if metadata.get("nbsphinx") == "hidden" else set()
        if cell.cell_type == "code":
            view = as_mapping(metadata.get("jupyter")) if self._is_preview else {}
            hidden |= {part for key, part in _COLLAPSED.items() if view.get(key)}
            hidden |= {part for part in ("input", "output") if metadata.get(f"hide_{part}") is True}
        return hidden

    def _switches(self, options: Mapping[str, object], index: int) -> dict[str, bool]:
        switches = {}
        for name in filter(options.__contains__, SWITCHES):
            is_on = read_showing(str(options[name]))
            if is_on is None:
                reason = "it is neither true nor false, and is taken as false"
                self.warnings.append(Problem(reason, index, f"{name}: {options[name]}"))
            switches[name] = bool(is_on)
        return switches

    def _output(self, index: int, output: NotebookNode) -> NotebookNode | None:
        data = as_mapping(output.get("data"))
        if not (text := join_lines(data.get("text/markdown"))):
            return output
        shown = self._passage(text, index)
        if not shown.strip():
            return None
        return NotebookNode({**output, "data": {**data, "text/markdown": shown}})

    def _passage(self, markdown: str, index: int) -> str:
        """What is shown of markdown that stands alone, such as a caption."""
        text = HiddenText(self.conditions, self.warnings)
        shown = text.read(markdown, index)
        text.end()
        return shown
