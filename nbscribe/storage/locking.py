"""A lock between servers, which the system releases when its holder dies."""

import errno
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from weakref import WeakValueDictionary

from filelock import FileLock, Timeout

from .atomic import OWNER_ONLY

TIMEOUT_SECONDS = 60

_NO_LOCKS = {errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL}

# Over NFS a file lock may belong to the process, and so not part its threads.
_thread_locks: "WeakValueDictionary[Path, threading.Semaphore]" = WeakValueDictionary()
_registry_lock = threading.Lock()


@contextmanager
def locked(file: Path) -> Iterator[bool]:
    """Hold the lock `file`. Yields false on a file system that has no locks."""
    with _registry_lock:
        thread_lock = _thread_locks.setdefault(file, threading.Semaphore())
    # Preserved, or filelock would fall back on a marker file, which outlives a crash.
    lock = FileLock(file, TIMEOUT_SECONDS, mode=OWNER_ONLY, preserve_lock_file=True)
    with thread_lock, ExitStack() as held:
        try:
            held.enter_context(lock.acquire(poll_interval=0.01))
        except Timeout:
            raise TimeoutError(
                f"another server has held the store for {TIMEOUT_SECONDS} s"
            ) from None
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
        yield lock.is_locked
