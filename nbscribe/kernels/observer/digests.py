"""The digest of a file or a folder that a result rests on. Exports and the server use it too.

A record names each by its path from the notebook's folder, with forward slashes: `data/a.csv`
is a file, `data/` is the list of what that folder holds, and `data//*.csv` is the part of that
list which matches a pattern. `data///*.csv` also covers what those files hold. The notebook's
own folder is `./`.
"""

from __future__ import annotations

import fnmatch
import hashlib
import os
import stat
import time
from functools import lru_cache
from typing import NamedTuple

#: A larger file is known by its size and time, so that a copy of it counts as changed.
MAX_HASHED_MB = 256
MAX_LISTED = 100_000

_LENGTH = 16
_CHUNK = 1 << 20
#: File times are so coarse that a file this young may change again under the same time.
_UNSETTLED_NS = 2_000_000_000


class Revision(NamedTuple):
    """What differs after any write to a file."""

    inode: int
    size: int
    written: int
    touched: int


def split_name(name: str) -> tuple[str, str | None]:
    """The path in a recorded name, and the pattern of its list if it is a folder."""
    path, mark, pattern = name.partition("//")
    return (path, pattern or "*") if mark or name.endswith("/") else (name, None)


def is_hidden(name: str) -> bool:
    return name == "__pycache__" or (name.startswith(".") and name not in (".", ".."))


def revision_of(path: str) -> Revision | None:
    """`None` for all but a regular file: reading a pipe or a device might never end."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    if not stat.S_ISREG(status.st_mode):
        return None
    return Revision(status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


def digest_of(folder: str, name: str) -> str | None:
    """The digest of what a record calls `name`, or `None` if it is missing or unreadable."""
    relative, pattern = split_name(name)
    path = os.path.join(folder, relative)
    try:
        if pattern is not None:
            return _of_list(path, pattern)
        revision = revision_of(path)
        if revision is None:
            return None
        is_settled = abs(time.time_ns() - revision.written) > _UNSETTLED_NS
        return (_remembered if is_settled else _of_file)(path, revision)
    except (OSError, ValueError):
        return None


def _of_file(path: str, revision: Revision) -> str:
    if revision.size > MAX_HASHED_MB * 1_000_000:
        return _of_text(f"{revision.size} {revision.written}")
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        for _ in range(revision.size // _CHUNK + 1):
            digest.update(file.read(_CHUNK))
    return digest.hexdigest()[:_LENGTH]


_remembered = lru_cache(maxsize=4096)(_of_file)


def _of_list(path: str, pattern: str) -> str:
    """Notebooks are left out unless the pattern asks for them, as frozen copies come and go."""
    names, room = [], MAX_HASHED_MB * 1_000_000
    has_contents, pattern = pattern.startswith("/"), pattern.lstrip("/")
    with os.scandir(path) as entries:
        for count, entry in enumerate(entries):
            if count >= MAX_LISTED:
                return _of_text(str(os.stat(path).st_mtime_ns))
            is_notebook = entry.name.endswith(".ipynb") and "ipynb" not in pattern
            if is_hidden(entry.name) or is_notebook:
                continue
            if entry.is_dir() if pattern == "**" else fnmatch.fnmatch(entry.name, pattern):
                names.append(entry.name)
    parts = sorted(names)
    for name in sorted(names) if has_contents else ():
        # A link may lead out of the folders that the server is allowed to read.
        file = os.path.join(path, name)
        if not os.path.islink(file) and (revision := revision_of(file)):
            room -= revision.size
            parts.append(
                str(digest_of(path, name) if room > 0 else (revision.size, revision.written))
            )
    return _of_text("/".join(parts))


def _of_text(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:_LENGTH]
