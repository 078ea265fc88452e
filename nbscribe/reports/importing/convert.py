"""Rewrites `{{ x }}`, {eval}`x` and `{python} x` as `<< x >>`, and moves their values along."""

import copy
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from nbformat import NotebookNode, from_dict

from nbscribe.reports.problems import Problem
from nbscribe.syntax.candidates import Expression, find_candidates
from nbscribe.syntax.places import find_places
from nbscribe.syntax.tokenizer import find_expressions
from nbscribe.values import Value, expressions_enabled, write_value

from .values import from_reply, from_variable

MAX_CODE_LENGTH = 2000

_CODE = f"[^\r\n]{{1,{MAX_CODE_LENGTH}}}?"
_FOREIGN = re.compile(
    rf"(?<!\\)\{{eval\}}(?P<ticks>`+)(?!`)(?P<myst>{_CODE})(?<!`)(?P=ticks)(?!`)"
    rf"|(?<![\\`])`\{{(?:python|r|julia)\}}[ \t]+(?P<quarto>[^`\r\n]{{1,{MAX_CODE_LENGTH}}})`(?!`)"
    # `{{< … >}}` is a shortcode of Quarto or Hugo.
    rf"|(?<!\\)\{{\{{(?![{{<%])(?P<classic>(?:(?!\{{\{{)[^\r\n]){{1,{MAX_CODE_LENGTH}}}?)\}}\}}"
)
_TEX_COMMAND = re.compile(r"\\[A-Za-z]+\*?(?:\[[^\]]*\]|\{(?:[^{}]|\{[^{}]*\})*\})*\Z")


@dataclass(frozen=True)
class Change:
    cell: int
    before: str
    after: str
    has_value: bool

    def __str__(self) -> str:
        note = "" if self.has_value else " (no stored value)"
        return f"cell {self.cell + 1}: {self.before} -> {self.after}{note}"


@dataclass
class Conversion:
    #: The new form of each cell that changes, by its index.
    cells: dict[int, NotebookNode] = field(default_factory=dict)
    changes: list[Change] = field(default_factory=list)
    #: What has the shape of an expression but cannot be converted.
    problems: list[Problem] = field(default_factory=list)
    #: How many `{{ x }}` were taken for a template's, and would go with `all_braces`.
    doubtful: int = 0


def convert(notebook: NotebookNode, *, all_braces: bool = False) -> Conversion:
    """What an import would change; `notebook` stays as it is.

    Raises `ValueError` if the notebook has expressions turned off.
    """
    if not expressions_enabled(notebook):
        raise ValueError(
            'expressions are turned off in this notebook ("expressions" is false in its '
            '"nbscribe" metadata), so converted ones would be plain text'
        )
    # Prose about Jinja or Vue has double braces too, but never that metadata.
    takes_braces = all_braces or any("variables" in cell.metadata for cell in notebook.cells)
    conversion = Conversion()
    for index, cell in enumerate(notebook.cells):
        if cell.cell_type == "markdown":
            found = list(_find(cell))
            wanted = [match for match in found if takes_braces or not match["classic"]]
            conversion.doubtful += len(found) - len(wanted)
            _convert_cell(cell, index, wanted, conversion)
    return conversion


def _code(match: re.Match[str]) -> str:
    return (match["classic"] or match["myst"] or match["quarto"]).strip()


def _find(cell: NotebookNode) -> Iterator[re.Match[str]]:
    source = cell.source
    own = find_expressions(source)
    matches = [
        match
        for match in _FOREIGN.finditer(source)
        if _code(match) and not any(e.start < match.end() and match.start() < e.end for e in own)
    ]
    spans = [Expression(match.start(), match.end(), match[0], _code(match)) for match in matches]
    places = find_places(source, spans) if spans else {}
    for number, match in enumerate(matches):
        if number in places and not _is_tex(match, cell, in_math=places[number].in_math):
            yield match


def _is_tex(match: re.Match[str], cell: NotebookNode, *, in_math: bool) -> bool:
    """The old extension evaluated TeX's braces too, so a stored value alone proves nothing."""
    code = match["classic"]
    if code is None:
        return False
    if code.count("{") != code.count("}") or code.lstrip().startswith("\\"):
        return True
    before = match.string[max(0, match.start() - 200) : match.start()]
    if _TEX_COMMAND.search(before) and code == code.strip():
        return True
    return in_math and not isinstance(_variables(cell).get(code), str)


def _convert_cell(
    cell: NotebookNode, index: int, matches: list[re.Match[str]], conversion: Conversion
) -> None:
    texts = {match: _expression_for(_code(match)) for match in matches}
    source, starts = _rewrite(cell.source, texts)
    live = {(found.start, found.text) for found in find_expressions(source)}
    for match in matches:
        if (starts[match], texts[match]) not in live:
            del texts[match]
            reason = "left as it is, because it would not be read as an expression"
            conversion.problems.append(Problem(reason, index, match[0]))
    if not texts:
        return
    converted = conversion.cells[index] = copy.deepcopy(cell)
    converted.source, _ = _rewrite(cell.source, texts)
    for match, text in texts.items():
        if value := _stored_value(cell, match):
            converted.setdefault("attachments", NotebookNode())
            converted.attachments.setdefault(text, from_dict(write_value(value)))
        conversion.changes.append(Change(index, match[0], text, value is not None))
    _remove_moved(converted, list(texts))


def _expression_for(code: str) -> str:
    """A shift needs brackets."""
    text = f"<< {code} >>"
    return text if [e.text for e in find_candidates(text)] == [text] else f"<< ({code}) >>"


def _rewrite(source: str, texts: dict[re.Match[str], str]) -> tuple[str, dict[re.Match[str], int]]:
    """The new source, and where each new text starts in it."""
    result, starts, end = "", {}, 0
    for match, text in texts.items():
        result += source[end : match.start()]
        starts[match], end = len(result), match.end()
        result += text
    return result + source[end:], starts


def _variables(cell: NotebookNode) -> dict[str, object]:
    variables = cell.metadata.get("variables")
    return variables if isinstance(variables, dict) else {}


def _replies(cell: NotebookNode) -> list[object]:
    replies = cell.metadata.get("user_expressions")
    return replies if isinstance(replies, list) else []


def _expression_of(reply: object) -> str | None:
    return str(reply.get("expression")).strip() if isinstance(reply, dict) else None


def _stored_value(cell: NotebookNode, match: re.Match[str]) -> Value | None:
    if match["classic"]:
        return from_variable(_variables(cell).get(match["classic"]))
    for reply in _replies(cell):
        if isinstance(reply, dict) and _expression_of(reply) == _code(match):
            return from_reply(reply.get("result"))
    return None


def _remove_moved(cell: NotebookNode, matches: list[re.Match[str]]) -> None:
    """Remove the old copies of the values, and keep whatever else that metadata holds."""
    keys = {match["classic"] for match in matches}
    codes = {_code(match) for match in matches if not match["classic"]}
    variables, replies = _variables(cell), _replies(cell)
    for name, old, rest in (
        ("variables", variables, {key: variables[key] for key in variables if key not in keys}),
        ("user_expressions", replies, [r for r in replies if _expression_of(r) not in codes]),
    ):
        if rest:
            cell.metadata[name] = rest
        elif old:
            del cell.metadata[name]
