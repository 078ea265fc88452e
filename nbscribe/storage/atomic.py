"""Writing files so that a crash or a full disk leaves the old bytes or the new."""

import os
import secrets
import shutil
import sys
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

OWNER_ONLY = 0o600

_WRITERS = 4


def write_atomically(
    file: Path,
    content: bytes,
    *,
    mode: int = OWNER_ONLY,
    inherit: bool = False,
    staging: Path | None = None,
) -> None:
    """Replace `file` in one step, with one that has `mode`, less the umask.

    With `inherit`, a file that exists keeps its permissions instead. `staging` is where the
    bytes wait, on the same file system; by default that is beside the file.
    """
    inherit = inherit and file.exists()
    temporary = (staging or file.parent) / f".nbscribe-{secrets.token_hex(8)}.tmp"
    opener = partial(os.open, mode=OWNER_ONLY if inherit else mode)
    try:
        with open(temporary, "xb", opener=opener) as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if inherit:
            _copy_permissions(file, temporary)
        temporary.replace(file)
    except BaseException:
        temporary.unlink(missing_ok=True)
        raise


def write_each(write: Callable[[str], None], names: Collection[str]) -> None:
    """Call `write` for each name; for many side by side, as each of them waits for the disk."""
    if len(names) > _WRITERS:
        with ThreadPoolExecutor(_WRITERS) as pool:
            list(pool.map(write, names))
    else:
        for name in names:
            write(name)


def sync_folder(folder: Path) -> None:
    """Make the names in a folder outlast a power cut, where the system can."""
    # Windows cannot open a folder, and some network file systems cannot sync one.
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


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
