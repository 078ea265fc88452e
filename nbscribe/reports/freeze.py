"""Copies of notebooks whose values need no nbscribe."""

import copy
from functools import partial

from nbformat import NotebookNode

from nbscribe.inputs import InputFiles
from nbscribe.values import expressions_enabled, remove_records
from nbscribe.verdict import Judge, refuse_conflicts

from .problems import Problem, lookalikes
from .render.cells import write_values
from .render.images import Image
from .render.targets import Target

_KEEPING = {
    "keepOutputs": True,
    "keepOutputsUnder": 0,
    "keepCounts": True,
    "keepCellMetadata": True,
    "keepNotebookMetadata": True,
}


def freeze(
    notebook: NotebookNode, files: InputFiles | None = None
) -> tuple[NotebookNode, list[Problem], list[Problem]]:
    """A copy whose values are ordinary markdown and attachments. Raises `Conflicted`.

    Also gives the results that are missing, failed or outdated, and what else is worth a word.
    """
    refuse_conflicts(notebook)
    frozen = copy.deepcopy(notebook)
    judge = Judge(notebook, files or InputFiles(None))
    errors, warnings = [], []
    for index, cell in enumerate(frozen.cells):
        if expressions_enabled(frozen):
            warnings += lookalikes(cell, index)
            errors += write_values(cell, Target(partial(_attach, cell)), judge.cells[index])
        remove_records(cell)
    errors += judge.outputs(judge.cells)
    _keep_outputs(frozen.metadata)
    return frozen, errors, warnings + judge.notes()


def _keep_outputs(metadata: NotebookNode) -> None:
    """The copy is meant for GitHub, so neither the git filter nor a save may strip its results.

    It is not exempt from the other rules: a cell that they keep out of git must stay out.
    """
    options = metadata.setdefault("nbscribe", {})
    if isinstance(options, dict) and options.setdefault("version", 1) == 1:
        own = options.get("scrub")
        options["scrub"] = {**(own if isinstance(own, dict) else {}), **_KEEPING}


def _attach(cell: NotebookNode, image: Image) -> str:
    cell["attachments"][image.name] = {image.mime: image.base64}
    return f"attachment:{image.name}"
