"""After a save, tells git that a notebook which was only re-run is unchanged."""

import logging
import shutil
import subprocess
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

from jupyter_server.serverapp import ServerApp

from nbscribe.launcher import PROGRAM, find_node

# One for all, since a refresh may add to the store what is about to be forgotten.
_executor = ThreadPoolExecutor(max_workers=1, thread_name_prefix="nbscribe-git")


class Refresher:
    """Runs `nbscribe refresh --after-save` on one notebook at a time, off the event loop."""

    def __init__(self, log: logging.Logger) -> None:
        self._log = log
        self._waiting: set[Path] = set()
        self._lock = threading.Lock()

    def __call__(self, os_path: str, **_: Any) -> None:
        notebook = Path(os_path).absolute()
        with self._lock:
            if notebook.suffix.lower() != ".ipynb" or notebook in self._waiting:
                return
            self._waiting.add(notebook)
        _executor.submit(self._refresh, notebook)

    def _refresh(self, notebook: Path) -> None:
        with self._lock:
            self._waiting.discard(notebook)
        try:
            node = find_node()
            if node is None or not _uses_filter(notebook.resolve().parent):
                return
            result = _run(node, PROGRAM, "refresh", "--after-save", str(notebook))
            if result.returncode != 0:
                self._log.warning("Refreshing git's index failed: %s", result.stderr.strip())
        except OSError as error:
            self._log.warning("nbscribe: cannot refresh %s in git's index: %s", notebook, error)


def forget_outputs(notebook: Path) -> Future[None]:
    """Run `nbscribe forget`. The future fails with an `OSError` that says why it could not."""

    def forget() -> None:
        if not any((parent / ".git").exists() for parent in notebook.resolve().parents):
            return
        if node := find_node():
            result = _run(node, PROGRAM, "forget", str(notebook))
            if result.returncode != 0:
                raise OSError(result.stderr.strip())
        elif _uses_filter(notebook.resolve().parent):
            raise OSError("the server finds no Node")

    return _executor.submit(forget)


def _uses_filter(folder: Path) -> bool:
    git = shutil.which("git")
    return (
        git is not None
        and any((parent / ".git").exists() for parent in (folder, *folder.parents))
        and _run(git, "-C", str(folder), "config", "filter.nbscribe.process").returncode == 0
    )


def _run(*command: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace"
    )


def load_git(app: ServerApp) -> None:
    app.contents_manager.register_post_save_hook(Refresher(app.log))
