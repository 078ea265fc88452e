"""Gives nbscribe its places among an exporter's preprocessors.

nbscribe/hookup/ names `ExportHook`, and so may users: it cannot move.
"""

import sys
from functools import cache
from pathlib import Path
from typing import Any, cast

from nbconvert.exporters import Exporter, NotebookExporter
from nbconvert.preprocessors import ClearOutputPreprocessor, ExecutePreprocessor, Preprocessor
from nbconvert.utils.exceptions import ConversionException
from nbformat import NotebookNode
from traitlets import Bool
from traitlets.utils.importstring import import_item

from nbscribe.inputs import InputFiles
from nbscribe.values import take_values
from nbscribe.verdict import Conflicted, Judge, refuse_conflicts

from .exporting import ForgetValuesPreprocessor, InlineValuesPreprocessor, Resources
from .run.client import JUDGE_KEY, ExpressionClient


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
        # A document keeps its values, as it does its prose, when its outputs are cleared.
        if isinstance(exporter, NotebookExporter):
            for preprocessors in (exporter.default_preprocessors, exporter.preprocessors):
                _extend(preprocessors, ClearOutputPreprocessor, _ValueClearing)

    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        """Have the judge see all cells, before others remove some."""
        metadata = resources.get("metadata", {})
        try:
            # A notebook keeps its conflicts in a form in which they can still be resolved.
            if not isinstance(self.parent, NotebookExporter):
                refuse_conflicts(nb)
        except Conflicted as error:
            raise ConversionException(f"{metadata.get('name') or 'notebook'}: {error}") from None
        resources[JUDGE_KEY] = Judge(nb, _input_files(metadata.get("path")))
        return nb, resources


def _input_files(folder: str | None) -> InputFiles:
    if folder is None:
        return InputFiles(None)
    # Jupyter's server exports in its own process, and tells the exporter nothing of its root.
    server = sys.modules.get("jupyter_server.serverapp")
    if server and server.ServerApp.initialized():
        manager = getattr(server.ServerApp.instance(), "contents_manager", None)
        return InputFiles.on_server(manager, str(Path(folder).absolute()))
    return InputFiles(Path(folder))


class _ValueClearing(ClearOutputPreprocessor):
    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        for cell in nb.cells:
            take_values(cell)
        super().preprocess(nb, resources)  # type: ignore[no-untyped-call]
        return nb, resources


def _arrange(defaults: list[Any], users: list[Any]) -> None:
    # JupyterLab reads the configuration more than once, and so lists the hook more than once.
    if InlineValuesPreprocessor in defaults + users:
        return
    after_default_run = _extend(defaults, ExecutePreprocessor, ExpressionClient) or len(defaults)
    if after_users_run := _extend(users, ExecutePreprocessor, ExpressionClient):
        defaults.insert(after_default_run, ForgetValuesPreprocessor)
        users.insert(after_users_run, InlineValuesPreprocessor)
    else:
        defaults.insert(after_default_run, InlineValuesPreprocessor)


def _extend(preprocessors: list[Any], kind: Any, extension: Any) -> int:
    """Mix `extension` into each preprocessor of this kind. Gives the index after the last."""
    after = 0
    for index, item in enumerate(preprocessors):
        found = import_item(item) if isinstance(item, str) else item
        if isinstance(found, type) and issubclass(found, kind):
            preprocessors[index] = _mixed(extension, cast(Any, found))
            after = index + 1
    return after


@cache
def _mixed(extension: type, base: type) -> type:
    # Under the same name, so that it takes the same configuration.
    return base if issubclass(base, extension) else type(base.__name__, (extension, base), {})
