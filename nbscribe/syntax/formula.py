"""The twin of src/core/expressions/formula.ts, where the rules are explained."""

import re
from collections.abc import Sequence

from nbscribe.values import Display, plain_text

from .tex import display_to_tex, formula_of, text_to_tex_text

_RELATION = (
    r"[=<>,;:&]|\\(?:[lgn]eq?|[lg]t|ll|gg|approx|sim|simeq|equiv|propto|in|mid|to|mapsto|iff"
    r"|implies|[rR]ightarrow|q?quad|\\)"
)
_SPACE = r"(?:\s|~|\\[,;:! ])"
_TRAILING_SPACE = re.compile(rf"(?<!\\){_SPACE}+\Z")
_LEADING_SPACE = re.compile(rf"\A{_SPACE}+")
_OPENS = re.compile(
    rf"(?:{_RELATION}"
    r"|[+(\[{.]|(?<!\\)\$|\\(?:left\||lvert|langle|[a-z]+style)|\\begin\{[^{}]*\}"
    r"|\\text[a-z]*\{[^{}]*[\s:]\})\Z"
)
_CLOSES = re.compile(
    rf"(?:{_RELATION}"
    r"|\\(?:pm|mp|right|rvert|rangle|end|tag|label))(?:(?<![a-zA-Z])|(?![a-zA-Z]))"
    r"|\\?[)\]}]|[-+.$]"
)
_DIVIDES = re.compile(r"(?:/|\\div)\Z")
_OPERATOR = re.compile(r"(?:[-*]|\\(?:pm|mp|times|cdot))\Z")
_SUM_SIGN = re.compile(rf"{_RELATION}|[-+\u2212]|\\pm|\\mp")
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|[0-9][0-9.,]*(?<![.,])|\S")
_MODE_TOKEN = re.compile(
    r"\\(?:text(?:bf|it|rm|sf|tt|up|sc|normal)?|[fhm]box|emph|tag\*?)\s*\{|\\.|[{}$]"
)
_CONTEXT_LENGTH = 80
_DIGITS = tuple("0123456789")


def write_into_formula(around: Sequence[str], values: Sequence[Display]) -> list[str]:
    """The TeX for each of `values`. `around` is the text before, between and after them."""
    modes = [False]
    written = []
    for index, value in enumerate(values):
        _follow_modes(around[index], modes)
        if modes[-1]:
            formula = formula_of(value)
            text = text_to_tex_text(plain_text(value))
            written.append(text if formula is None else rf"\({formula}\)")
            continue
        neighbour = _last_character(values[index - 1]) if index else ""
        before = (neighbour + around[index])[-_CONTEXT_LENGTH:]
        after = around[index + 1][:_CONTEXT_LENGTH] + "x"
        tex = display_to_tex(value)
        is_bracketed = _needs_brackets(_term_of(value), before, after)
        written.append(rf"{{\left({tex}\right)}}" if is_bracketed else tex)
    return written


def _follow_modes(tex: str, modes: list[bool]) -> None:
    for token in _MODE_TOKEN.findall(tex):
        if token == "{" or (len(token) > 2 and token.endswith("{")):
            modes.append(token != "{" or modes[-1])
        elif len(modes) > 1 and token == "}":
            modes.pop()
        elif len(modes) > 1 and token in ("$", r"\(", r"\)"):
            modes[-1] = not modes[-1]


def _term_of(value: Display) -> str:
    if (formula := formula_of(value)) is not None:
        return formula
    text = re.sub(r"(?<=[0-9])[eE][-+]?(?=[0-9])", "*", plain_text(value))
    return text if re.search("[0-9]", text) else "x"


def _last_character(value: Display) -> str:
    return "0" if _term_of(value).endswith(_DIGITS) else "x"


def _needs_brackets(term: str, left: str, right: str) -> bool:
    before, after = _TRAILING_SPACE.sub("", left), _LEADING_SPACE.sub("", right)
    if re.search(r"(?<![a-zA-Z\\^_}\]])\{\Z", before) and after.startswith("}"):
        before, after = _TRAILING_SPACE.sub("", before[:-1]), _LEADING_SPACE.sub("", after[1:])
    if before.endswith(("^", "_")) or (before.endswith("|") and after.startswith("|")):
        return False
    parts = _outermost(term)
    if after.startswith(("^", "!", "'")) or _DIVIDES.search(before):
        return not re.fullmatch(r"\\sqrt ?\[? ?\{|\S+(?: _ \S+)?", " ".join(parts))
    is_sum = any(i and _SUM_SIGN.fullmatch(p) and parts[i - 1] != "^" for i, p in enumerate(parts))
    is_factor = not _OPENS.search(before) and not _OPERATOR.search(before)
    return (
        (is_sum and not (_OPENS.search(before) and _CLOSES.match(after)))
        or (is_factor and term.startswith(("-", "+", "\u2212")))
        or (before.endswith(_DIGITS) and term.startswith((*_DIGITS, ".", r"\frac")))
        or (term.endswith(_DIGITS) and after.startswith(_DIGITS))
    )


def _outermost(term: str) -> list[str]:
    parts = []
    depth = 0
    for token in _TOKEN.findall(term):
        if depth == 0:
            parts.append(token)
        if token in ("{", "(", "[", r"\left", r"\begin"):
            depth += 1
        elif token in ("}", ")", "]", r"\right", r"\end"):
            depth = max(depth - 1, 0)
    return parts
