"""Copies of notebooks whose values need no nbscribe."""

import copy
from contextlib import suppress
from functools import partial

from nbformat import NotebookNode

from nbscribe.origin import code_above
from nbscribe.values import expressions_enabled, take_values

from .problems import Problem, lookalikes
from .render.cells import write_values
from .render.images import Image
from .render.targets import Target


def freeze(notebook: NotebookNode) -> tuple[NotebookNode, list[Problem], list[Problem]]:
    """A copy whose values are ordinary markdown and attachments.

    Also gives the values that are missing, failed or outdated, and what else is worth a word.
    """
    frozen = copy.deepcopy(notebook)
    errors, warnings = [], []
    for index, (cell, above) in enumerate(
        zip(frozen.cells, code_above(notebook.cells), strict=True)
    ):
        if expressions_enabled(frozen):
            warnings += lookalikes(cell, index)
            errors += write_values(cell, index, Target(partial(_attach, cell)), above)
        take_values(cell)
    _exempt(frozen.metadata)
    return frozen, errors, warnings


def _exempt(metadata: NotebookNode) -> None:
    """The copy is meant for GitHub, so neither the git filter nor a save may strip it."""
    git = metadata.get("git")
    metadata["git"] = {**(git if isinstance(git, dict) else {}), "suppress_outputs": False}
    # This option would outrank the exemption.
    with suppress(KeyError, TypeError):
        del metadata["nbscribe"]["scrub"]["scrubOnSave"]


def _attach(cell: NotebookNode, image: Image) -> str:
    cell["attachments"][image.name] = {image.mime: image.base64}
    return f"attachment:{image.name}"
