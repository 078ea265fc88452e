"""Pandoc's document tree, as JSON."""

import re
from collections.abc import Callable
from typing import Any

Node = dict[str, Any]
#: Makes the nodes that take the place of a slot, from those in it.
Build = Callable[[list[Node]], list[Node]]

SLOT = "nbscribe-slot"
_EMPTY_SLOT = re.compile(rf'<\w+ data-{SLOT}="(\d+)" data-digits="(\d+)"></\w+>')


def node(kind: str, content: Any) -> Node:
    return {"t": kind, "c": content}


def words(text: str) -> list[Node]:
    """`text` as text, whatever markup it holds."""
    pieces = filter(None, re.split(r"([ \t\r\n]+)", text))
    return [node("Str", piece) if piece.strip(" \t\r\n") else {"t": "Space"} for piece in pieces]


def attributes(name: str = "", /, *classes: str, **pairs: str) -> list[Any]:
    return [name, list(classes), [list(pair) for pair in pairs.items()]]


def inlines_of(blocks: list[Node]) -> list[Node]:
    return [item for block in blocks if block["t"] in ("Plain", "Para") for item in block["c"]]


def walk(tree: Any, change: Callable[[Node], list[Node] | None]) -> Any:
    """A copy of `tree`, in which `change` has replaced nodes from the leaves up."""
    if isinstance(tree, dict):
        return {key: walk(item, change) for key, item in tree.items()}
    if not isinstance(tree, list):
        return tree
    result: list[Any] = []
    # Most nodes are words and spaces, for which a call each would take a tenth of a report's time.
    for item in tree:
        if isinstance(item, dict) and "t" in item:
            if isinstance(content := item.get("c"), (list, dict)):
                item = {"t": item["t"], "c": walk(content, change)}
            changed = change(item)
            result += [item] if changed is None else changed
        else:
            result.append(walk(item, change) if isinstance(item, (list, dict)) else item)
    return result


class Slots:
    """Carries what HTML cannot say through pandoc's HTML reader, as numbered elements."""

    def __init__(self) -> None:
        self._builds: list[Build] = []

    def inline(self, nodes: list[Node], digits: int) -> str:
        """HTML for `nodes`, which are about as wide as that many digits."""
        return f'<span {self._add(lambda _: nodes)} data-digits="{digits}"></span>'

    def block(self, nodes: list[Node], digits: int = 0) -> str:
        return f'<div {self._add(lambda _: nodes)} data-digits="{digits}"></div>'

    def around(self, content: str, build: Build) -> str:
        return f"<div {self._add(build)}>{content}</div>"

    def fill(self, item: Node) -> list[Node] | None:
        """For `walk`."""
        if item["t"] not in ("Div", "Span"):
            return None
        (_, _, pairs), content = item["c"]
        number = dict(pairs).get(SLOT)
        return None if number is None else self._builds[int(number)](content)

    def raw(self, html: str) -> list[Node]:
        """Inlines for HTML that pandoc is not to read, with its inline slots filled."""
        pieces = _EMPTY_SLOT.split(html)
        nodes = [node("RawInline", ["html", pieces[0]])]
        for number, after in zip(pieces[1::3], pieces[3::3], strict=True):
            nodes += [*self._builds[int(number)]([]), node("RawInline", ["html", after])]
        return nodes

    def _add(self, build: Build) -> str:
        self._builds.append(build)
        return f'data-{SLOT}="{len(self._builds) - 1}"'


def slots_as_digits(html: str) -> str:
    """For measuring: `html` with as many digits in each slot as that is wide."""
    return _EMPTY_SLOT.sub(lambda slot: "0" * min(int(slot[2]), 200), html)
