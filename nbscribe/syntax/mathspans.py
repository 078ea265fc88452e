"""What is math and what is money. The twin of src/core/expressions/mathspans.ts."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

_TOKEN = re.compile(
    r"\\{1,3}\$|&(?:dollar|#0*36|#[xX]0*24);|\$\$?|\\(?:begin|end)\{[a-zA-Z]*\*?\}|\\[{}]|[{}]"
    r"|\n\s*\n|\\\\[()\[\]]"
)
_CODE = re.compile(
    r"^(?P<fence>`{3,}|~{3,})[^`\n]*\n.*?^(?P=fence)`*$"
    r"|(?<![\\`])(?P<ticks>`+)(?!`)[^\n]*?(?<!`)(?P=ticks)(?!`)",
    re.MULTILINE | re.DOTALL,
)
_CLOSERS = {"$": "$", "$$": "$$", r"\\(": r"\\)", r"\\[": r"\\]"}

_AMOUNT = re.compile(r"[\ue000-\uf8ff]|\d[\d,.]*(?:[kKMB]|bn)?(?![\w.,\\^{])", re.ASCII)
_ANY_AMOUNT = re.compile(r"[0-9\ue000-\uf8ff]")
_BEFORE_AMOUNT = re.compile(
    r"""(?:[-\s\u2013\u2014/(\[*_~|>:=,;+"']|(?<![0-9A-Za-z_\\])[A-Z]{1,3})\Z"""
)
_TEX = re.compile(r"\\[a-zA-Z]|\^")
_NEW_BLOCK = re.compile(r"\n[ \t]*(?:[-*][ \t]|[>#|]|[0-9]+[.)][ \t])")


@dataclass(frozen=True)
class Stretch:
    start: int
    end: int


@dataclass
class MathSpans:
    #: Delimiters included.
    formulas: list[Stretch] = field(default_factory=list)
    #: The dollar signs outside formulas, each with what escapes it.
    dollars: list[Stretch] = field(default_factory=list)


def find_math(source: str) -> list[Stretch]:
    """The offsets of each formula as stock JupyterLab sees them, delimiters included."""
    return _scan(source, knows_money=False).formulas


def find_math_and_money(masked: str) -> MathSpans:
    """For a cell with expressions, which are placeholders in `masked`."""
    return _scan(masked, knows_money=True)


def _scan(source: str, *, knows_money: bool) -> MathSpans:
    found = MathSpans()
    text = _CODE.sub(lambda code: code[0].replace("$", " "), source)
    for tokens in _paragraphs(text):
        last = {token[0]: index for index, token in enumerate(tokens)}
        index = 0
        while index < len(tokens):
            opener = tokens[index]
            is_environment = opener[0].startswith(r"\begin")
            closer = r"\end" + opener[0][6:] if is_environment else _CLOSERS.get(opener[0], "")
            if last.get(closer, -1) > index and not (
                knows_money and opener[0] == "$" and _is_money(text, tokens, index)
            ):
                index = _find_closer(tokens, index + 1, closer)
                found.formulas.append(Stretch(opener.start(), tokens[index].end()))
            elif opener[0].endswith(("$", ";")):
                found.dollars.append(Stretch(*opener.span()))
            index += 1
    return found


def _paragraphs(text: str) -> Iterator[list[re.Match[str]]]:
    tokens: list[re.Match[str]] = []
    for token in _TOKEN.finditer(text):
        if token[0].startswith("\n"):
            yield tokens
            tokens = []
        else:
            tokens.append(token)
    yield tokens


def _find_closer(tokens: list[re.Match[str]], start: int, closer: str) -> int:
    """The first `closer` outside braces, or else the last."""
    depth = 0
    found = start
    for index in range(start, len(tokens)):
        text = tokens[index][0]
        if text == closer:
            found = index
            if depth == 0:
                break
        elif text in ("{", "}"):
            depth = depth + 1 if text == "{" else max(depth - 1, 0)
    return found


def _is_money(text: str, tokens: list[re.Match[str]], index: int) -> bool:
    following = next(tokens[i] for i in range(index + 1, len(tokens)) if tokens[i][0] == "$")
    between = text[tokens[index].end() : following.start()]
    before, after = between[-4:], text[following.end() : following.end() + 1]
    if _ANY_AMOUNT.match(after):
        starts_another = bool(_BEFORE_AMOUNT.search(before)) and not _TEX.search(between)
    else:
        starts_another = bool(re.search(r"[\s(]\Z", before) and re.match(r"[a-zA-Z\\({]", after))
    return bool(_AMOUNT.match(between) and (starts_another or _NEW_BLOCK.search(between)))
