"""Renders the reStructuredText cells of a notebook as one document, and cuts that apart again."""

import io
import re
import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from bs4 import BeautifulSoup, Comment, Tag
from bs4.element import PageElement
from docutils import nodes
from docutils.core import publish_parts
from docutils.parsers.rst import Parser, roles
from docutils.transforms import Transform
from docutils.writers.html5_polyglot import Writer
from nbformat import NotebookNode

from nbscribe.reports.outline import REST_MIMES, raw_format, read_outline, rest_title, with_depths
from nbscribe.reports.problems import Problem

_SETTINGS = {
    # A stranger's notebook must read no file or address, nor a docutils.conf beside it.
    "_disable_config": True,
    "file_insertion_enabled": False,
    "raw_enabled": False,
    "doctitle_xform": False,
    "docinfo_xform": False,
    "halt_level": 5,
    "initial_header_level": 1,
    "math_output": "MathML",
    "syntax_highlight": "short",
    "embed_stylesheet": False,
    "traceback": True,
}


@dataclass
class Part:
    """One cell's share of the document."""

    #: What a reStructuredText cell shows.
    elements: list[PageElement] = field(default_factory=list)
    #: For each heading of a markdown cell, the ids that references to it use.
    anchors: list[list[str]] = field(default_factory=list)


def is_rest(cell: NotebookNode) -> bool:
    return raw_format(cell) in REST_MIMES


def render_rest(cells: Sequence[NotebookNode]) -> list[Part]:
    """A part for each cell. Markdown headings are titles too, so references can reach them."""
    parts = [Part() for _ in cells]
    if not any(map(is_rest, cells)):
        return parts
    mark = secrets.token_hex(8)
    sources = []
    for index, headings in enumerate(read_outline(cells, REST_MIMES)):
        if is_rest(cells[index]):
            # The empty comment keeps an indented first line out of the marker.
            sources += [f".. {mark} {index}", "..", with_depths(cells[index], headings)]
        elif headings:
            titles = [rest_title(_literal(heading.text), heading.depth) for heading in headings]
            sources += [f".. {mark} {index}", *titles]
    body = _publish("\n\n".join(sources))
    index = 0
    for element in _flatten(body):
        if isinstance(element, Comment):
            if element.strip().startswith(mark):
                index = int(element.split()[1])
        elif is_rest(cells[index]):
            parts[index].elements.append(element)
        elif isinstance(element, Tag) and element.has_attr("data-title"):
            parts[index].anchors.append([str(tag["id"]) for tag in element.select("[id]")])
        elif isinstance(element, Tag) and "system-message" in element.get_attribute_list("class"):
            # Those about references come last, whichever cell is.
            parts[index].elements.append(element)
    return parts


def take_mistakes(parts: Sequence[Part]) -> list[Problem]:
    """Remove the messages that docutils wrote into `parts`, and give them as problems."""
    roots = [BeautifulSoup("", "html.parser") for _ in parts]
    cells = {}
    for index, (root, part) in enumerate(zip(roots, parts, strict=True)):
        root.extend(part.elements)
        for link in root.select("a:has(> .problematic)"):
            cells[str(link.get("href")).removeprefix("#")] = index
            link.unwrap()
    problems = []
    for index, (root, part) in enumerate(zip(roots, parts, strict=True)):
        for message in root.select(".system-message"):
            reason = " ".join(" ".join(it.get_text() for it in message("p")[1:2]).split())
            problems.append(Problem(f"reST: {reason}", cells.get(str(message.get("id")), index)))
            # What docutils could not read is the author's text, and stays.
            message.replace_with(*message("pre"), "")
        part.elements = list(root.contents)
    return problems


def _literal(text: str) -> str:
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", re.sub(r"[*`]", "", text).strip() or "-")


def _publish(source: str) -> BeautifulSoup:
    roles.register_local_role("ref", _ref_role)
    settings = {**_SETTINGS, "warning_stream": io.StringIO()}
    # Docutils 0.22 renamed the argument that takes a writer's name; an instance suits all.
    parts = publish_parts(
        source, "notebook", parser=_Parser(), writer=Writer(), settings_overrides=settings
    )
    return BeautifulSoup(parts["body"], "html.parser")


def _flatten(body: BeautifulSoup) -> list[PageElement]:
    """Sections span cells, so they go; each title takes the ids of its section."""
    for section in body.select("section.system-messages"):
        section.replace_with(*section.select(".system-message"))
    for section in body.select("section"):
        title = section.find(re.compile("^(h[1-6]|p)$"), recursive=False)
        if isinstance(title, Tag):
            title["data-title"] = ""
            for label in title.find_previous_siblings("span"):
                title.insert(0, label)
            if section.has_attr("id"):
                title.insert(0, body.new_tag("span", id=str(section["id"])))
        section.unwrap()
    # A label at the end of a cell belongs to the title that the next begins with.
    for label in reversed(body.find_all("span", class_="target", recursive=False)):
        following = label.find_next_sibling(True)
        if isinstance(following, Tag) and following.has_attr("data-title"):
            following.insert(0, label)
    return list(body.contents)


def _ref_role(
    name: str, rawtext: str, text: str, *_: Any, **__: Any
) -> tuple[list[nodes.reference], list[nodes.reference]]:
    """Sphinx's `:ref:`, as `label` or `text <label>`."""
    match = re.fullmatch(r"(.+?)\s*<([^<>]+)>", text, re.DOTALL)
    shown, label = match.groups() if match else (text, text)
    name = nodes.fully_normalize_name(label)
    return [nodes.reference(rawtext, nodes.unescape(shown), refname=name, untitled=not match)], []


class _TitleReferences(Transform):
    """Has a bare `:ref:` read as the title of the section that its label stands before."""

    # Before docutils moves labels onto what follows them.
    default_priority = 200

    def apply(self) -> None:
        titles = {}
        for target in self.document.findall(nodes.target):
            following = target.next_node(
                lambda node: not isinstance(node, nodes.Invisible | nodes.Text),
                descend=False,
                ascend=True,
            )
            if isinstance(following, nodes.section):
                titles.update(dict.fromkeys(target["names"], following[0].astext()))
        for reference in self.document.findall(nodes.reference):
            if reference.get("untitled") and reference["refname"] in titles:
                reference[:] = [nodes.Text(titles[reference["refname"]])]


class _Parser(Parser):
    def get_transforms(self) -> list[type[Transform]]:
        return [*super().get_transforms(), _TitleReferences]
