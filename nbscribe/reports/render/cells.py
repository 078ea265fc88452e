"""Puts the stored values of a cell where its expressions are."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from nbformat import NotebookNode

from nbscribe.reports.problems import Problem
from nbscribe.syntax.candidates import Expression
from nbscribe.syntax.formula import write_into_formula
from nbscribe.syntax.mathspans import find_math_and_money
from nbscribe.syntax.placeholders import Placeholders
from nbscribe.syntax.places import Place, locate
from nbscribe.syntax.tex import display_to_tex
from nbscribe.syntax.tokenizer import find_expressions
from nbscribe.values import Display, plain_text, text_value
from nbscribe.verdict import CellJudge

from .anchors import add_anchors
from .escaping import printable
from .images import UnusableForm
from .stored import look_up
from .targets import Piece, Target

MAX_TEX_LENGTH = 10_000


def write_values(
    cell: NotebookNode, target: Target, judge: CellJudge | None = None
) -> list[Problem]:
    """Replace the expressions in a cell's source. Each left as text or outdated is a problem.

    Values that have just been computed need no `judge`.
    """
    index = judge.index if judge else 0
    expressions = find_expressions(cell.source) if cell.cell_type == "markdown" else ()
    if not expressions:
        return []
    places = locate(cell.source, expressions)
    placeholders = Placeholders(cell.source)
    problems: list[Problem] = []
    slots = []
    for number, found in enumerate(expressions):
        displays, reason = look_up(cell, found.text, judge)
        problems += [Problem(reason, index, found.text)] if reason else []
        place = places.get(number) or Place()
        slots.append(_Slot(found, displays, place, target, index, problems.append))
    masked = placeholders.mask(cell.source, expressions)
    masked = _write_math_and_money(masked, placeholders, slots, target)
    if not target.is_pandoc:
        masked = add_anchors(masked, cell.source)
    first, *rest = placeholders.split(masked)
    text = _Text(str(first), target)
    for number, after in zip(map(int, rest[::2]), map(str, rest[1::2]), strict=True):
        for piece in list(slots[number].pieces()):
            text.add(piece, slots[number].place, after)
        text.add_source(after)
    cell.source = str(text)
    return list(dict.fromkeys(problems))


@dataclass(frozen=True)
class _Slot:
    """One expression in its place."""

    expression: Expression
    displays: Sequence[Display]
    place: Place
    target: Target
    cell: int
    report: Callable[[Problem], None]
    #: Its TeX, if it stands in a formula.
    tex: str | None = None

    def pieces(self) -> Iterator[Piece]:
        if self.tex is not None:
            yield Piece(self.target.formula(self.tex, self.place))
        elif self.displays:
            yield from map(self._display, self.displays)
        else:
            yield Piece(self.target.text(self.expression.text, self.place))

    def display_in_math(self) -> Display:
        if self.displays and len(display_to_tex(self.displays[0])) <= MAX_TEX_LENGTH:
            data = {
                **self.displays[0]["data"],
                "text/plain": printable(plain_text(self.displays[0])),
            }
            return {"data": data, "metadata": {}}
        if self.displays:
            self._report(f"a value in math may take {MAX_TEX_LENGTH:,} characters of TeX")
        return text_value(self.expression.text)["displays"][0]

    def _display(self, display: Display) -> Piece:
        obstacle = None
        for mime in self.target.forms_of(display):
            try:
                return self.target.rich(display, mime, self.expression.code, self.place)
            except UnusableForm as error:
                obstacle = obstacle or str(error)
        if "text/plain" not in display["data"]:
            self._report(obstacle or f"an export cannot show {', '.join(display['data'])}")
            return Piece(self.target.text(self.expression.text, self.place))
        if obstacle:
            self._report(f"{obstacle}, so it is shown as text")
        return Piece(self.target.text(plain_text(display), self.place))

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


def _write_math_and_money(
    masked: str, placeholders: Placeholders, slots: list[_Slot], target: Target
) -> str:
    """Spell formulas and dollar signs so that `target` cannot misread them. Changes `slots`."""
    found = find_math_and_money(masked)
    places = locate(masked, found.dollars)
    edits = [(span, target.dollar) for n, span in enumerate(found.dollars) if places.get(n)]
    for span in found.formulas:
        formula = masked[span.start : span.end]
        # Pandoc, unlike JupyterLab, sees no math in `$ x $`.
        spaced = re.fullmatch(r"\$\s*([^$\s](?:.*[^\\\s])?)\s*\$", formula, re.DOTALL)
        if spaced and target.is_pandoc:
            edits.append((span, f"${spaced[1]}$"))
        numbers = placeholders.indices(formula)
        around = [*map(str, placeholders.split(formula)[::2])]
        values = [slots[number].display_in_math() for number in numbers]
        for number, tex in zip(numbers, write_into_formula(around, values), strict=True):
            place = replace(slots[number].place, in_math=True, indent=None)
            slots[number] = replace(slots[number], place=place, tex=tex)
    for span, text in sorted(edits, key=lambda edit: -edit[0].start):
        masked = masked[: span.start] + text + masked[span.end :]
    return masked
