import errno
import os
from pathlib import Path

from nbscribe.storage.atomic import sync_folder, write_atomically
from nbscribe.storage.shelf import make_folder

from .layout import HISTORIES


def write_notebook(notebook: Path, content: bytes) -> None:
    """Replace a notebook's bytes, so that a crash or a full disk leaves the old ones or the new.

    It keeps its permissions, and a symbolic link stays one. A new file is for its owner alone.
    """
    target = notebook.resolve()
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "the notebook is read-only")
    with HISTORIES.changing(notebook):
        # In the store, where git does not see what a crash leaves, if a rename can reach.
        staging = make_folder(HISTORIES.store_of(notebook))
        if staging.stat().st_dev != target.parent.stat().st_dev:
            staging = target.parent
        write_atomically(target, content, inherit=True, staging=staging)
        sync_folder(target.parent)
