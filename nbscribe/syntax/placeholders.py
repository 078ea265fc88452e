"""The twin of src/core/expressions/placeholders.ts."""

import re
from collections.abc import Sequence
from typing import Protocol


class Span(Protocol):
    @property
    def start(self) -> int: ...
    @property
    def end(self) -> int: ...


class Placeholders:
    """Stand-ins for expressions that differ from everything in `source`."""

    def __init__(self, source: str) -> None:
        used = set(re.findall("[\ue000-\uf8ff]", source))
        free = (chr(point) for point in range(0xE000, 0xF8FF) if chr(point) not in used)
        self._mark = next(free, "\uf8ff")
        self._pattern = re.compile(f"{self._mark}([0-9]{{1,9}}){self._mark}")

    def at(self, index: int) -> str:
        return f"{self._mark}{index}{self._mark}"

    def mask(self, source: str, expressions: Sequence[Span]) -> str:
        """`source` with each expression swapped for its stand-in; `split` takes it apart."""
        pieces = []
        start = 0
        for index, expression in enumerate(expressions):
            pieces += [source[start : expression.start], self.at(index)]
            start = expression.end
        return "".join(pieces) + source[start:]

    def indices(self, masked: str) -> list[int]:
        return [int(index) for index in self._pattern.findall(masked)]

    def split(self, masked: str) -> list[str | int]:
        """The pieces of masked text: strings, with an index for each stand-in between them."""
        pieces = self._pattern.split(masked)
        return [int(piece) if i % 2 else piece for i, piece in enumerate(pieces)]
