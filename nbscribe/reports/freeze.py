"""Copies of notebooks whose values need no nbscribe."""

import copy
from functools import partial

from nbformat import NotebookNode

from nbscribe.values import expressions_enabled, take_values

from .problems import Problem
from .render.cells import write_values
from .render.images import Image
from .render.targets import Target


def freeze(notebook: NotebookNode) -> tuple[NotebookNode, list[Problem]]:
    """A copy whose values are ordinary markdown and attachments, and the values that it lacks."""
    frozen = copy.deepcopy(notebook)
    problems = []
    for index, cell in enumerate(frozen.cells):
        if expressions_enabled(frozen):
            problems += write_values(cell, index, Target(partial(_attach, cell)))
        take_values(cell)
    return frozen, problems


def _attach(cell: NotebookNode, image: Image) -> str:
    cell["attachments"][image.name] = {image.mime: image.base64}
    return f"attachment:{image.name}"
