"""Which of a cell's outputs a report shows, and `verify` therefore compares."""

import re

from nbformat import NotebookNode

from nbscribe.values import join_lines, kernel_outputs

from .charts import is_chart_setup
from .render.escaping import printable

WIDGET = "application/vnd.jupyter.widget-view+json"

#: What a plotting call returns, and nobody means to show.
_PLOT_OBJECT = re.compile(
    r"<(?:Axes\w*(?::| *>)|Figure size|\w+Container object|(?:matplotlib|mpl_toolkits|seaborn)\.)"
    r"|^[\[(]*Text\([-\d]|<ggplot:"
)
_PROGRESS_BAR = re.compile(r"\d+%\||\dit \[|it/s\]")


def shown_outputs(cell: NotebookNode, shows_warnings: bool) -> list[NotebookNode]:
    def is_shown(output: NotebookNode) -> bool:
        data = output.get("data")
        if not isinstance(data, dict):
            return shows_warnings or output.get("name") != "stderr"
        is_text = set(data) == {"text/plain"}
        return not is_machinery(data) and not (is_text and is_plot_object(data["text/plain"]))

    return [*filter(is_shown, kernel_outputs(cell))]


def is_machinery(data: dict[str, object]) -> bool:
    """Whether a display only loads a chart's library or shows progress."""
    text = join_lines(data.get("text/plain"))
    return is_chart_setup(data) or bool(WIDGET in data and _PROGRESS_BAR.search(text))


def is_plot_object(text: object) -> bool:
    return bool(_PLOT_OBJECT.search(join_lines(text)))


def as_printed(text: str) -> str:
    """Text as a terminal leaves it: a carriage return writes over its line."""
    lines = [line.rstrip("\r").rpartition("\r")[2] for line in text.split("\n")]
    return "\n".join(printable(line.expandtabs()).rstrip() for line in lines).strip("\n")
