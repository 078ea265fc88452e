"""Gives a notebook's parameters other values, as papermill does."""

import ast
import json
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from nbformat import NotebookNode

from nbscribe.reports.arguments import Exit, Failure

_ASSIGNMENT = re.compile(r"^([^\W\d][\w.]*|\.[^\W\d][\w.]*)[ \t]*(?:=(?!=)|<-)(.*)", re.M)
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]*[1-9])?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class WrongValue(ValueError):
    """Its message names the parameter and the cause."""


class Parameters:
    """The assignments in the cell tagged `parameters`. Raises `Failure` if there is none."""

    def __init__(self, notebook: NotebookNode, language: str) -> None:
        self._language = language.lower()
        self._cells = _tagged(notebook, "parameters")
        if not self._cells:
            raise Failure(Exit.USAGE, 'it has no code cell with the tag "parameters"')
        if self._language not in ("python", "r"):
            raise Failure(Exit.USAGE, f"parameters work in Python and R, and not in {language}")
        read = _python_defaults if self._language == "python" else _r_defaults
        #: The type of each default, or `object` where the code does not tell.
        self.types: dict[str, type] = {}
        for index in self._cells:
            self.types |= read(notebook.cells[index].source)

    def code(self, texts: Mapping[str, str], has_decimal_comma: bool = False) -> str:
        """Code that assigns these values, each as the type of its default. Raises `WrongValue`."""
        lines = []
        for name, text in texts.items():
            try:
                value = _convert(text, self.types[name], has_decimal_comma)
            except ValueError as error:
                raise WrongValue(f'{name}: "{text[:80]}" {error}') from None
            is_r = self._language == "r"
            lines.append(f"{name} <- {_r_literal(value)}" if is_r else f"{name} = {value!r}")
        return "\n".join(lines)

    def apply(self, notebook: NotebookNode, code: str) -> None:
        """No cell is added, so that messages give each the number that it has in the file."""
        for index in _tagged(notebook, "injected-parameters"):
            notebook.cells[index].update(source="", outputs=[])
        notebook.cells[self._cells[-1]].source += f"\n{code}"


def _tagged(notebook: NotebookNode, tag: str) -> list[int]:
    return [
        index
        for index, cell in enumerate(notebook.cells)
        if cell.cell_type == "code" and tag in cell.metadata.get("tags", [])
    ]


def _python_defaults(source: str) -> dict[str, type]:
    try:
        statements = ast.parse(re.sub(r"(?m)^[%!].*", "", source)).body
    except (SyntaxError, ValueError) as error:
        raise Failure(Exit.FAILED, f"the cell of its parameters is not Python: {error}") from None
    types: dict[str, type] = {}
    for statement in statements:
        if isinstance(statement, ast.Assign):
            for target in statement.targets:
                types |= _assigned(target, statement.value)
        elif isinstance(statement, ast.AnnAssign) and isinstance(statement.target, ast.Name):
            named = re.match(r"(?:Optional\[)?(\w*)", ast.unparse(statement.annotation))
            known = {kind.__name__: kind for kind in (str, int, float, bool, list, dict)}
            types |= _assigned(statement.target, statement.value)
            if named and named[1] in known:
                types[statement.target.id] = known[named[1]]
    return types


def _assigned(target: ast.expr, value: ast.expr | None) -> dict[str, type]:
    if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
        pairs = zip(target.elts, value.elts, strict=False)
        return {name: kind for pair in pairs for name, kind in _assigned(*pair).items()}
    if not isinstance(target, ast.Name):
        return {}
    with suppress(ValueError, TypeError):
        return {target.id: type(ast.literal_eval(value or "None"))}
    return {target.id: str if isinstance(value, ast.JoinedStr) else object}


def _r_defaults(source: str) -> dict[str, type]:
    def kind(default: str) -> type:
        if default.startswith(('"', "'")):
            return str
        word = re.split("[#;]", default)[0].strip()
        if word in ("TRUE", "FALSE", "T", "F"):
            return bool
        if _NUMBER.fullmatch(word.removesuffix("L")):
            return int if word.endswith("L") else float
        return list if word.startswith("c(") else object

    return {name: kind(default.strip()) for name, default in _ASSIGNMENT.findall(source)}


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
    # With no type to go by, only what reads back the same is a number.
    if _PLAIN_NUMBER.fullmatch(word):
        return _number(word, int, has_decimal_comma)
    return {"true": True, "false": False, "": None}.get(word.lower(), text)


def _number(word: str, kind: type, has_decimal_comma: bool) -> int | float:
    if _GROUPED.fullmatch(word) and (has_decimal_comma or "," in word):
        raise ValueError("may have a decimal mark or a thousands mark. Add a 0, or drop the mark")
    plain = (word.replace(",", ".") if has_decimal_comma else word).replace("\u2212", "-")
    if not _NUMBER.fullmatch(plain) or not math.isfinite(float(plain)):
        raise ValueError("is not a plain number, as its default is")
    if re.fullmatch(r"[-+]?[0-9]+", plain) and kind is int:
        return int(plain)
    return int(float(plain)) if kind is int and float(plain).is_integer() else float(plain)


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
