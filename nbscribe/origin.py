"""Which code had run when a value was computed. The twin of src/core/expressions/origin.ts."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from nbscribe.trust.digest import digest
from nbscribe.values import join_lines, origin_of

NO_CODE = "none"

_SKIP_TAG = "skip-execution"
_LENGTH = 16
_REASONS = {
    "disordered": "it was computed before the code above it had run in order",
    "stopped": "the last run stopped above it",
}
_OTHER_CODE = "the code above it is not the code that had run when it was computed"


@dataclass(frozen=True)
class CodeAbove:
    """The origins that are current at one place in a notebook."""

    whole: str = NO_CODE
    headless: str = NO_CODE

    def why_outdated(self, attachment: object) -> str | None:
        """`None` for a value that is current, or that has no origin."""
        origin = origin_of(attachment)
        if origin is None or origin in (self.whole, self.headless):
            return None
        return f"its value is outdated: {_REASONS.get(origin, _OTHER_CODE)}"


def extend_origin(origin: str, cell: Mapping[str, Any]) -> str:
    """The origin once `cell` has run as well."""
    code = join_lines(cell.get("source")).rstrip(" \t\r\n").replace("\r\n", "\n")
    is_code = code and cell.get("cell_type") == "code"
    return digest(origin + digest(code))[:_LENGTH] if is_code else origin


def code_above(cells: Iterable[Mapping[str, Any]]) -> Iterator[CodeAbove]:
    """For each cell, the code above it."""
    above = CodeAbove()
    for cell in cells:
        yield above
        tags = cell.get("metadata", {}).get("tags")
        is_skipped = isinstance(tags, list) and _SKIP_TAG in tags
        headless = above.headless if is_skipped else extend_origin(above.headless, cell)
        above = CodeAbove(extend_origin(above.whole, cell), headless)
