"""The twin of `findConflicts` in src/core/align/conflicts.ts, where the rules are explained."""

import re

_MARKER = re.compile(r"(<{7,}|={7,}|>{7,}|\|{7,})(?: ([^\r\u2028\u2029]*))?\r?")
_UNRESOLVED = " [unresolved]"
# In JavaScript a line also ends at these.
_START, _END = r"(?<![^\n\r\u2028\u2029])", r"(?![^\n\r\u2028\u2029])"
_QUOTED = {
    "markdown": re.compile(
        rf"{_START}[ \t]*(`{{3,}}(?=[^`\n]*{_END})|~{{3,}}).*?(?:\n[ \t]*\1[`~]*[ \t\r]*{_END}|\Z)"
        r"|<pre\b.*?(?:</pre>|\Z)|<!--.*?(?:-->|\Z)",
        re.ASCII | re.DOTALL | re.IGNORECASE,
    ),
    "code": re.compile(r"\A\s*%%.*|(\"\"\"|''').*?(?:\1|\Z)", re.DOTALL),
}
_ALL = re.compile(".+", re.DOTALL)


def has_conflict(source: str, cell_type: str) -> bool:
    """Whether a cell's source has an unresolved conflict. Markers that it quotes are none."""
    if "<" * 7 not in source:
        return False
    quotes = _QUOTED.get(cell_type, _ALL).finditer(source)
    quote = next(quotes, None)
    # The length of the open conflict's markers, or 0.
    size, is_in_theirs, end = 0, False, -1
    for line in source.split("\n"):
        start = end + 1
        end = start + len(line)
        while quote and quote.end() <= start:
            quote = next(quotes, None)
        marker = _MARKER.fullmatch(line)
        if not marker or size not in (0, len(marker[1])):
            continue
        is_example = (
            quote and quote.start() <= start and not (marker[2] or "").endswith(_UNRESOLVED)
        )
        if line[0] == "<" and not is_example:
            size, is_in_theirs = len(marker[1]), False
        elif line[0] == "=" and size:
            is_in_theirs = True
        elif line[0] == ">" and is_in_theirs:
            return True
    return False
