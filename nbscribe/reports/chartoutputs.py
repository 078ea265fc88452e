"""Keeps charts in nbconvert's exports, which know only a few MIME types."""

from collections.abc import Mapping

from nbformat import NotebookNode

from .charts import NoPicture, find_chart
from .problems import Problem


def write_charts(
    notebook: NotebookNode, numbers: Mapping[int, int], *, is_html: bool
) -> list[Problem]:
    """Give each chart a form that the export shows, or else a note. `numbers` is by cell's id."""
    warnings: list[Problem] = []
    libraries: set[str] = set()
    for index, cell in enumerate(notebook.cells):
        number = numbers.get(id(cell), index)
        for place, output in enumerate(cell.get("outputs", [])):
            data = output.get("data", {})
            chart = None if is_html and "text/html" in data else find_chart(data)
            if chart is None or any(mime.startswith("image/") for mime in data):
                continue
            if is_html:
                script, lack = ("", None) if chart.library in libraries else chart.library_element()
                libraries.add(chart.library)
                data["text/html"] = script + chart.html(f"nbscribe-chart-{number}-{place}")
                if lack:
                    warnings.append(Problem(f"{chart.name} needs the network: {lack}", number))
                continue
            try:
                output["data"] = {"image/png": chart.picture().base64}
            except NoPicture as error:
                warnings.append(Problem(f"{chart.name} is not shown: {error}", number))
                output["data"] = {"text/plain": f"[{warnings[-1].reason}]"}
    return warnings
