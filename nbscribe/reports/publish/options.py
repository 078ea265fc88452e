"""A report's options: its front matter, under Quarto's names."""

import datetime
import re
from collections.abc import Mapping
from typing import Any

from nbscribe.reports.dates import calendar_date
from nbscribe.reports.frontmatter import as_mapping
from nbscribe.reports.problems import Problem
from nbscribe.syntax.celloptions import read_flag

from .errors import Refusal

#: Width and height in millimetres.
PAPERS = {"a3": (297, 420), "a4": (210, 297), "a5": (148, 210), "letter": (215.9, 279.4)}
PAPERS["legal"] = (215.9, 355.6)


class Options:
    """Raises `Refusal` for an option that cannot be meant as it is written."""

    def __init__(self, fields: Mapping[str, Any], metadata: Mapping[str, Any]) -> None:
        self._fields = {key: metadata.get(key) for key in ("title", "authors", "date")} | {**fields}
        self.warnings: list[Problem] = []
        self.authors = self.texts("author") or self.texts("authors")
        self.date = self._date()
        self.toc = self.flag("toc")
        self.toc_depth = int(self._matching("toc-depth", "[1-6]", "a number from 1 to 6") or 3)
        self.toc_title = self.text("toc-title") or "Contents"
        self.number_sections = self.flag("number-sections")
        self.lang = self._matching("lang", r"[a-z]{2,3}(?:-\w+)*", "a language such as en or de-CH")
        papers = f"(?:us-)?(?:{'|'.join(PAPERS)})"
        paper = self._matching("papersize", papers, "one of " + ", ".join(PAPERS))
        self.paper = paper.lower().removeprefix("us-") or "a4"
        names = as_mapping(self._fields.get("crossref"))
        self.caption_names = {
            "fig": _text(names.get("fig-title")) or "Figure",
            "tbl": _text(names.get("tbl-title")) or "Table",
        }

    def text(self, name: str) -> str:
        return _text(self._fields.get(name))

    def texts(self, name: str) -> list[str]:
        raw = self._fields.get(name)
        return [*filter(None, map(_text, raw if isinstance(raw, list) else [raw]))]

    def flag(self, name: str) -> bool:
        written = self.text(name)
        if written and read_flag(written) is None:
            raise _wrong(name, written, "true or false")
        return bool(read_flag(written))

    def _matching(self, name: str, pattern: str, expected: str) -> str:
        written = self.text(name)
        if written and not re.fullmatch(pattern, written, re.ASCII | re.IGNORECASE):
            raise _wrong(name, written, expected)
        return written

    def _date(self) -> str:
        written = self.text("date")
        if written == "today":
            return datetime.date.today().isoformat()
        try:
            date, had_time = calendar_date(written) if written else ("", False)
        except ValueError as error:
            self.warnings.append(Problem(str(error), None, f'date "{written}"'))
            return written
        if had_time:
            self.warnings.append(Problem("the time of day is dropped", None, f'date "{written}"'))
        return date


def _wrong(name: str, written: str, expected: str) -> Refusal:
    return Refusal(f'cell 1: {name}: it must be {expected}, not "{written}"')


def _text(raw: object) -> str:
    name = raw.get("name") if isinstance(raw, dict) else raw
    return " ".join(name.split()) if isinstance(name, str) else ""
