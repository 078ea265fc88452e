"""Finding the values that another editor has deleted from a file, as VS Code does on saving."""

from contextlib import suppress

from nbscribe.origin import NO_CODE, CodeAbove, places_of
from nbscribe.scrub.store import Json
from nbscribe.syntax.tokenizer import find_expressions
from nbscribe.values import expressions_enabled, is_stored_value, origin_of

from .content import MALFORMED, NotANotebookError, parse
from .errors import DamagedError, NoSuchCheckpointError
from .store import MEGABYTE, History

_MAX_VERSIONS = 30
_MAX_BYTES = 200 * MEGABYTE


def find_lost_values(history: History) -> list[Json]:
    """Each has the expression's `text`, its stored `value`, and in `above` its current origin."""
    content = history.read_file()
    missing = _missing(parse(content))
    found: list[Json] = []
    room = _MAX_BYTES
    for rank, entry in enumerate(reversed(history.entries()[-_MAX_VERSIONS:])):
        if not missing or room < 0:
            break
        room -= entry.size
        with suppress(DamagedError, NoSuchCheckpointError, NotANotebookError, *MALFORMED):
            version = history.read(entry.id)
            if rank == 0 and version == content and entry.label.kind != "safety":
                # It was saved here as it is, so its values were cleared on purpose.
                return []
            values = _values(parse(version))
            for text, above in list(missing):
                origins = filter(above.accepts, (above.whole, above.headless, NO_CODE))
                if value := next(filter(None, (values.get((text, it)) for it in origins)), None):
                    found.append({"text": text, "above": above.whole, "value": value})
                    del missing[text, above]
    return found


def _missing(notebook: Json) -> dict[tuple[str, CodeAbove], None]:
    cells = notebook["cells"] if expressions_enabled(notebook) else []
    return dict.fromkeys(
        (expression.text, place.prose)
        for cell, place in zip(cells, places_of(cells), strict=True)
        if cell.get("cell_type") == "markdown"
        for expression in find_expressions(cell.get("source", ""))
        if expression.text not in cell.get("attachments", {})
    )


def _values(notebook: Json) -> dict[tuple[str, str], Json]:
    """By expression and origin. One with no origin goes by the code that was saved with it."""
    cells = notebook["cells"]
    return {
        (text, origin_of(value) or place.prose.whole): value
        for cell, place in zip(cells, places_of(cells), strict=True)
        for text, value in cell.get("attachments", {}).items()
        if is_stored_value(value)
    }
