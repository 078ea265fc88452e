"""The nbconvert preprocessors. hook.py puts them in their places."""

import posixpath
from pathlib import PurePath
from typing import Any
from urllib.parse import quote

from nbconvert.exporters import HTMLExporter, NotebookExporter, SlidesExporter
from nbconvert.preprocessors import Preprocessor
from nbconvert.utils.exceptions import ConversionException
from nbformat import NotebookNode
from traitlets import Bool

from nbscribe.inputs import InputFiles
from nbscribe.values import expressions_enabled, remove_records, take_values
from nbscribe.verdict import Judge

from .chartoutputs import write_charts
from .document import write_document
from .problems import Problem
from .render.images import Image
from .render.pandoctargets import LatexTarget, PandocTarget, RstTarget
from .render.targets import HtmlTarget, Target
from .rstexport import join_as_rst
from .run.client import JUDGE_KEY, PROBLEMS_KEY

Resources = dict[str, Any]

_FILE_TARGETS: dict[str, type[Target]] = {
    "text/markdown": Target,
    "text/latex": LatexTarget,
    "application/pdf": LatexTarget,
    "text/x-rst": RstTarget,
    "text/restructuredtext": RstTarget,
    "text/asciidoc": PandocTarget,
}


class InlineValuesPreprocessor(Preprocessor):
    """Shows stored values where the expressions are, and the document's date."""

    enabled = Bool(True).tag(config=True)
    strict = Bool(
        False,
        help="Fail, rather than warn, on a missing, failed or outdated result or a wrong date.",
    ).tag(config=True)

    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        problems: list[Problem] = resources.pop(PROBLEMS_KEY, [])
        judge: Judge = resources.pop(JUDGE_KEY, None) or Judge(nb, InputFiles(None))
        if target := self._target(resources):
            numbers = {id(it.cell): it.index for it in judge.meet(nb.cells)}
            problems, warnings = write_document(nb, target, judge, self._shows_outputs)
            warnings += write_charts(nb, numbers, is_html=isinstance(target, HtmlTarget))
        else:
            warnings = judge.stale_copies() if any(it.has_run for it in judge.cells) else []
            # A template of the user's own may show outputs.
            for cell in () if isinstance(self.parent, NotebookExporter) else nb.cells:
                if cell.cell_type == "code":
                    remove_records(cell)
        if isinstance(target, RstTarget):
            join_as_rst(nb, getattr(self.parent, "output_mimetype", ""))
        name = resources.get("metadata", {}).get("name") or "notebook"
        if problems and self.strict:
            raise ConversionException("\n".join(f"{name}: {problem}" for problem in problems))
        for problem in problems + warnings:
            self.log.warning("%s: %s", name, problem)
        return nb, resources

    def _shows_outputs(self, cell: NotebookNode) -> bool:
        exporter, slide = self.parent, cell.metadata.get("slideshow")
        is_skipped = isinstance(slide, dict) and slide.get("slide_type") == "skip"
        if is_skipped and isinstance(exporter, SlidesExporter):
            return False
        return not any(getattr(exporter, f"exclude_{it}", False) for it in ("output", "code_cell"))

    def _target(self, resources: Resources) -> Target | None:
        """`None` for a notebook or a script, which keep their expressions."""
        exporter = self.parent
        if isinstance(exporter, HTMLExporter):
            return HtmlTarget()
        kind = _FILE_TARGETS.get(getattr(exporter, "output_mimetype", ""))
        if kind is None:
            return None

        def store(image: Image) -> str:
            folder = PurePath(resources.get("output_files_dir") or "").as_posix()
            file = posixpath.normpath(posixpath.join(folder, image.name))
            if not isinstance(resources.get("outputs"), dict):
                resources["outputs"] = {}
            resources["outputs"][file] = image.content
            return quote(file)

        return kind(store)


class ForgetValuesPreprocessor(Preprocessor):
    """Removes values that a later run replaces, before nbconvert writes them out as files."""

    enabled = Bool(True)

    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        for cell in nb.cells if expressions_enabled(nb) else ():
            take_values(cell)
        return nb, resources
