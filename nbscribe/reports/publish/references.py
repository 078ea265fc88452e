"""`@fig-sales` and `[@knuth, p. 3]` in a report's text."""

import html
import json
import re
from collections.abc import Callable, Iterator
from pathlib import PurePath
from typing import Any

from nbscribe.reports.problems import Problem

from .errors import Refusal
from .job import Job
from .tree import Node, node, words

_LABEL = r"(?:[Ff]ig|[Tt]bl)-[\w-]*\w"
_KEY = r"\w(?:[:.#$%&+?/-]?\w)*"
# src/captions/references.ts finds the same references.
_MENTION = re.compile(
    rf"https?://\S+|\[(?P<bare>-?)@(?P<bracketed>{_LABEL})\]|(?<![\w@])@(?P<label>{_LABEL})"
)
_CITATION = re.compile(
    rf"https?://\S+|\[(?P<group>[^\[\]]{{1,500}})\]|(?<![\w@])@(?P<key>{_KEY})"
    r"(?: \[(?P<suffix>[^\[\]@]{1,100})\])?"
)
_CITED = re.compile(rf"(?P<prefix>.*?)(?<![\w@])(?P<bare>-?)@(?P<key>{_KEY})(?P<suffix>.*)", re.S)
_READERS = {
    **{".bib": "biblatex", ".bibtex": "bibtex", ".json": "csljson", ".ris": "ris"},
    **{".yaml": "markdown", ".yml": "markdown"},
}


class References:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._numbers: dict[str, int] = {}
        counts = {"fig": 0, "tbl": 0}
        for index, caption in enumerate(cell.caption for cell in job.shown.cells):
            if caption and caption.label in self._numbers:
                job.broken.append(Problem("an earlier cell has this label", index, caption.label))
            elif caption and caption.label:
                counts[caption.kind] += 1
                self._numbers[caption.label] = counts[caption.kind]
        self._works = {str(work["id"]): work for work in self._read_bibliography()}

    def name(self, label: str) -> str:
        return f"{self._job.options.caption_names[label[:3]]}\u00a0{self._numbers[label]}"

    def mark(self, text: str, hold: Callable[[str], str], spell: Callable[[str], str]) -> str:
        """`text` with `hold(html)` for each reference. `spell` gives the text of what is held."""

        def refer(found: re.Match[str]) -> str:
            written = found["bracketed"] or found["label"]
            if not written:
                return found[0]
            label = written[0].lower() + written[1:]
            if label not in self._numbers:
                return hold(self._broken(written, "no cell that the report shows has this label"))
            name = str(self._numbers[label]) if found["bare"] else self.name(label)
            return hold(f'<a href="#{label}">{html.escape(name)}</a>')

        def cite(found: re.Match[str]) -> str:
            if found["key"] in self._works:
                cited = [_citation(found["key"], "AuthorInText", "", spell(found["suffix"] or ""))]
                return hold(self._cite(cited, spell(found[0])))
            parts = [_CITED.fullmatch(part) for part in (found["group"] or "").split(";")]
            items = [*filter(None, parts)]
            if len(items) < len(parts):
                return found[0]
            if unknown := [item["key"] for item in items if item["key"] not in self._works]:
                # "[ask @someone]" is no citation.
                if len(unknown) == len(items) and items[0]["prefix"].strip():
                    return found[0]
                return hold(self._broken(unknown[0], "the bibliography has no such entry"))
            cited = [
                _citation(
                    item["key"],
                    "SuppressAuthor" if item["bare"] else "NormalCitation",
                    spell(item["prefix"]).strip(),
                    spell(item["suffix"]),
                )
                for item in items
            ]
            return hold(self._cite(cited, spell(found[0])))

        text = _MENTION.sub(refer, text)
        return _CITATION.sub(cite, text) if self._works else text

    def add_citations(self, document: Node) -> Node:
        """`document` with its citations written out, and the list of works at its end."""
        if not self._works:
            return document
        tools, options = self._job.tools, self._job.options
        works = tools.keep("works.json", json.dumps([*self._works.values()]).encode())
        flags = ["--from=json", "--to=json", "--citeproc", f"--bibliography={works}"]
        if name := options.text("csl"):
            style = self._job.read_option("csl", name, ".csl")
            if re.search(rb"independent-parent|<!ENTITY|rel\s*=\s*.[\w-]*&", style):
                raise Refusal(f"cell 1: csl: {name}: it depends on another style. Name that one")
            flags.append(f"--csl={tools.keep('style.csl', style)}")
        title = options.text("reference-section-title")
        flags += [f"--metadata=reference-section-title:{title}"] if title else []
        cited: Node = json.loads(tools.pandoc(json.dumps(document), *flags))
        return {**cited, "meta": document["meta"]}

    def _read_bibliography(self) -> Iterator[dict[str, Any]]:
        for name in self._job.options.texts("bibliography"):
            content = self._job.read_option("bibliography", name, *_READERS)
            reader = _READERS[PurePath(name).suffix.lower()]
            if reader == "markdown" and not content.startswith(b"---"):
                content = b"---\n" + content + b"\n---\n"
            try:
                works = self._job.tools.pandoc(content, f"--from={reader}", "--to=csljson")
            except Refusal as error:
                raise Refusal(f"cell 1: bibliography: {name}: {error}") from None
            if not json.loads(works):
                raise Refusal(f"cell 1: bibliography: {name}: it has no entries")
            yield from json.loads(works)

    def _cite(self, cited: list[Node], written: str) -> str:
        return self._job.slots.inline([node("Cite", [cited, words(written)])], 20)

    def _broken(self, name: str, reason: str) -> str:
        self._job.broken.append(Problem(reason, self._job.cell, f"@{name}"))
        return f"<strong>?@{html.escape(name)}</strong>"


def _citation(key: str, mode: str, prefix: str, suffix: str) -> Node:
    return {
        "citationId": key,
        "citationPrefix": words(prefix),
        "citationSuffix": words(suffix),
        "citationMode": {"t": mode},
        "citationNoteNum": 0,
        "citationHash": 0,
    }
