"""The YAML at the top of a notebook's first cell."""

import re
from collections.abc import Iterator
from typing import Any

import yaml
from nbformat import NotebookNode

from nbscribe.syntax.placeholders import Placeholders
from nbscribe.syntax.tokenizer import find_expressions
from nbscribe.values import plain_text
from nbscribe.verdict import CellJudge

from .problems import Problem
from .render.escaping import printable
from .render.stored import look_up

_FRONT_MATTER = re.compile(r"\s*---[ \t]*\r?\n(.*?\n)(?:---|\.\.\.)[ \t]*(?:\r?\n|\Z)", re.DOTALL)
_MAX_LENGTH = 100_000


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
    return (fields, match.end()) if match and isinstance(fields, dict) else ({}, 0)


def front_matter_error(source: str) -> str | None:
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
