"""Finds the statements of a cell that assign names, in Python and in R."""

import ast
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")

_R_NAME = r"(?<![\w.$@])([^\W\d][\w.]*|\.[^\W\d][\w.]*)[ \t]*"
_R_DEFAULT = re.compile(rf"{_R_NAME}(?:=(?!=)|<-)(.*)", re.DOTALL)
_R_TARGET = re.compile(rf"{_R_NAME}<<?-")
_R_TOKEN = re.compile(
    r"""[rR]["'](-*)[(\[{].*?[)\]}]\1["']|(["'`])(?:\\.|(?!\2).)*\2|#[^\n]*|[\w.]+|\n|\S""",
    re.DOTALL,
)
#: A line that ends in one of these goes on in the next.
_R_OPERATORS = {*"-+*/^~=<>&|!%,:$@?", "else"}


@dataclass(frozen=True)
class Statement:
    """One at the top level of a cell."""

    #: Where it ends in the source.
    end: int
    #: What must stand between it and a statement that follows it.
    separator: str
    #: Every name that it may assign.
    names: set[str]
    #: The type of each default that it declares, or `object` where the code does not tell.
    types: dict[str, type]


def python_statements(source: str) -> Iterator[Statement]:
    """Raises `SyntaxError` or `ValueError`."""
    # Magics give way to blanks, so that the places of all else hold.
    plain = re.sub(r"(?m)^[%!][^\r\n]*", lambda magic: " " * len(magic[0]), source)
    lines = plain.encode().splitlines(keepends=True)
    for node in ast.parse(plain).body:
        *above, last = lines[: node.end_lineno]
        end = len(b"".join([*above, last[: node.end_col_offset]]).decode())
        found = (it for it in ast.walk(node) if isinstance(it, ast.Name))
        names = {it.id for it in found if isinstance(it.ctx, ast.Store)}
        is_block = hasattr(node, "body") or isinstance(node, ast.Match)
        yield Statement(end, "\n" if is_block else "; ", names, _python_types(node))


def _python_types(node: ast.stmt) -> dict[str, type]:
    types: dict[str, type] = {}
    if isinstance(node, ast.Assign):
        for target in node.targets:
            types |= _assigned(target, node.value)
    elif isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
        named = re.match(r"(?:Optional\[)?(\w*)", ast.unparse(node.annotation))
        known = {kind.__name__: kind for kind in (str, int, float, bool, list, dict)}
        types |= _assigned(node.target, node.value)
        if named and named[1] in known:
            types[node.target.id] = known[named[1]]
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


def r_statements(source: str) -> Iterator[Statement]:
    for start, end in _r_spans(source):
        text = source[start:end]
        default = _R_DEFAULT.match(text)
        types = {default[1]: _r_type(default[2].strip())} if default else {}
        yield Statement(end, "; ", {*types, *_R_TARGET.findall(text)}, types)


def _r_spans(source: str) -> Iterator[tuple[int, int]]:
    tokens: list[re.Match[str]] = []
    depth = 0
    for token in _R_TOKEN.finditer(source + "\n"):
        if token[0] not in ("\n", ";") and not token[0].startswith("#"):
            depth += (token[0] in ("(", "[", "{")) - (token[0] in (")", "]", "}"))
            tokens.append(token)
        elif tokens and depth == 0 and tokens[-1][0] not in _R_OPERATORS:
            yield tokens[0].start(), tokens[-1].end()
            tokens = []


def _r_type(default: str) -> type:
    if default.startswith(('"', "'")):
        return str
    if default in ("TRUE", "FALSE", "T", "F"):
        return bool
    if NUMBER.fullmatch(default.removesuffix("L")):
        return int if default.endswith("L") else float
    return list if default.startswith("c(") else object
