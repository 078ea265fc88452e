"""Makes one report. The cells become HTML, pandoc reads that, and a medium writes the file."""

import json
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode

from nbscribe.reports.frontmatter import front_matter_of
from nbscribe.reports.problems import Problem
from nbscribe.reports.shown import Shown
from nbscribe.verdict import Judge, refuse_conflicts

from .anchors import connect_links
from .body import Body
from .errors import Refusal
from .files import Files
from .job import Job
from .media.medium import Medium, Paged
from .media.pdf import Pdf
from .media.web import WebPage
from .media.word import Word
from .options import Options
from .references import References
from .tools import Tools, find_pandoc
from .tree import Node, node, walk, words
from .unhonoured import unhonoured

MEDIA: dict[str, Callable[[Job], Medium]] = {"pdf": Pdf, "docx": Word, "html": WebPage}


@dataclass(frozen=True)
class Report:
    content: bytes
    warnings: list[Problem]


def make_report(
    notebook: NotebookNode,
    kind: str,
    files: Files,
    *,
    name: str,
    is_draft: bool = False,
    on_step: Callable[[str], None] = lambda step: None,
) -> Report:
    """`notebook` as one of `MEDIA`. It runs no code. Raises `Failure`."""
    find_pandoc()
    refuse_conflicts(notebook)
    judge = Judge(notebook, files)
    front_matter = front_matter_of(notebook, judge)
    if front_matter.error:
        raise Refusal(str(front_matter.error))
    shown = Shown(notebook.cells, front_matter, kind)
    options = Options(shown.options, notebook.metadata)
    with tempfile.TemporaryDirectory(prefix="nbscribe-") as folder:
        job = Job(options, shown, files, Tools(Path(folder)), doubts=front_matter.doubts)
        medium = MEDIA[kind](job)
        on_step("cells")
        references = References(job)
        try:
            html = Body(notebook, judge, job, medium, references).write()
            errors = list(dict.fromkeys(job.doubts + job.broken))
            if errors and not is_draft:
                raise Refusal(_remedy(job), errors)
            on_step("layout")
            document = _read(html, job, medium)
        except RecursionError:
            raise Refusal("its HTML or markdown is nested too deeply") from None
        if errors:
            document["blocks"].insert(0, _draft_notice(errors))
        document["meta"] = _title_block(document["blocks"], options, name)
        _close_up_headings(document["blocks"])
        document = references.add_citations(document)
        on_step("file")
        content = medium.write(document)
    warnings = errors + options.warnings + shown.warnings + job.warnings + _formula_warnings(job)
    warnings += unhonoured(notebook.cells, shown)
    return Report(content, list(dict.fromkeys(warnings)))


def _remedy(job: Job) -> str:
    remedies = ["bring the results up to date (Update Results, or --execute)"] if job.doubts else []
    remedies += ["mend the references"] if job.broken else []
    return f"no report was written: {' and '.join(remedies)}, or ask for a draft (--draft)"


def _read(html: str, job: Job, medium: Medium) -> Node:
    def fill(item: Node) -> list[Node] | None:
        filled = job.slots.fill(item)
        is_wrapper = item["t"] == "Div" or (item["t"] == "Span" and not item["c"][0][0])
        if filled is None and is_wrapper and (is_paged or not item["c"][0][2]):
            filled = item["c"][1]
        return filled if filled is None or item["t"] == "Span" else _as_paragraphs(filled)

    is_paged = isinstance(medium, Paged)
    reader = "--from=html-auto_identifiers"
    document: Node = json.loads(job.tools.pandoc(html, reader, "--to=json", "--preserve-tabs"))
    blocks = _as_paragraphs(walk(document["blocks"], fill))
    return {**document, "blocks": connect_links(blocks, keeps_all=not is_paged)}


def _as_paragraphs(blocks: list[Node]) -> list[Node]:
    return [node("Para", block["c"]) if block["t"] == "Plain" else block for block in blocks]


def _title_block(blocks: list[Node], options: Options, name: str) -> dict[str, Node]:
    """Pandoc's metadata. With no title, a first heading that stands above all others becomes it."""
    texts = {key: options.text(key) for key in ("title", "subtitle", "abstract")}
    texts |= {"date": options.date, "lang": options.lang, "toc-title": options.toc_title}
    texts["pagetitle"] = texts["title"] or name
    meta = {key: node("MetaInlines", words(text)) for key, text in texts.items() if text}
    if options.authors:
        meta["author"] = node("MetaList", [node("MetaInlines", words(a)) for a in options.authors])
    tops = [block for block in blocks if block["t"] == "Header" and block["c"][0] == 1]
    if "title" not in meta and len(tops) == 1 and any(tops[0] is block for block in blocks[:2]):
        meta["title"] = node("MetaInlines", tops[0]["c"][2])
        del meta["pagetitle"]
        # Links to it still need a place to go.
        blocks[blocks.index(tops[0])] = node("Plain", [node("Span", [tops[0]["c"][1], []])])
    return meta


def _close_up_headings(blocks: list[Node]) -> None:
    """Or sections would be numbered from 0.1."""
    headings = [block["c"] for block in blocks if block["t"] == "Header"]
    shift = min((heading[0] for heading in headings), default=1) - 1
    for heading in headings:
        heading[0] -= shift


def _draft_notice(errors: list[Problem]) -> Node:
    text = f"Draft. Results or references that are missing, failed or outdated: {len(errors)}."
    return node("Para", [node("Strong", words(text))])


def _formula_warnings(job: Job) -> list[Problem]:
    return [
        Problem(
            "this formula is shown as its TeX", job.sources.get(tex), " ".join(tex.split())[:80]
        )
        for entry in job.tools.warnings
        if entry["type"] == "CouldNotConvertTeXMath" and (tex := entry["contents"])
    ]
