"""Keeps links to a heading working, whatever value the heading shows."""

import re
from itertools import pairwise

from nbscribe.syntax.places import PARSER

from .escaping import entity


def add_anchors(written: str, source: str) -> str:
    """`written`, in which each heading that holds an expression has the id that JupyterLab gives.

    That comes from the heading's line in `source`, which has the same lines.
    """
    lines, source_lines = written.split("\n"), source.split("\n")
    tokens = PARSER.parse(written) if re.search("#|[=-]$", written, re.MULTILINE) else []
    for opener, inline in pairwise(tokens):
        if opener.type != "heading_open" or not inline.map or inline.map[0] >= len(lines):
            continue
        row = inline.map[0]
        if "<<" in source_lines[row] and source_lines[row] != lines[row]:
            name = re.sub(r"[^\w.-]", lambda char: entity(char[0]), _id_of(source_lines[row]))
            head, text, tail = lines[row].rpartition(inline.content.split("\n")[0])
            lines[row] = f'{head}{text}<span id="{name}"></span>{tail}' if text else lines[row]
    return "\n".join(lines)


def without_anchor(heading: str) -> str:
    return re.sub(r'<span id="[^"]*"></span>', "", heading)


def _id_of(line: str) -> str:
    children = (child for token in PARSER.parse(line.strip()) for child in token.children or [])
    texts = (child.content for child in children if child.type in ("text", "code_inline"))
    return "".join(texts).replace(" ", "-")
