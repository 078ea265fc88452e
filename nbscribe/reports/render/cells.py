"""Puts the stored values of a cell where its expressions are."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from nbformat import NotebookNode

from nbscribe.reports.problems import Problem
from nbscribe.syntax.candidates import Expression
from nbscribe.syntax.mathspans import find_math
from nbscribe.syntax.placeholders import Placeholders
from nbscribe.syntax.places import Place, find_places
from nbscribe.syntax.tex import display_to_tex, formula_of, text_to_tex
from nbscribe.syntax.tokenizer import find_expressions
from nbscribe.values import (
    Display,
    describe_failure,
    plain_text,
    read_value,
)

from .escaping import printable
from .images import UnusableForm
from .targets import Piece, Target

MAX_TEX_LENGTH = 10_000


def write_values(cell: NotebookNode, index: int, target: Target) -> list[Problem]:
    """Replace the expressions in a cell's source. Each that is left as text is a problem."""
    expressions = find_expressions(cell.source) if cell.cell_type == "markdown" else ()
    if not expressions:
        return []
    places = find_places(cell.source, expressions)
    placeholders = Placeholders(cell.source)
    masked = placeholders.mask(cell.source, expressions)
    if target.is_pandoc:
        masked = _tighten_math(masked, placeholders)
    first, *rest = placeholders.split(masked)
    problems: list[Problem] = []
    text = _Text(str(first), target)
    for number, after in zip(map(int, rest[::2]), map(str, rest[1::2]), strict=True):
        slot = _Slot(expressions[number], places[number], target, index, problems.append)
        pieces = list(slot.pieces(cell.get("attachments", {}).get(slot.expression.text)))
        for piece in pieces:
            text.add(piece, slot.place, after)
        text.add_source(after)
    cell.source = str(text)
    return list(dict.fromkeys(problems))


@dataclass(frozen=True)
class _Slot:
    """One expression in its place."""

    expression: Expression
    place: Place
    target: Target
    cell: int
    report: Callable[[Problem], None]

    def pieces(self, attachment: object) -> Iterator[Piece]:
        value = read_value(attachment)
        if value is None:
            unreadable = "its value is damaged or from a newer nbscribe"
            yield self._source(unreadable if attachment else "it has no stored value")
        elif failure := describe_failure(value):
            yield self._source(failure)
        elif self.place.in_math:
            yield self._in_math(value["displays"][0])
        else:
            yield from map(self._display, value["displays"])

    def _display(self, display: Display) -> Piece:
        obstacle = None
        for mime in self.target.forms:
            if display["data"].get(mime):
                try:
                    return self.target.rich(display, mime, self.expression.code, self.place)
                except UnusableForm as error:
                    obstacle = obstacle or str(error)
        if "text/plain" not in display["data"]:
            return self._source(obstacle or f"an export cannot show {', '.join(display['data'])}")
        if obstacle:
            self._report(f"{obstacle}, so it is shown as text")
        return Piece(self.target.text(plain_text(display), self.place))

    def _in_math(self, display: Display) -> Piece:
        tex = display_to_tex(display)
        if len(tex) > MAX_TEX_LENGTH:
            return self._source(f"a value in math may take {MAX_TEX_LENGTH:,} characters of TeX")
        if formula_of(display) is None:
            return self._text_in_math(plain_text(display))
        return Piece(self.target.formula(tex, self.place))

    def _text_in_math(self, text: str) -> Piece:
        # A reader that sees no math here must find no tag, link or table cell either.
        tex = re.sub(r"[<>|\]]", r"}{\g<0>}\\text{", text_to_tex(printable(text)))
        return Piece(self.target.formula(tex.replace(r"\text{}", ""), self.place))

    def _source(self, reason: str) -> Piece:
        self._report(reason)
        if self.place.in_math:
            return self._text_in_math(self.expression.text)
        return Piece(self.target.text(self.expression.text, self.place))

    def _report(self, reason: str) -> None:
        self.report(Problem(reason, self.cell, self.expression.text))


class _Text:
    """Markdown being put together, with each block set apart from the prose around it."""

    def __init__(self, start: str, target: Target) -> None:
        self._target = target
        self._lines: list[str] = []
        self._line = ""
        #: After a block: the indent of what follows it.
        self._resume: str | None = None
        self._write(start)

    def __str__(self) -> str:
        return "\n".join([*self._lines, self._line])

    def add(self, piece: Piece, place: Place, after: str) -> None:
        indent = "" if place.in_html and self._target.is_pandoc else place.indent
        if piece.is_block and indent is not None:
            if not re.fullmatch(r"[\s>]*(?:(?:[-+*]|\d+[.)])\s+)?", self._line):
                self._line = self._line.rstrip()
                self._write(f"\n{indent.rstrip()}\n{indent}")
            elif self._lines and self._lines[-1].strip("> \t") and not self._line.strip("> \t"):
                self._line = indent.rstrip()
                self._write(f"\n{indent}")
            self._write(piece.markdown.replace("\n", f"\n{indent}"))
            self._resume = indent
            return
        self._end_block()
        if place.in_math:
            self._write(piece.markdown)
        else:
            self._write(self._target.detach(piece.markdown, self._line, after))

    def add_source(self, source: str) -> None:
        if self._resume is not None:
            source = source.lstrip(" \t")
            if source.startswith(("\n", "\r\n")):
                has_blank_line = re.match(r"\r?\n[ \t>]*\r?\n", source)
                source = source if has_blank_line else f"\n{self._resume.rstrip()}{source}"
                self._resume = None
            elif source:
                self._end_block()
                source = self._target.detach(source, "", "")
        self._write(source)

    def _end_block(self) -> None:
        if self._resume is not None:
            self._write(f"\n{self._resume.rstrip()}\n{self._resume}")
            self._resume = None

    def _write(self, text: str) -> None:
        *complete, self._line = (self._line + text).split("\n")
        self._lines += complete


def _tighten_math(masked: str, placeholders: Placeholders) -> str:
    """Pandoc, unlike JupyterLab, sees no math in `$ x $`; a value there would show as TeX."""
    for span in reversed(find_math(masked)):
        formula = masked[span.start : span.stop]
        if re.match(r"\$[^$]", formula) and len(placeholders.split(formula)) > 1:
            masked = f"{masked[: span.start]}${formula[1:-1].strip()}${masked[span.stop :]}"
    return masked
