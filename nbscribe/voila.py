"""Values in Voilà, which runs code cells only: each cell with expressions becomes one."""

from typing import Any

from nbformat import NotebookNode

from nbscribe.origin import LAST_TAG
from nbscribe.reports.features import tag_for_nbclient
from nbscribe.syntax.tokenizer import find_expressions
from nbscribe.values import expressions_enabled, remove_records
from nbscribe.verdict import refuse_conflicts


def prelaunch_hook(request: object, notebook: NotebookNode, cwd: str) -> NotebookNode:
    """For `VoilaConfiguration.prelaunch_hook`. It needs a Python kernel that has nbscribe."""
    refuse_conflicts(notebook)
    tag_for_nbclient(notebook)
    language = notebook.metadata.get("kernelspec", {}).get("language", "python")
    in_turn: list[NotebookNode] = []
    # Voilà sends each cell to the page as soon as it has run, so these can only come at the end.
    last: list[NotebookNode] = []
    for cell in notebook.cells:
        # Stored values would stand beside the outputs of another run.
        remove_records(cell)
        has_expressions = cell.cell_type == "markdown" and find_expressions(cell.source)
        is_live = has_expressions and language == "python" and expressions_enabled(notebook)
        if is_live:
            arguments = f"{cell.source!r}, {cell.pop('attachments', {})!r}"
            source = f"__import__('nbscribe.voila').voila._show({arguments})"
            cell.update(cell_type="code", source=source, outputs=[], execution_count=None)
        (last if is_live and LAST_TAG in cell.metadata.get("tags", []) else in_turn).append(cell)
    notebook.cells = in_turn + last
    return notebook


def _show(source: str, attachments: dict[str, Any]) -> None:
    """In the kernel: evaluate the expressions of a markdown cell, and display it."""
    from IPython.display import publish_display_data
    from IPython.utils.capture import capture_output

    from nbscribe.reports.arguments import DEFAULT_MAX_VALUE_SIZE
    from nbscribe.reports.render.cells import write_values
    from nbscribe.reports.render.targets import HtmlTarget
    from nbscribe.reports.run.kernelcode import build_requests, read_results
    from nbscribe.values import join_lines, write_value

    codes = {found.text: found.code for found in find_expressions(source)}
    limit = round(DEFAULT_MAX_VALUE_SIZE * 1_000_000)
    [request] = build_requests("python", [*codes.values()], limit)
    with capture_output() as captured:
        exec(request.code, {})
    values = read_results(request, [{"data": out.data} for out in captured.outputs], {}, limit)
    stored = dict(zip(codes, map(write_value, values or []), strict=False))
    cell = NotebookNode(cell_type="markdown", source=source, attachments=stored)
    write_values(cell, HtmlTarget())
    # An output has no attachments.
    for name, bundle in attachments.items():
        for mime in filter(lambda mime: mime.startswith("image/"), bundle):
            url = f"data:{mime};base64,{''.join(join_lines(bundle[mime]).split())}"
            cell.source = cell.source.replace(f"(attachment:{name})", f"({url})")
    publish_display_data({"text/markdown": cell.source})
