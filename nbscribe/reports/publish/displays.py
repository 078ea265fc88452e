"""A cell's outputs, and rich values, as a report shows them."""

import html
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any

from nbformat import NotebookNode

from nbscribe.inputs import Unreadable
from nbscribe.reports.charts import Chart, NoPicture, find_chart
from nbscribe.reports.outputtext import (
    WIDGET,
    as_printed,
    is_cut_short,
    is_machinery,
    is_plot_object,
)
from nbscribe.reports.render.escaping import escape_commonmark, printable
from nbscribe.reports.render.images import PDF, SVG, UnusableForm, image_of
from nbscribe.syntax.tex import bare_formula
from nbscribe.values import Display, join_lines, parse_value, plain_text

from .fragments import Fragments
from .job import Job
from .media.medium import Medium
from .media.web import WebPage
from .pictures import identify
from .prose import Prose
from .references import References
from .soup import elements
from .tree import attributes, node

_IMAGES = (SVG, "image/png", "image/jpeg", "image/gif", "image/webp", PDF)
_IMAGE_TAG = re.compile("<(?:img|svg|table)", re.IGNORECASE)


class Displays:
    def __init__(self, job: Job, medium: Medium, references: References) -> None:
        self._job = job
        self._medium = medium
        self.fragments = Fragments(job, medium)
        self.prose = Prose(job, self.fragments, references, self._value)

    def outputs(self, shown: list[NotebookNode]) -> Iterator[str]:
        """HTML for each output."""
        self._warn_of_cuts(shown)
        for is_stream, group in groupby(shown, lambda output: output.output_type == "stream"):
            if is_stream:
                yield self.preformatted("".join(join_lines(item.get("text")) for item in group))
            else:
                yield from map(self._output, group)

    def preformatted(self, text: str, language: str = "") -> str:
        text = as_printed(text)
        code = node("CodeBlock", [attributes("", *filter(None, [language])), text])
        return self._job.slots.block([code], 2 * max(map(len, text.split("\n")))) if text else ""

    def _output(self, output: NotebookNode) -> str:
        if output.output_type == "error":
            error = f"{output.get('ename')}: {output.get('evalue')}"
            self._job.warn(f"its output is an error: {printable(error)}")
            return self.preformatted(error)
        value = parse_value({"displays": [output]})
        if not value:
            return ""
        display = value["displays"][0]
        rich = self._rich(display, is_alone=True)
        if rich is not None:
            return f"<div>{rich}</div>" if rich else ""
        text = plain_text(display)
        return "" if is_plot_object(text) else self.preformatted(text)

    def _warn_of_cuts(self, outputs: Iterable[Mapping[str, Any]]) -> None:
        if any(map(is_cut_short, outputs)):
            options = "display.max_rows, max_columns or max_colwidth"
            self._job.warn(f'pandas has cut a table short with "...". Raise its option {options}')

    def _value(self, display: Display) -> str:
        self._warn_of_cuts([display])
        rich = self._rich(display, is_alone=False)
        return escape_commonmark(plain_text(display), in_html=True) if rich is None else rich

    def _rich(self, display: Display, is_alone: bool) -> str | None:
        """`None` if the text is all there is to show."""
        data = display["data"]
        has_image = any(map(data.get, _IMAGES))
        if is_machinery(data):
            return ""
        if chart := find_chart(data):
            if isinstance(self._medium, WebPage):
                return self._medium.chart(chart)
            if not has_image:
                return self._chart_picture(chart)
        subject, obstacle = "an output", None
        for mime in filter(data.get, ("text/html", "text/markdown", "text/latex", *_IMAGES)):
            try:
                return self._form(display, mime, is_alone)
            except (UnusableForm, Unreadable) as error:
                obstacle = str(error)
        if "application/json" in data:
            return self.preformatted(json.dumps(data["application/json"], indent=2))
        others = sorted({mime for mime in data if data[mime] != ""} - {"text/plain", "text/latex"})
        if WIDGET in data:
            subject, obstacle = "a widget", "it needs a running kernel"
        if not others or (not is_alone and WIDGET in data):
            return None
        note = self._job.note(subject, obstacle or f"a report cannot hold {others[0]}")
        is_telling = is_alone and not re.match(r"<|\w+\(|$", plain_text(display))
        return note + (self.preformatted(plain_text(display)) if is_telling else "")

    def _form(self, display: Display, mime: str, is_alone: bool) -> str:
        content = display["data"][mime]
        if mime == "text/html":
            return self._html(content, display, is_alone)
        if mime == "text/markdown":
            written = self.prose.write(content).strip()
            return written if is_alone else _without_paragraph(written)
        if mime == "text/latex":
            return self._latex(content.strip(), is_alone)
        return self.fragments.picture(identify(image_of(display, mime)), "", is_alone=True)

    def _html(self, content: str, display: Display, is_alone: bool) -> str:
        is_scripted = "<script" in content.lower() and not _IMAGE_TAG.search(content)
        needs_more = any("javascript" in mime or "_exec" in mime for mime in display["data"])
        is_phrase = not is_alone and not re.search("<(?:div|table|script|style|iframe)", content)
        if isinstance(self._medium, WebPage) and not needs_more and not is_phrase:
            soup = self.fragments.live(content)
            self.prose.find_formulas(soup)
            return self._medium.raw(soup.decode())
        # As in xarray and scikit-learn, whose parts fold and unfold.
        if (
            "<input" in content
            and plain_text(display)
            and not plain_text(display).startswith("<IPy")
        ):
            return self.preformatted(plain_text(display))
        soup = self.fragments.read(content)
        if is_scripted or (needs_more and not soup.get_text().strip()):
            raise UnusableForm("a script draws it")
        if any(map(display["data"].get, _IMAGES)) and elements(soup, "iframe", "canvas"):
            raise UnusableForm("it is interactive")
        self.prose.find_formulas(soup)
        written = self.fragments.write(soup, {}).strip()
        return written if is_alone else _without_paragraph(written)

    def _latex(self, content: str, is_alone: bool) -> str:
        if formula := bare_formula(content):
            return self.prose.formula(f"$${formula}$$" if is_alone else f"${formula}$")
        if content.startswith(r"\[") and content.endswith(r"\]"):
            return self.prose.formula(f"$${content[2:-2]}$$")
        if "$" not in content and not content.startswith(r"\begin"):
            raise UnusableForm("its LaTeX is not math")
        soup = self.fragments.read(html.escape(content))
        self.prose.find_formulas(soup)
        return self.fragments.write(soup, {})

    def _chart_picture(self, chart: Chart) -> str:
        try:
            return self.fragments.picture(chart.picture(), "", is_alone=True)
        except NoPicture as error:
            return self._job.note(chart.name, str(error))


def _without_paragraph(written: str) -> str:
    is_one = written.startswith("<p>") and written.endswith("</p>") and written.count("<p>") == 1
    return written[3:-4] if is_one else written
