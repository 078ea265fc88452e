"""The private folder beside a notebook's checkpoints, where nbscribe keeps its stores."""

import errno
import ntpath
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from .atomic import write_atomically
from .locking import locked


class UnusableStoreError(OSError):
    """The store cannot be kept in this folder, or not for this file."""


@dataclass(frozen=True)
class Shelf:
    """One feature's stores for the notebooks of a folder. Any method may raise `OSError`."""

    # It has the format's version, so that releases never overwrite each other's stores.
    name: str
    # The lock file, from the private folder.
    lock: str
    store_name: Callable[[Path], str]

    def beside(self, notebook: Path) -> Path:
        """Where the shelf lies. It may not exist yet."""
        return unlinked(_private_folder(notebook) / self.name)

    def store_of(self, notebook: Path) -> Path:
        return unlinked(self.beside(notebook) / self.store_name(notebook))

    @contextmanager
    def changing(self, notebook: Path) -> Iterator[bool]:
        """Create and lock the shelf. Yields whether other servers are kept out."""
        with locked(unlinked(self._make(notebook) / self.lock)) as exclusive:
            # Another server may have purged it during the wait.
            make_folder(self.beside(notebook))
            yield exclusive

    def move(self, store: Path, notebook: Path, displace: Callable[[Path], None]) -> None:
        """Make `store` that of `notebook`. `displace` clears away a store that is in its way."""
        target = self.store_of(notebook)
        with self.changing(notebook):
            # They are the same when only the case of the name changes, on some file systems.
            if target.exists() and not target.samefile(store):
                displace(target)
            shutil.move(store, target)

    def _make(self, notebook: Path) -> Path:
        """Returns the private folder, which is for its owner alone and ignored by git."""
        folder = _private_folder(notebook)
        try:
            folder.parent.mkdir(exist_ok=True)
            if not (make_folder(folder) / ".gitignore").is_file():
                write_atomically(folder / ".gitignore", b"*\n")
        except OSError as error:
            # As in a container into which only the notebook itself is mounted for writing.
            if error.errno == errno.EROFS:
                raise UnusableStoreError("the notebook's folder is read-only") from error
            raise
        make_folder(self.beside(notebook))
        return folder


def unlinked(path: Path) -> Path:
    """Refuse a symbolic link: one that came with a repository could lead anywhere."""
    if path.is_symlink():
        raise UnusableStoreError(f"{path.name} in .ipynb_checkpoints is a symbolic link")
    return path


def make_folder(folder: Path) -> Path:
    try:
        unlinked(folder).mkdir(mode=0o700, exist_ok=True)
    except FileExistsError:
        raise UnusableStoreError(f"{folder.name} in .ipynb_checkpoints is a file") from None
    return folder


def extended(path: str) -> str:
    """A Windows path in the form that may pass 260 characters, as those in a store soon do."""
    path = ntpath.abspath(path)
    if path.startswith(("\\\\?\\", "\\\\.\\")):
        return path
    return "\\\\?\\UNC" + path[1:] if path.startswith("\\\\") else "\\\\?\\" + path


def _private_folder(notebook: Path) -> Path:
    folder = notebook.parent / ".ipynb_checkpoints" / "nbscribe"
    return unlinked(Path(extended(str(folder))) if sys.platform == "win32" else folder)
