"""Where the histories of one folder's notebooks lie."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from nbscribe.server.sidecar import make_sidecar_folder, sidecar_folder

from .errors import UnusableStoreError
from .locking import locked

NOTEBOOK_SUFFIX = ".ipynb"
# No longer than a notebook's, so that any notebook's name fits; and no tool takes it for one.
HISTORY_SUFFIX = ".hist"


def store_folder(notebook: Path) -> Path:
    return unlinked(unlinked(sidecar_folder(notebook)) / "history-v1")


def history_folder(notebook: Path) -> Path:
    name = notebook.name.removesuffix(NOTEBOOK_SUFFIX) + HISTORY_SUFFIX
    return unlinked(store_folder(notebook) / name)


def notebook_name(history: Path) -> str:
    return history.name.removesuffix(HISTORY_SUFFIX) + NOTEBOOK_SUFFIX


def unlinked(path: Path) -> Path:
    """Refuse a symbolic link: one that came with a repository could lead anywhere."""
    if path.is_symlink():
        raise UnusableStoreError(f"{path.name} in the history's folder is a symbolic link")
    return path


def make_folder(folder: Path) -> Path:
    try:
        unlinked(folder).mkdir(mode=0o700, exist_ok=True)
    except FileExistsError:
        raise UnusableStoreError(f"{folder.name} in the history's folder is a file") from None
    return folder


@contextmanager
def changing(notebook: Path) -> Iterator[bool]:
    """Create and lock the store beside a notebook. Yields whether other servers are kept out."""
    store = store_folder(notebook)
    try:
        make_sidecar_folder(notebook)
    except OSError as error:
        # As in a container into which only the notebook itself is mounted for writing.
        if error.errno == errno.EROFS:
            raise UnusableStoreError("the notebook's folder is read-only") from error
        raise
    with locked(unlinked(make_folder(store) / "lock")) as exclusive:
        yield exclusive
