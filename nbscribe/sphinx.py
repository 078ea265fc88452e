"""A Sphinx extension that shows values in the notebooks of nbsphinx and myst-nb."""

import re
from pathlib import Path, PurePosixPath
from typing import Any

import nbformat
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError
from sphinx.util import logging

from nbscribe.inputs import InputFiles
from nbscribe.origin import outputs_origin
from nbscribe.reports.document import write_document
from nbscribe.reports.features import has_prose_expressions, tag_for_nbclient, uses_writing_features
from nbscribe.reports.notebookfile import MalformedNotebook, parse_notebook
from nbscribe.reports.problems import Problem
from nbscribe.reports.render.escaping import entity
from nbscribe.reports.render.images import data_url
from nbscribe.reports.render.pandoctargets import RstTarget
from nbscribe.reports.render.targets import Target
from nbscribe.reports.run.runner import run_notebook
from nbscribe.syntax.celloptions import has_tag
from nbscribe.syntax.places import Place
from nbscribe.values import kernel_outputs, remove_records
from nbscribe.verdict import Conflicted, Judge, refuse_conflicts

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
    if file.suffix != ".ipynb":
        return
    try:
        notebook = parse_notebook(source[0].encode(errors="replace"))
        refuse_conflicts(notebook)
    except MalformedNotebook:
        # Its parser says what is wrong.
        return
    except Conflicted as error:
        raise ExtensionError(f"{file}: {error}") from None
    before = nbformat.v4.writes(notebook)
    is_myst = app.config.source_suffix.get(".ipynb") == "myst-nb"
    options = _myst_run(app, notebook, file) if is_myst else _nbsphinx_run(app, notebook)
    judge = Judge(notebook, InputFiles(file.parent))
    shows_outputs = _myst_shows if is_myst else _nbsphinx_shows
    problems: list[Problem] = []
    if has_prose_expressions(notebook):
        # Their own run would leave old values beside new outputs.
        if is_myst:
            _own(notebook, app.config.nb_metadata_key)["execution_mode"] = "off"
        else:
            _own(notebook, "nbsphinx")["execute"] = "never"
        if options is not None:
            _run(notebook, file, options)
        target = _MystTarget(data_url) if is_myst else RstTarget(data_url)
        errors, warnings = write_document(notebook, target, judge, shows_outputs)
        problems = errors + warnings
    elif options is not None:
        tag_for_nbclient(notebook)
        problems = judge.stale_copies()
    elif uses_writing_features(notebook) or any(map(outputs_origin, notebook.cells)):
        problems = judge.outputs(it for it in judge.cells if shows_outputs(it.cell)) + judge.notes()
    for problem in problems:
        _LOG.warning("%s", problem, location=name, type="nbscribe", subtype="value")
    for cell in notebook.cells:
        remove_records(cell)
    if (after := nbformat.v4.writes(notebook)) != before:
        source[0] = after


def _own(notebook: NotebookNode, key: str) -> NotebookNode:
    own: NotebookNode = notebook.metadata.setdefault(key, NotebookNode())
    return own


def _myst_shows(cell: NotebookNode) -> bool:
    return not has_tag(cell, "remove-cell") and not has_tag(cell, "remove-output")


def _nbsphinx_shows(cell: NotebookNode) -> bool:
    return bool(cell.metadata.get("nbsphinx") != "hidden")


def _run(notebook: NotebookNode, file: Path, options: dict[str, Any]) -> None:
    outcome = run_notebook(
        notebook, file, lambda *_: None, keeps_unanswered_values=False, **options
    )
    if outcome.stopped_by:
        raise ExtensionError(f"{file}: {outcome.stopped_by}\n{outcome.traceback}")


def _nbsphinx_run(app: Sphinx, notebook: NotebookNode) -> dict[str, Any] | None:
    """The options of the run that nbsphinx would make, if any."""
    own = notebook.metadata.get("nbsphinx", {})

    def option(name: str) -> Any:
        return own.get(name, getattr(app.config, f"nbsphinx_{name}", None))

    mode = option("execute")
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    has_run = any(kernel_outputs(cell) or cell.get("execution_count") for cell in code)
    if mode == "always" or (mode == "auto" and not has_run and any(cell.source for cell in code)):
        return {
            **{name: option(name) for name in ("allow_errors", "timeout")},
            "kernel_name": app.config.nbsphinx_kernel_name,
            "extra_arguments": list(app.config.nbsphinx_execute_arguments),
        }
    return None


def _myst_run(app: Sphinx, notebook: NotebookNode, file: Path) -> dict[str, Any] | None:
    """The options of the run that myst-nb would make, if any."""
    own = notebook.metadata.get(app.config.nb_metadata_key, {})

    def option(name: str) -> Any:
        return own.get(f"execution_{name}", app.config[f"nb_execution_{name}"])

    mode = option("mode")
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    lacks_output = not all(map(kernel_outputs, code))
    is_excluded = any(map(PurePosixPath(file.as_posix()).match, option("excludepatterns")))
    if mode == "off" or is_excluded or (mode == "auto" and not lacks_output):
        return None
    kernel = notebook.metadata.get("kernelspec", {}).get("name", "")
    aliases = app.config.nb_kernel_rgx_aliases.items()
    return {
        **{name: option(name) for name in ("allow_errors", "timeout")},
        "kernel_name": next((to for name, to in aliases if re.fullmatch(name, kernel)), ""),
    }
