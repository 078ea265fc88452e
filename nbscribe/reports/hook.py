"""Gives nbscribe its places among an exporter's preprocessors.

jupyter-config/jupyter_config.py names `ExportHook`, and so may users: it cannot move.
"""

from functools import cache
from typing import Any

from nbconvert.exporters import Exporter
from nbconvert.preprocessors import ExecutePreprocessor, Preprocessor
from nbformat import NotebookNode
from traitlets import Bool
from traitlets.utils.importstring import import_item

from .exporting import NUMBERS_KEY, ForgetValuesPreprocessor, InlineValuesPreprocessor, Resources
from .run.client import ExpressionClient


class ExportHook(Preprocessor):
    """Goes first in `Exporter.default_preprocessors`, and rearranges those that follow.

    Values must be written after a run and before attachments become files. Configuration can
    add to that list but not replace one of its items, short of restating all of nbconvert's.
    The exporter constructs this one while it walks the list, and so meets the changes.
    """

    enabled = Bool(True)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)  # type: ignore[no-untyped-call]
        exporter = self.parent
        if isinstance(exporter, Exporter):
            _arrange(exporter.default_preprocessors, exporter.preprocessors)

    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        """Note where each cell is before others remove some, for warnings to name."""
        resources[NUMBERS_KEY] = {id(cell): index for index, cell in enumerate(nb.cells)}
        return nb, resources


def _arrange(defaults: list[Any], users: list[Any]) -> None:
    # JupyterLab reads the configuration more than once, and so lists the hook more than once.
    if InlineValuesPreprocessor in defaults + users:
        return
    after_default_run = _teach_runners(defaults) or len(defaults)
    if after_users_run := _teach_runners(users):
        defaults.insert(after_default_run, ForgetValuesPreprocessor)
        users.insert(after_users_run, InlineValuesPreprocessor)
    else:
        defaults.insert(after_default_run, InlineValuesPreprocessor)


def _teach_runners(preprocessors: list[Any]) -> int:
    """Make each `ExecutePreprocessor` evaluate expressions. Gives the index after the last."""
    after = 0
    for index, item in enumerate(preprocessors):
        found = import_item(item) if isinstance(item, str) else item
        if isinstance(found, type) and issubclass(found, ExecutePreprocessor):
            preprocessors[index] = _with_expressions(found)
            after = index + 1
    return after


@cache
def _with_expressions(runner: type) -> type:
    return type(runner.__name__, (ExpressionClient, runner), {})
