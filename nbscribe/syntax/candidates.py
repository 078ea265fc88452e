"""The twin of src/core/expressions/candidates.ts, where the rules are explained."""

import re
from dataclasses import dataclass

_LINE = re.compile("[^\0-\x08\n-\x1f\x85\u2028\u2029]+")
_ENDS_OPERAND = re.compile(r"[\w)\]}.']|[^\0-\x7f]", re.ASCII)
_STRING_PREFIX = re.compile(r"(?:^|\W)(?:[bfrtu]|[bft]r|r[bft])$", re.ASCII | re.IGNORECASE)
_BLANKS = (" ", "\t", "\u00a0", "\u2007", "\u202f")
_STRING = re.compile(r"""("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')""")
_MAX_REWRITTEN_LENGTH = 2000
_AFTER_MATH = (*_BLANKS, ",", ".", ";", ":")


@dataclass(frozen=True)
class Expression:
    """One `<< code >>` in a text; `text` is `source[start:end]`, delimiters included."""

    start: int
    end: int
    text: str
    code: str


def find_candidates(source: str) -> list[Expression]:
    """Everything shaped like an expression, whatever markdown is around it."""
    found: list[Expression] = []
    if "<<" in source:
        for line in _LINE.finditer(source):
            if ">>" in line[0]:
                _scan_line(line[0], line.start(), found)
    return found


def replace_outside_strings(code: str, pattern: str, replacement: str) -> str:
    if not re.search(pattern, code) or len(code) > _MAX_REWRITTEN_LENGTH:
        return code
    parts = enumerate(_STRING.split(code))
    return "".join(part if i % 2 else re.sub(pattern, replacement, part) for i, part in parts)


def _scan_line(line: str, offset: int, found: list[Expression]) -> None:
    opener = -1
    outer: list[int] = []
    unclosed_quotes: set[str] = set()
    backticks = _match_backticks(line)
    i = 0
    while i < len(line):
        char, before, after = line[i], line[i - 1] if i else "", line[i + 1 : i + 2]
        if char == "\\":
            i += 1
        elif char == "<":
            if after == "<" and before != "<" and line[i + 2 : i + 3] in _BLANKS:
                opener = i
                i += 1
        elif char == "`":
            i = backticks.get(i, i + 1) - 1
        elif opener < 0 and not outer:
            pass
        elif char == ">":
            if opener >= 0 and after == ">" and before in _BLANKS:
                i += 1
                start = offset + opener
                while found and found[-1].start > start:
                    found.pop()
                if code := line[opener + 2 : i - 1].strip("".join(_BLANKS)):
                    code = replace_outside_strings(code, "[\u00a0\u2007\u202f]", " ")
                    found.append(Expression(start, offset + i + 1, line[opener : i + 1], code))
                opener = -1
        elif char in "([{":
            outer.append(opener)
            opener = -1
        elif char in ")]}":
            opener = outer.pop() if outer else opener
        elif char == "$":
            if after in _AFTER_MATH:
                opener = -1
        elif char in "\"'" and char not in unclosed_quotes and _opens_string(line, i):
            end = _closing_quote(line, i)
            if end < 0:
                unclosed_quotes.add(char)
            else:
                i = end
        i += 1


def _opens_string(line: str, at: int) -> bool:
    return not _ENDS_OPERAND.match(line[at - 1]) or bool(
        _STRING_PREFIX.search(line[max(0, at - 3) : at])
    )


def _closing_quote(line: str, at: int) -> int:
    i = at + 1
    while i < len(line):
        if line[i] == line[at]:
            return i
        i += 2 if line[i] == "\\" else 1
    return -1


def _match_backticks(line: str) -> dict[int, int]:
    ends: dict[int, int] = {}
    last_start: dict[int, int] = {}
    for run in re.finditer("`+", line):
        if len(run[0]) in last_start:
            ends[last_start[len(run[0])]] = run.end()
        last_start[len(run[0])] = run.start()
    return ends
