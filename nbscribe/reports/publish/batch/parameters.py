"""Gives a notebook's parameters other values, as papermill does."""

import json
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import chain
from typing import Any

from nbformat import NotebookNode

from nbscribe.origin import places_of
from nbscribe.reports.arguments import Exit, Failure

from .assignments import NUMBER, python_statements, r_statements

_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.0|\.[0-9]*[1-9])?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
#: Digits that are no plain number are an id or a postcode.
_DIGITS = re.compile(r"[0-9]+")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]+)?")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class WrongValue(ValueError):
    """Its message names the parameter and the cause."""


class Parameters:
    """The assignments in the cells tagged `parameters`. Raises `Failure` if there is none."""

    def __init__(self, notebook: NotebookNode, language: str) -> None:
        self._language = language.lower()
        cells, places = _tagged(notebook, "parameters"), places_of(notebook.cells)
        if not cells:
            raise Failure(Exit.USAGE, 'it has no code cell with the tag "parameters"')
        if self._language not in ("python", "r"):
            raise Failure(Exit.USAGE, f"parameters work in Python and R, and not in {language}")
        read = python_statements if self._language == "python" else r_statements
        try:
            self._statements = {
                index: [*read(notebook.cells[index].source)]
                for index in cells
                if not places[index].is_skipped
            }
        except (SyntaxError, ValueError) as error:
            reason = f"the cell of its parameters is not Python: {error}"
            raise Failure(Exit.FAILED, reason) from None
        if not self._statements:
            raise Failure(Exit.USAGE, 'a run skips its cell with the tag "parameters"')
        #: The type of each default, or `object` where the code does not tell.
        self.types: dict[str, type] = {}
        for statement in chain(*self._statements.values()):
            self.types |= statement.types

    def code(self, texts: Mapping[str, str], has_decimal_comma: bool = False) -> dict[str, str]:
        """For each name, code that assigns its value as its default's type. Raises `WrongValue`."""
        code = {}
        for name, text in texts.items():
            try:
                value = _convert(text, self.types[name], has_decimal_comma)
            except ValueError as error:
                raise WrongValue(f'{name}: "{text[:80]}" {error}') from None
            is_r = self._language == "r"
            code[name] = f"{name} <- {_r_literal(value)}" if is_r else f"{name} = {value!r}"
        return code

    def apply(self, notebook: NotebookNode, code: Mapping[str, str]) -> None:
        """Assign each value right after its default, so that nothing is derived from that.

        No cell is added, so that messages give each the number that it has in the file.
        """
        for index in _tagged(notebook, "injected-parameters"):
            notebook.cells[index].update(source="", outputs=[])
        for index, statements in self._statements.items():
            cell = notebook.cells[index]
            for it in reversed(statements):
                added = "".join(it.separator + code[name] for name in code if name in it.names)
                cell.source = cell.source[: it.end] + added + cell.source[it.end :]
            # An import or a call may change a name too, with no assignment to show for it.
            declared = {name for it in statements for name in it.types}
            cell.source += "".join(f"\n{code[name]}" for name in code if name in declared)


def _tagged(notebook: NotebookNode, tag: str) -> list[int]:
    return [
        index
        for index, cell in enumerate(notebook.cells)
        if cell.cell_type == "code" and tag in cell.metadata.get("tags", [])
    ]


def _convert(text: str, kind: type, has_decimal_comma: bool) -> Any:
    word = text.strip()
    if kind is str:
        return text
    if kind is bool:
        if word.lower() not in _TRUTH:
            raise ValueError("is neither true nor false, as its default is")
        return _TRUTH[word.lower()]
    if kind in (int, float):
        return _number(word, kind, has_decimal_comma)
    if kind in (list, tuple, dict):
        with suppress(ValueError):
            value = json.loads(word, parse_constant=int)
            if isinstance(value, dict if kind is dict else list):
                return kind(value)
        raise ValueError(f'is no {kind.__name__} in JSON, such as ["a", "b"] or {{"a": 1}}')
    # With no type to go by, only what reads back the same is a number. `2.50` may be a price or
    # a version, and either guess can give a wrong report.
    plain = _with_point(word, has_decimal_comma)
    if _PLAIN_NUMBER.fullmatch(plain):
        return _number(word, float if "." in plain else int, has_decimal_comma)
    if (NUMBER.fullmatch(plain) and not _DIGITS.fullmatch(plain)) or _THOUSANDS.fullmatch(word):
        raise ValueError(
            "may be a number or text, and its default does not tell. "
            'Give it a default such as 0.0 or "", or in Python a type, as in `x: float = None`'
        )
    return {"true": True, "false": False, "": None}.get(word.lower(), text)


def _number(word: str, kind: type, has_decimal_comma: bool) -> int | float:
    if _GROUPED.fullmatch(word) and (has_decimal_comma or "," in word):
        raise ValueError("may have a decimal mark or a thousands mark. Add a 0, or drop the mark")
    plain = _with_point(word, has_decimal_comma)
    if not NUMBER.fullmatch(plain) or not math.isfinite(float(plain)):
        raise ValueError("is not a plain number, as its default is")
    if re.fullmatch(r"[-+]?[0-9]+", plain) and kind is int:
        return int(plain)
    return int(float(plain)) if kind is int and float(plain).is_integer() else float(plain)


def _with_point(word: str, has_decimal_comma: bool) -> str:
    return (word.replace(",", ".") if has_decimal_comma else word).replace("\u2212", "-")


def _r_literal(value: Any) -> str:
    if isinstance(value, str):
        escaped = re.sub(r'["\\]|[^ -~]', lambda char: f"\\U{{{ord(char[0]):x}}}", value)
        return f'"{escaped}"'
    if type(value) is int and abs(value) < 2**31:
        return f"{value}L"
    if isinstance(value, list):
        return f"c({', '.join(map(_r_literal, value))})"
    if isinstance(value, dict):
        items = (f"{_r_literal(key)} = {_r_literal(item)}" for key, item in value.items())
        return f"list({', '.join(items)})"
    return (
        "NULL" if value is None else str(value).upper() if isinstance(value, bool) else repr(value)
    )
