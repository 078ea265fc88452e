"""What can be told of a notebook's copies of data with no kernel."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import PurePosixPath

from nbscribe.embedded.entries import decode, is_entry, to_bytes
from nbscribe.embedded.mirror import items_named
from nbscribe.embedded.savedfile import Item
from nbscribe.inputs import InputFiles
from nbscribe.trust.digest import digest

_LENGTH = 16
_COMMENT = re.compile(r"^[ \t]*#.*", re.MULTILINE)
_MODULE_ALIAS = re.compile(r"\bnbscribe[ \t]+as[ \t]+(\w+)")
_IMPORTED = re.compile(r"\bfrom nbscribe import (?:\([^)]*?|.*?)\b(open)\b(?: as (\w+))?")
_LITERAL = r"""\s*(?:name\s*=\s*)?r?["']([^"'\\\n]+)["']\s*[,)]"""


def copy_digest(items: Sequence[Item], name: str) -> str | None:
    """The digest of what `nbscribe.open` finds under `name`; `None` if it would fail."""
    entries = [item.entry for item in items_named(items, name)]
    if not entries or not is_entry(entry := entries[0]) or any(it != entry for it in entries):
        return None
    with suppress(ValueError, RecursionError):
        return digest(decode(entry) if entry["type"] == "json" else entry["content"])[:_LENGTH]
    return None


def stale_copies(
    sources: Sequence[str], items: Sequence[Item], files: InputFiles
) -> Iterator[tuple[int, str]]:
    """Each name whose file differs from the copy that is opened, after the index of its source."""
    for name, index in _opened(sources, items).items():
        found = items_named(items, name)
        if found and is_entry(found[0].entry) and (on_disk := files.digest(name)):
            with suppress(ValueError):
                if not hashlib.sha256(to_bytes(found[0].entry)).hexdigest().startswith(on_disk):
                    yield index, name


def _opened(sources: Sequence[str], items: Sequence[Item]) -> dict[str, int]:
    """The names that the code may pass to `nbscribe.open`, each with the first source that does."""
    sources = [_COMMENT.sub("", source) for source in sources]
    code = "\n".join(sources)
    functions = [rf"{module}\.open" for module in ("nbscribe", *_MODULE_ALIAS.findall(code))]
    functions += [alias or name for name, alias in _IMPORTED.findall(code)]
    call = re.compile(rf"(?<![\w.])(?:{'|'.join(functions)})\((?:{_LITERAL})?")
    computed = set(re.findall(rf"\bdata\({_LITERAL}", code))
    # A name that the code works out may be that of any embedded file, or of an attachment that it
    # mentions. Other attachments are mostly pasted pictures, which share their names with anything.
    possible = [
        item.name
        for item in items
        if is_entry(item.entry) and item.name not in computed
        if (item.name in code if item.is_attachment else item.entry["type"] == "bytes")
    ]
    names: dict[str, int] = {}
    for index, source in enumerate(sources):
        for literal in dict.fromkeys(call.findall(source)):
            for name in [PurePosixPath(literal).as_posix()] if literal else possible:
                names.setdefault(name, index)
    return names
