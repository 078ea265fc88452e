"""Where JupyterLab sees math in markdown. tests/cases/math.json holds it to that."""

import re

_TOKEN = re.compile(
    r"\$\$?|\\(?:begin|end)\{[a-zA-Z]*\*?\}|\\[{}$]|[{}]|\n\s*\n|\\\\[()\[\]]",
)
_CODE = re.compile(
    r"^(?P<fence>`{3,}|~{3,})[^`\n]*\n.*?^(?P=fence)`*$"
    r"|(?<![\\`])(?P<ticks>`+)(?!`)[^\n]*?(?<!`)(?P=ticks)(?!`)",
    re.MULTILINE | re.DOTALL,
)
_CLOSERS = {"$": "$", "$$": "$$", r"\\(": r"\\)", r"\\[": r"\\]"}


def find_math(source: str) -> list[range]:
    """The offsets of each formula, delimiters included."""
    tokens = list(_TOKEN.finditer(_CODE.sub(lambda code: code[0].replace("$", " "), source)))
    spans = []
    index = 0
    while index < len(tokens):
        opener = tokens[index]
        index += 1
        is_environment = opener[0].startswith(r"\begin")
        closer = r"\end" + opener[0][6:] if is_environment else _CLOSERS.get(opener[0])
        if closer:
            last, index = _find_closer(tokens, index, closer)
            if last:
                spans.append(range(opener.start(), last.end()))
    return spans


def _find_closer(
    tokens: list[re.Match[str]], start: int, closer: str
) -> tuple[re.Match[str] | None, int]:
    """The token that ends a formula, if its paragraph has one, and where to go on."""
    depth = 0
    unbalanced = None
    end = len(tokens)
    for index in range(start, len(tokens)):
        text = tokens[index][0]
        if text == closer:
            if depth == 0:
                return tokens[index], index + 1
            unbalanced = index
        elif text.startswith("\n"):
            end = index
            break
        elif text in ("{", "}"):
            depth = depth + 1 if text == "{" else max(depth - 1, 0)
    return (None, end) if unbalanced is None else (tokens[unbalanced], unbalanced + 1)
