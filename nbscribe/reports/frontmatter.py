"""The YAML at the top of a notebook's first cell."""

import copy
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import yaml
from nbformat import NotebookNode

from nbscribe.syntax.candidates import find_candidates
from nbscribe.syntax.placeholders import Placeholders
from nbscribe.syntax.tokenizer import find_expressions
from nbscribe.values import expressions_enabled, plain_text
from nbscribe.verdict import CellJudge, Judge

from .problems import Problem
from .render.escaping import printable
from .render.stored import look_up

_FRONT_MATTER = re.compile(r"\s*---[ \t]*\r?\n(.*?\n)(?:---|\.\.\.)[ \t]*(?:\r?\n|\Z)", re.DOTALL)
_MAX_LENGTH = 100_000
#: The names that Quarto has for each kind of report.
FORMAT_NAMES = {"pdf": ("pdf", "typst"), "docx": ("docx",), "html": ("html",)}


@dataclass
class FrontMatter:
    """A notebook's front matter, with its values filled in."""

    #: The index of its cell, and how much of that cell's source it takes.
    cell: int = 0
    length: int = 0
    fields: dict[str, Any] = field(default_factory=dict)
    #: Its missing, failed and outdated values.
    doubts: list[Problem] = field(default_factory=list)
    #: Why it cannot be read.
    error: Problem | None = None

    def options(self, kind: str) -> dict[str, Any]:
        """The fields that hold for one kind of report, with those under `execute` among them."""
        formats = as_mapping(self.fields.get("format"))
        options: dict[str, Any] = {}
        for layer in (self.fields, *(as_mapping(formats.get(it)) for it in FORMAT_NAMES[kind])):
            # In R Markdown, `output` names a format.
            output = layer.get("output")
            is_format = not isinstance(output, str) or re.search(r"\w(?:_|::)\w", output)
            options |= {key: it for key, it in layer.items() if key != "output" or not is_format}
            options |= as_mapping(layer.get("execute"))
        return options


def as_mapping(raw: object) -> Mapping[str, Any]:
    return raw if isinstance(raw, dict) else {}


def opening_index(cells: Sequence[NotebookNode]) -> int | None:
    """The index of the cell that may hold front matter."""
    for index, cell in enumerate(cells):
        # papermill puts its cell at the very top of a notebook that declares no parameters.
        if "injected-parameters" not in cell.metadata.get("tags", []):
            return None if cell.cell_type == "code" else index
    return None


def front_matter_of(notebook: NotebookNode, judge: Judge) -> FrontMatter:
    index = opening_index(notebook.cells)
    match = index is not None and _FRONT_MATTER.match(notebook.cells[index].source[:_MAX_LENGTH])
    if index is None or not match:
        return FrontMatter()
    cell, doubts = copy.copy(notebook.cells[index]), list[Problem]()
    if expressions_enabled(notebook):
        doubts, _ = write_front_matter_values(cell, None, judge.cells[index])
    if error := _why_unreadable(cell.source):
        return FrontMatter(error=Problem(error, index))
    fields, _ = read_front_matter(cell.source)
    if fields and cell.cell_type == "raw" and expressions_enabled(notebook):
        reason = "it has no value, as front matter needs a markdown cell for that"
        doubts += [Problem(reason, index, found.text) for found in find_candidates(match[0])]
    return FrontMatter(index, match.end() if fields else 0, fields, doubts)


def has_front_matter(source: str) -> bool:
    """Whether text starts with what is plainly meant as front matter, be it YAML or not."""
    match = _FRONT_MATTER.match(source[:_MAX_LENGTH])
    return bool(match and re.match(r"[A-Za-z_][\w-]*:\s", match[1], re.ASCII))


def read_front_matter(source: str) -> tuple[dict[str, Any], int]:
    """Its fields and its length. Every scalar stays a string, or a date would become a moment."""
    match = _FRONT_MATTER.match(source[:_MAX_LENGTH])
    try:
        fields = match and yaml.load(match[1], yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError):
        fields = None
    # Options are in lower case, so "Status: CONFIDENTIAL" between two rules is text.
    if match and isinstance(fields, dict) and any(re.match("[a-z]", key) for key in fields):
        return fields, match.end()
    return {}, 0


def _why_unreadable(source: str) -> str | None:
    """Why what is plainly meant as front matter cannot be read."""
    match = _FRONT_MATTER.match(source[:_MAX_LENGTH])
    try:
        if match and re.match(r"[a-z][a-z-]*:\s", match[1]):
            yaml.compose(match[1], yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 2} of " if error.problem_mark else ""
        return f"{line}the front matter is not YAML ({error.problem}). Put quotes around its text"
    except (yaml.YAMLError, RecursionError):
        return "the front matter is not YAML"
    return None


def write_front_matter_values(
    cell: NotebookNode, needed: set[str] | None, judge: CellJudge
) -> tuple[list[Problem], int]:
    """Replace the expressions in front matter by their text.

    With `needed`, that is only done if it has one of these fields.
    Gives what is wrong with them, and the length of what was rewritten.
    """
    expressions = find_expressions(cell.source) if cell.cell_type == "markdown" else ()
    placeholders = Placeholders(cell.source)
    masked = placeholders.mask(cell.source, expressions)
    match = _FRONT_MATTER.match(masked[:_MAX_LENGTH])
    inside = placeholders.indices(match[1]) if match else []
    fields = read_front_matter(masked)[0]
    if not match or not inside or not any(map(fields.get, needed or fields)):
        return [], 0
    problems = []
    texts = {}
    for number in inside:
        written = expressions[number].text
        displays, reason = look_up(cell, written, judge)
        problems += [Problem(reason, judge.index, written)] if reason else []
        texts[number] = printable(plain_text(displays[0])) if displays else written
    tree: Any = yaml.compose(match[1], yaml.SafeLoader)
    for node in _scalars(tree, set()):
        if placeholders.indices(node.value):
            pieces = placeholders.split(node.value)
            node.value = "".join(texts[p] if isinstance(p, int) else p for p in pieces)
    filled = yaml.serialize(tree, Dumper=yaml.SafeDumper, allow_unicode=True, width=_MAX_LENGTH)
    rest = placeholders.split(masked[match.end(1) :])
    cell.source = masked[: match.start(1)] + filled
    cell.source += "".join(expressions[p].text if isinstance(p, int) else p for p in rest)
    return problems, match.start(1) + len(filled) + match.end() - match.end(1)


def _scalars(node: yaml.Node, seen: set[int]) -> Iterator[yaml.Node]:
    # An alias is the same node again, and may be one of its own parents.
    if id(node) in seen:
        return
    seen.add(id(node))
    if isinstance(node, yaml.ScalarNode):
        yield node
        return
    for item in node.value:
        for child in item if isinstance(item, tuple) else (item,):
            yield from _scalars(child, seen)
