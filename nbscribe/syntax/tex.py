"""The twin of src/core/expressions/tex.ts."""

import re

from nbscribe.values import Display, plain_text

_NUMBER = re.compile(r"[-+]?(?:\d[\d,]*(?:\.\d*)?|\.\d+)%?", re.ASCII)
_SCIENTIFIC = re.compile(r"([-+]?\d+(?:\.\d*)?)[eE]\+?(-?)0*(\d+)", re.ASCII)
_FORMULA = re.compile(r"(\$\$?)((?:[^$\\]|\\.)*)\1", re.DOTALL)
_SPECIALS = {
    "\\": r"\backslash ",
    "^": r"\hat{\ }",
    "~": r"{\sim}",
    "`": r"\grave{\ }",
    **{char: "{" + char + "}" for char in "@<>|]"},
    **{char: "\\" + char for char in "{}$%&#_"},
}
_RUN = re.compile(r"[^\\{}$%&#_^~`@<>|\]]+|.")


def text_to_tex(text: str) -> str:
    """A TeX group that reads as `text` inside math, whatever characters it holds."""
    if _NUMBER.fullmatch(text):
        return "{" + text.replace(",", "{,}").replace("%", r"\%") + "}"
    if match := _SCIENTIFIC.fullmatch(text):
        return rf"{{{match[1]}\times 10^{{{match[2]}{match[3]}}}}}"
    runs = _RUN.findall(re.sub(r"\s+", " ", text))
    return "{" + "".join(_SPECIALS.get(run) or rf"\text{{{run}}}" for run in runs) + "}"


def bare_formula(latex: str) -> str | None:
    """The formula in `text/latex` without its dollars, or `None` if it is not one formula."""
    match = _FORMULA.fullmatch(latex.strip())
    return re.sub(r"^\s*\\displaystyle\b", "", match[2]).strip() if match else None


def text_to_tex_text(text: str) -> str:
    r"""What reads as `text` inside `\text{...}`."""
    runs = _RUN.findall(re.sub(r"\s+", " ", text))
    return "".join(rf"\({_SPECIALS[run]}\)" if run in _SPECIALS else run for run in runs)


def formula_of(display: Display) -> str | None:
    formula = bare_formula(display["data"].get("text/latex", ""))
    return formula and re.sub(r"\n\s*\n", "\n", formula)


def display_to_tex(display: Display) -> str:
    """A TeX group for a display inside math: its formula if it has one, or else its text."""
    formula = formula_of(display)
    return text_to_tex(plain_text(display)) if formula is None else "{" + formula + "}"
