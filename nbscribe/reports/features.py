"""What a notebook asks of a run, beyond what nbclient knows of."""

from collections.abc import Sequence

from nbformat import NotebookNode

from nbscribe.origin import SKIP_TAG, places_of
from nbscribe.syntax.celloptions import caption_of, read_flag, read_options
from nbscribe.syntax.tokenizer import find_expressions
from nbscribe.values import expressions_enabled

from .frontmatter import has_front_matter, opening_index, read_front_matter

#: nbclient lets a cell with this tag fail.
_ERROR_TAG = "raises-exception"


def has_prose_expressions(notebook: NotebookNode) -> bool:
    texts = (cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    return expressions_enabled(notebook) and any(map(find_expressions, texts))


def uses_writing_features(notebook: NotebookNode) -> bool:
    """Only such a notebook has the origin of its outputs recorded."""
    return (
        has_front_matter(_opening_text(notebook.cells))
        or any(map(caption_of, notebook.cells))
        or has_prose_expressions(notebook)
    )


def allowed_to_fail(cells: Sequence[NotebookNode]) -> list[bool]:
    """For each cell, whether its author expects an error, which then stops and outdates nothing."""
    return [
        cell.cell_type == "code" and (is_set or _ERROR_TAG in cell.metadata.get("tags", []))
        for cell, is_set in zip(cells, _option_flags(cells, "error"), strict=True)
    ]


def _option_flags(cells: Sequence[NotebookNode], name: str) -> list[bool]:
    """For each cell, whether its own options turn `name` on, or else the front matter does."""
    fields = read_front_matter(_opening_text(cells))[0]
    execute = fields.get("execute")
    by_default = read_flag({**fields, **(execute if isinstance(execute, dict) else {})}.get(name))
    flags = (read_flag(read_options(cell.source)[0].get(name)) for cell in cells)
    return [bool(by_default if own is None else own) for own in flags]


def tag_for_nbclient(notebook: NotebookNode) -> None:
    """Restate the options `eval` and `error` as the tags that another program's run obeys."""
    cells = notebook.cells
    for cell, place, may_fail in zip(cells, places_of(cells), allowed_to_fail(cells), strict=True):
        for tag, is_meant in ((SKIP_TAG, place.is_skipped), (_ERROR_TAG, may_fail)):
            if is_meant and tag not in cell.metadata.get("tags", []):
                cell.metadata.setdefault("tags", []).append(tag)


def _opening_text(cells: Sequence[NotebookNode]) -> str:
    index = opening_index(cells)
    return "" if index is None else str(cells[index].source)
