import errno
import os
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from nbscribe.server.sidecar import sync_folder

from .layout import changing, history_folder, make_folder


def write_notebook(notebook: Path, content: bytes) -> None:
    """Replace a notebook's bytes, so that a crash or a full disk leaves the old ones or the new.

    It keeps its permissions, and a symbolic link stays one. A new file is for its owner alone.
    """
    target = notebook.resolve()
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "the notebook is read-only")
    with changing(notebook):
        # In the store, where git does not see what a crash leaves, if a rename can reach.
        staging = make_folder(history_folder(notebook))
        if staging.stat().st_dev != target.parent.stat().st_dev:
            staging = target.parent
        descriptor, name = tempfile.mkstemp(dir=staging, prefix=".", suffix=".tmp")
        temporary = Path(name)
        try:
            with os.fdopen(descriptor, "wb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                _copy_permissions(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
        sync_folder(target.parent)


def _copy_permissions(source: Path, target: Path) -> None:
    if sys.platform != "win32":
        status = source.stat()
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(OSError):
                os.chown(target, owner, group)
    # Some network file systems have no modes to set.
    with suppress(OSError):
        shutil.copystat(source, target)
    os.utime(target)
