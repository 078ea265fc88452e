"""The private folder beside a notebook's checkpoints, where nbscribe keeps its stores."""

import os
import tempfile
from contextlib import suppress
from pathlib import Path


def sidecar_folder(notebook: Path) -> Path:
    """Where the stores of the notebooks in one folder lie. It may not exist yet."""
    return notebook.parent / ".ipynb_checkpoints" / "nbscribe"


def make_sidecar_folder(notebook: Path) -> Path:
    """Create `sidecar_folder`, readable by its owner alone and ignored by git.

    Raises `OSError` if it is a symbolic link, which may have come with a repository.
    """
    folder = sidecar_folder(notebook)
    folder.parent.mkdir(exist_ok=True)
    if folder.is_symlink():
        raise OSError(f"{folder} is a symbolic link")
    folder.mkdir(mode=0o700, exist_ok=True)
    if not (folder / ".gitignore").is_file():
        write_atomically(folder / ".gitignore", b"*\n")
    return folder


def write_atomically(file: Path, content: bytes) -> None:
    """Write a file for its owner alone, so that a crash leaves the old one or the new."""
    descriptor, temporary = tempfile.mkstemp(dir=file.parent, prefix=".", suffix=".tmp")
    try:
        with os.fdopen(descriptor, "wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        Path(temporary).replace(file)
    except BaseException:
        Path(temporary).unlink(missing_ok=True)
        raise


def sync_folder(folder: Path) -> None:
    """Make the names in a folder outlast a power cut, where the system can."""
    # Windows cannot open a folder, and some network file systems cannot sync one.
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
