"""Tells the outputs that are meant for a reader from the by-products of a run."""

import re
from collections.abc import Mapping
from typing import Any

from nbscribe.values import join_lines

from .charts import is_chart_setup
from .render.escaping import printable

WIDGET = "application/vnd.jupyter.widget-view+json"

_STRING = r"""'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*\""""
#: What a plotting call returns, and nobody means to show.
_PLOT_OBJECT = re.compile(
    r"<(?:\w*Axes\w*(?=[: >])|Figure size|\w+Container object|(?:matplotlib|mpl_toolkits|seaborn)\."
    rf"""|ggplot:|a list of \d+ )(?:{_STRING}|[^<>'"])*>|\bText\([-\d](?:{_STRING}|[^()'"])*\)"""
)
#: The lists, arrays and dictionaries that such objects come in.
_PACKAGING = re.compile(r"array|dtype=object|shape=\([\d, ]*\)|'[^'\n]*':|\.\.\.|[\s,()\[\]{}]")
#: `hist` and `xticks` give the numbers that they drew, and then the artists.
_DRAWN_NUMBERS = re.compile(r"\((?:array\([^()]*\),\s*)+(?!\s|array|<\w*Axes|<Figure)")
#: What pandas leaves in place of rows or columns, and of the end of a long text.
_CUT_FRAME = re.compile(r"<th>\.\.\.</th>|<td>(?:[^<>]{46,})?\.\.\.</td>")
_GAP = re.compile(r"(?:^|\s)\.\.\.?\s")
_SIZE_LINE = re.compile(r"\[\d+ rows x \d+ columns\]|\bLength: \d+, dtype: ")
_PROGRESS_BAR = re.compile(r"\d+%\||\dit \[|it/s\]")


def is_machinery(data: dict[str, object]) -> bool:
    """Whether a display only loads a chart's library or shows progress."""
    text = join_lines(data.get("text/plain"))
    return is_chart_setup(data) or bool(WIDGET in data and _PROGRESS_BAR.search(text))


def is_plot_object(text: object) -> bool:
    """Whether a result holds nothing but what a plotting call returns."""
    written = join_lines(text)
    numbers = _DRAWN_NUMBERS.match(written)
    rest, count = _PLOT_OBJECT.subn("", written[numbers.end() if numbers else 0 :])
    return bool(count) and not _PACKAGING.sub("", rest)


def is_cut_short(output: Mapping[str, Any]) -> bool:
    """Whether pandas has left something out of a frame or a series."""
    data = output.get("data") or {}
    if html := join_lines(data.get("text/html")):
        return 'class="dataframe' in html and bool(_CUT_FRAME.search(html))
    text = join_lines(data.get("text/plain", output.get("text")))
    return bool(_SIZE_LINE.search(text) and _GAP.search(text))


def as_printed(text: str) -> str:
    """Text as a terminal leaves it: a carriage return writes over its line."""
    lines = [line.rstrip("\r").rpartition("\r")[2] for line in text.split("\n")]
    return "\n".join(printable(line.expandtabs()).rstrip() for line in lines).strip("\n")
