"""Which code had run when a result was computed. The twin of src/core/results/origin.ts."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from nbscribe.captions import prose_of
from nbscribe.syntax.celloptions import read_flag, read_options
from nbscribe.trust.digest import digest
from nbscribe.values import (
    ORIGIN_MIME,
    VALUE_MIME,
    is_origin_output,
    is_stored_value,
    join_lines,
    origin_fields,
)

NO_CODE = "none"
#: The result is not what a new kernel would give, although the code may be the same.
DISORDERED = "disordered"
#: A run from the top fails above the result.
STOPPED = "stopped"

LAST_TAG = "evaluate-last"
SKIP_TAG = "skip-execution"

_VERSION = 1
_LENGTH = 16
_FRONT_MATTER = re.compile(r"\s*---[ \t]*\r?\n(.*?\n)(?:---|\.\.\.)[ \t]*(?:\r?\n|\Z)", re.DOTALL)
_EXECUTE = re.compile(r"^execute:(.*\n(?:[ \t#].*\n|\r?\n)*)", re.MULTILINE)
_EVAL = re.compile(r"""(?:^[ \t]+|[{,][ \t]*)eval:[ \t]*["']?(\w+)""", re.MULTILINE)

Cell = Mapping[str, Any]


@dataclass(frozen=True)
class Origin:
    """What is stored with a result."""

    #: The digest of the code that had run, or a word that matches no code.
    code: str
    #: The digest of each file that the result rests on, by its name.
    files: Mapping[str, str]


@dataclass(frozen=True)
class CodeAbove:
    """The origins that are current at one place in a notebook."""

    whole: str = NO_CODE
    headless: str = NO_CODE
    #: For text above the first code cell: its origin from releases that evaluated it there.
    in_place: str | None = None

    def accepts(self, code: str) -> bool:
        return code in (self.whole, self.headless, self.in_place)


@dataclass(frozen=True)
class Place:
    """What is current for the results of one cell."""

    outputs: CodeAbove
    #: For the values in its text or its caption.
    prose: CodeAbove
    #: Whether those are evaluated after the last code cell.
    is_last: bool
    #: Whether a headless run leaves the cell out.
    is_skipped: bool


def extend_origin(origin: str, cell: Cell) -> str:
    """The origin once `cell` has run as well."""
    code = _code_of(cell)
    return digest(origin + digest(code))[:_LENGTH] if code else origin


def places_of(cells: Sequence[Cell]) -> list[Place]:
    *aboves, end = code_above([*cells, {}])
    places = []
    is_top = True
    for cell, above, is_skipped in zip(cells, aboves, _skips(cells), strict=True):
        # papermill puts its cell at the very top of a notebook that declares no parameters.
        is_top = is_top and (not _code_of(cell) or _has_tag(cell, "injected-parameters"))
        own = CodeAbove(extend_origin(above.whole, cell), extend_origin(above.headless, cell))
        is_summary = is_top and cell.get("cell_type") != "code"
        is_last = is_summary or _has_tag(cell, LAST_TAG)
        prose = replace(end, in_place=above.whole if is_summary else None) if is_last else own
        places.append(Place(own, prose, is_last, is_skipped))
    return places


def code_above(cells: Iterable[Cell]) -> Iterator[CodeAbove]:
    """For each cell, the code above it."""
    cells = list(cells)
    above = CodeAbove()
    for cell, is_skipped in zip(cells, _skips(cells), strict=True):
        yield above
        headless = above.headless if is_skipped else extend_origin(above.headless, cell)
        above = CodeAbove(extend_origin(above.whole, cell), headless)


def value_origin(attachment: object) -> Origin | None:
    """`None` for a value that does not say where it came from."""
    return _read(attachment.get(VALUE_MIME) if isinstance(attachment, dict) else None)


def outputs_origin(cell: Cell) -> Origin | None:
    """`None` for outputs that do not say where they came from, or say so in a later version."""
    for output in filter(is_origin_output, cell.get("outputs", [])):
        entry = output["data"][ORIGIN_MIME]
        if isinstance(entry, dict) and entry.get("version") == _VERSION:
            return _read(entry)
    return None


def origin_output(origin: Origin) -> dict[str, Any]:
    """The output that says where a cell's other outputs came from."""
    # The empty text is what tools without nbscribe show, in place of a warning.
    entry = {**origin_fields(origin.code, origin.files), "version": _VERSION}
    data = {ORIGIN_MIME: entry, "text/plain": ""}
    return {"output_type": "display_data", "data": data, "metadata": {}}


def forget_files(cells: Iterable[Cell], names: set[str]) -> None:
    """Take these files out of the origin of every result."""
    for cell in cells if names else ():
        values = filter(is_stored_value, prose_of(cell)[1].values())
        outputs = filter(is_origin_output, cell.get("outputs", []))
        entries = [it[VALUE_MIME] for it in values] + [it["data"][ORIGIN_MIME] for it in outputs]
        for entry in entries:
            if (origin := _read(entry)) and not names.isdisjoint(origin.files):
                del entry["files"]
                kept = {name: it for name, it in origin.files.items() if name not in names}
                entry.update(origin_fields(origin.code, kept))


def _read(entry: object) -> Origin | None:
    if not isinstance(entry, dict) or not isinstance(entry.get("origin"), str):
        return None
    files = entry["files"].items() if isinstance(entry.get("files"), dict) else ()
    return Origin(entry["origin"], {name: it for name, it in files if isinstance(it, str)})


def _skips(cells: Sequence[Cell]) -> Iterator[bool]:
    """For each cell, whether a headless run leaves it out."""
    first = next((cell for cell in cells if not _has_tag(cell, "injected-parameters")), {})
    front = _FRONT_MATTER.match("" if _code_of(first) else join_lines(first.get("source")))
    execute = front and _EXECUTE.search(front[1])
    option = execute and _EVAL.search(execute[1])
    by_default = not option or read_flag(option[1]) is not False
    for cell in cells:
        code = _code_of(cell)
        own = read_flag(read_options(code)[0].get("eval")) if "eval" in code else None
        is_evaluated = not code or (by_default if own is None else own)
        yield _has_tag(cell, SKIP_TAG) or not is_evaluated


def _code_of(cell: Cell) -> str:
    """Editors vary in what this leaves out."""
    if cell.get("cell_type") != "code":
        return ""
    return join_lines(cell.get("source")).rstrip(" \t\r\n").replace("\r\n", "\n")


def _has_tag(cell: Cell, tag: str) -> bool:
    tags = cell.get("metadata", {}).get("tags")
    return isinstance(tags, list) and tag in tags
