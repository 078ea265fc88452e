"""A lock between servers, which the system releases when its holder dies."""

import errno
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from weakref import WeakValueDictionary

TIMEOUT_SECONDS = 60

_BUSY = {errno.EAGAIN, errno.EACCES, errno.EDEADLK}

# Over NFS a file lock may belong to the process, and so not part its threads.
_thread_locks: "WeakValueDictionary[Path, threading.Semaphore]" = WeakValueDictionary()
_registry_lock = threading.Lock()

if sys.platform == "win32":
    import msvcrt

    def _try_lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _try_lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextmanager
def locked(file: Path) -> Iterator[bool]:
    """Hold the lock `file`. Yields false on a file system that has no locks."""
    with _registry_lock:
        thread_lock = _thread_locks.setdefault(file, threading.Semaphore())
    with thread_lock:
        descriptor = os.open(file, os.O_RDWR | os.O_CREAT | getattr(os, "O_NOFOLLOW", 0), 0o600)
        try:
            yield _acquire(descriptor)
        finally:
            os.close(descriptor)


def _acquire(descriptor: int) -> bool:
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while True:
        try:
            _try_lock(descriptor)
            return True
        except OSError as error:
            if error.errno not in _BUSY:
                return False
        if time.monotonic() > deadline:
            raise TimeoutError(f"another server has held the history for {TIMEOUT_SECONDS} s")
        time.sleep(0.01)
