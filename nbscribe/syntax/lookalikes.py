"""The twin of src/core/expressions/lookalikes.ts."""

import re
from dataclasses import dataclass
from typing import Literal

from .candidates import find_candidates
from .places import locate

_MAX_WRAPPED_LENGTH = 300


@dataclass(frozen=True, order=True)
class Lookalike:
    start: int
    text: str
    reason: Literal["wrapped", "markup"]


def find_lookalikes(source: str) -> list[Lookalike]:
    """What is shaped like an expression but is never evaluated. Code and comments are left out."""
    if "<<" not in source:
        return []
    candidates = find_candidates(source)
    rest = list(source)
    for found in candidates:
        rest[found.start : found.end] = "x" * len(found.text)
    joined = re.sub(r"\r?\n(?![ \t]*\r?\n)", lambda end: " " * len(end[0]), "".join(rest))
    wrapped = [
        found
        for found in find_candidates(joined)
        if len(text := source[found.start : found.end]) <= _MAX_WRAPPED_LENGTH
        and "\n" in text
        and not re.search(r"<<.*>>", text)
    ]
    places, wrapped_places = locate(source, candidates), locate(source, wrapped)
    in_markup = (found for index, found in enumerate(candidates) if index not in places)
    in_prose = (found for index, found in enumerate(wrapped) if wrapped_places.get(index))
    return sorted(
        [Lookalike(found.start, found.text, "markup") for found in in_markup]
        + [Lookalike(found.start, source[found.start : found.end], "wrapped") for found in in_prose]
    )
