"""Finding the files that may hold a project's options. The page parses them."""

import os
import re
from pathlib import Path

# As in src/core/scrub/projectfile.ts.
PROJECT_FILES = ("nbscribe.toml", "pyproject.toml")
REPOSITORY_MARKERS = (".git", ".hg", ".jj")
MAX_BYTES = 1_000_000

_SCRUBS = re.compile(r"^[^#\n]*\bscrub-on-save\W*=\s*true", re.MULTILINE)
_STORES_NOTHING = re.compile(r"^[^#\n]*\bstore-outputs\W*=\s*false", re.MULTILINE)


def project_files(folder: Path, root: Path) -> list[dict[str, str]]:
    """Each candidate from `folder` up to its repository's top or `root`, nearest first.

    One that cannot be read has a `problem` in place of its `text`.
    """
    return [
        {"path": file.relative_to(root).as_posix(), **_read(file)}
        for file in _candidates(folder, repository_of(folder, root) or root)
    ]


def repository_of(folder: Path, root: Path | None = None) -> Path | None:
    """The top of the repository that `folder` is in, unless that is above `root`."""
    for parent in (folder, *folder.parents):
        if any(os.path.lexists(parent / name) for name in REPOSITORY_MARKERS):
            return parent
        if parent == root:
            break
    return None


def scrubbing_file_above(root: Path) -> Path | None:
    """A file that turns on scrub on save for the repository around `root`, out of its reach."""
    top = repository_of(root)
    files = _candidates(root.parent, top) if top and top != root else []
    return next((file for file in files if _SCRUBS.search(_read(file).get("text", ""))), None)


def forbids_storing(folder: Path, root: Path) -> bool:
    """Whether a project file seems to turn off storing outputs. For when no page has told."""
    return any(_STORES_NOTHING.search(file.get("text", "")) for file in project_files(folder, root))


def _candidates(folder: Path, top: Path) -> list[Path]:
    parents = [parent for parent in (folder, *folder.parents) if parent.is_relative_to(top)]
    return [
        file for parent in parents for name in PROJECT_FILES if (file := parent / name).is_file()
    ]


def _read(file: Path) -> dict[str, str]:
    try:
        if file.stat().st_size > MAX_BYTES:
            return {"problem": f"is larger than {MAX_BYTES // 10**6} MB"}
        data = file.read_bytes()
    except OSError as error:
        return {"problem": f"cannot be read: {error.strerror}"}
    # PowerShell's redirection writes UTF-16.
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8"
    return {"text": data.decode(encoding, errors="replace")}
