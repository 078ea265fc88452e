"""The targets of links within a report. Typst stops at a link that leads nowhere."""

import re
from functools import partial
from urllib.parse import unquote

from .tree import Node, attributes, node, walk

_LONGEST_ADDRESS = 2000


def connect_links(blocks: list[Node], keeps_all: bool) -> list[Node]:
    """Give headings and link targets plain and distinct ids, and make dead links text.

    With `keeps_all`, a link may lead into HTML that the tree does not show.
    """
    ids: dict[str, str] = {}
    wanted: set[str] = set()
    counts: dict[str, int] = {}

    def plain_id(name: str) -> str:
        stem = "-".join(re.findall("[a-z0-9]+", name.lower()))[:30].strip("-")
        stem = stem if stem[:1].isalpha() else f"section-{stem}".strip("-")
        counts[stem] = counts.get(stem, 0) + 1
        return stem if counts[stem] == 1 else f"{stem}_{counts[stem]}"

    def note_link(item: Node) -> None:
        if item["t"] == "Link" and item["c"][2][0].startswith("#"):
            wanted.add(_key(item["c"][2][0][1:]))

    def rename(item: Node) -> list[Node] | None:
        if item["t"] == "Header":
            name = item["c"][1][0]
            item["c"][1][0] = plain_id(name)
            ids.setdefault(_key(name), item["c"][1][0])
            # A table of contents would repeat the anchors in a heading.
            anchors: list[Node] = []
            item["c"][2] = walk(item["c"][2], partial(_take_anchor, anchors))
            return [node("Plain", anchors), item] if anchors else None
        if is_anchor(item):
            key = _key(item["c"][0][0])
            if key not in wanted or key in ids:
                return []
            ids[key] = plain_id(key)
            return [node("Span", [attributes(ids[key]), []])]
        return None

    def relink(item: Node) -> list[Node] | None:
        if item["t"] == "Link" and not 0 < len(item["c"][2][0]) <= _LONGEST_ADDRESS:
            return list(item["c"][1])
        if item["t"] == "Link" and (target := item["c"][2])[0].startswith("#"):
            if name := ids.get(_key(target[0][1:])):
                target[0] = f"#{name}"
            elif not keeps_all:
                return list(item["c"][1])
        return None

    walk(blocks, note_link)
    connected: list[Node] = walk(walk(blocks, rename), relink)
    return connected


def is_anchor(item: Node) -> bool:
    return bool(item["t"] == "Span" and item["c"][0][0] and not item["c"][1])


def _take_anchor(taken: list[Node], item: Node) -> list[Node] | None:
    if not is_anchor(item):
        return None
    taken.append(item)
    return []


def _key(name: str) -> str:
    """JupyterLab keeps a heading's capitals in its id, and GitHub does not."""
    name = unquote(name)
    return name if name.startswith(("fig-", "tbl-")) else name.lower()
