"""A Sphinx extension that shows values in the notebooks of nbsphinx and myst-nb."""

import re
from pathlib import Path, PurePosixPath
from typing import Any

import nbformat
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError
from sphinx.util import logging

from nbscribe.reports.document import write_document
from nbscribe.reports.notebookfile import MalformedNotebook, parse_notebook
from nbscribe.reports.render.escaping import entity
from nbscribe.reports.render.images import data_url
from nbscribe.reports.render.pandoctargets import RstTarget
from nbscribe.reports.render.targets import Target
from nbscribe.reports.run.runner import run_notebook
from nbscribe.syntax.places import Place
from nbscribe.syntax.tokenizer import find_expressions
from nbscribe.values import expressions_enabled, take_values

_LOG = logging.getLogger(__name__)


class _MystTarget(Target):
    def text(self, text: str, place: Place) -> str:
        """MyST also has comments, roles, substitutions and attributes."""
        return re.sub(r"[%{}+:]", lambda char: entity(char[0]), super().text(text, place))


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("source-read", _write_values)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def _write_values(app: Sphinx, name: str, source: list[str]) -> None:
    file = Path(app.env.doc2path(name))
    if file.suffix != ".ipynb" or "<<" not in source[0]:
        return
    try:
        notebook = parse_notebook(source[0].encode(errors="replace"))
    except MalformedNotebook:
        # Its parser says what is wrong.
        return
    is_myst = app.config.source_suffix.get(".ipynb") == "myst-nb"
    texts = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    if expressions_enabled(notebook) and any(map(find_expressions, texts)):
        options = _myst_run(app, notebook, file) if is_myst else _nbsphinx_run(app, notebook)
        if options is not None:
            _run(notebook, file, options)
        target = _MystTarget(data_url) if is_myst else RstTarget(data_url)
        errors, warnings = write_document(notebook, target)
        for problem in errors + warnings:
            _LOG.warning("%s", problem, location=name, type="nbscribe", subtype="value")
    for cell in notebook.cells:
        take_values(cell)
    source[0] = nbformat.v4.writes(notebook)


def _run(notebook: NotebookNode, file: Path, options: dict[str, Any]) -> None:
    """In place of their own run, which would leave old values beside new outputs."""
    outcome = run_notebook(
        notebook, file, lambda *_: None, keeps_unanswered_values=False, **options
    )
    if outcome.stopped_by:
        raise ExtensionError(f"{file}: {outcome.stopped_by}\n{outcome.traceback}")


def _nbsphinx_run(app: Sphinx, notebook: NotebookNode) -> dict[str, Any] | None:
    """The options of the run that nbsphinx would make, if any. It is told to make none."""
    own = notebook.metadata.setdefault("nbsphinx", NotebookNode())

    def option(name: str) -> Any:
        return own.get(name, getattr(app.config, f"nbsphinx_{name}", None))

    mode, own["execute"] = option("execute"), "never"
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    has_run = any(cell.outputs or cell.get("execution_count") for cell in code)
    if mode == "always" or (mode == "auto" and not has_run and any(cell.source for cell in code)):
        return {
            **{name: option(name) for name in ("allow_errors", "timeout")},
            "kernel_name": app.config.nbsphinx_kernel_name,
            "extra_arguments": list(app.config.nbsphinx_execute_arguments),
        }
    return None


def _myst_run(app: Sphinx, notebook: NotebookNode, file: Path) -> dict[str, Any] | None:
    """The options of the run that myst-nb would make, if any. It is told to make none."""
    own = notebook.metadata.setdefault(app.config.nb_metadata_key, NotebookNode())

    def option(name: str) -> Any:
        return own.get(f"execution_{name}", app.config[f"nb_execution_{name}"])

    mode, own["execution_mode"] = option("mode"), "off"
    lacks_output = any(not cell.outputs for cell in notebook.cells if cell.cell_type == "code")
    is_excluded = any(map(PurePosixPath(file.as_posix()).match, option("excludepatterns")))
    if mode == "off" or is_excluded or (mode == "auto" and not lacks_output):
        return None
    kernel = notebook.metadata.get("kernelspec", {}).get("name", "")
    aliases = app.config.nb_kernel_rgx_aliases.items()
    return {
        **{name: option(name) for name in ("allow_errors", "timeout")},
        "kernel_name": next((to for name, to in aliases if re.fullmatch(name, kernel)), ""),
    }
