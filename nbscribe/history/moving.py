"""What becomes of a history when its notebook is renamed, deleted or recovered."""

import shutil
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from itertools import count
from pathlib import Path

from nbscribe.storage.shelf import make_folder, unlinked

from .chunks import digest_of
from .entries import is_id, new_id, time_of
from .errors import DamagedError, NoSuchCheckpointError
from .layout import HISTORIES, HISTORY_SUFFIX, notebook_name
from .restoring import write_notebook
from .store import History


@dataclass(frozen=True)
class Deleted:
    """The history of a notebook that is gone."""

    id: str
    history: History
    # When it was deleted or, if that was done outside Jupyter, last checkpointed.
    time: datetime


def follow_rename(old: Path, new: Path) -> None:
    source, target = HISTORIES.store_of(old), HISTORIES.store_of(new)
    if source.is_dir():
        HISTORIES.move(source, new, _set_aside)
    elif target.is_dir():
        # It is that of an earlier notebook of this name.
        with HISTORIES.changing(new):
            _set_aside(target)


def follow_deletion(notebook: Path) -> None:
    """Set a history aside, so that the next notebook of this name starts afresh."""
    if not HISTORIES.store_of(notebook).is_dir():
        return
    with HISTORIES.changing(notebook):
        _set_aside(HISTORIES.store_of(notebook))
    now = datetime.now(timezone.utc)
    for deleted in _set_aside_in(notebook.parent):
        policy = deleted.history.policy()
        if (
            policy
            and now - deleted.time > timedelta(days=policy.max_days)
            and not any(entry.label.name or entry.problem for entry in deleted.history.entries())
        ):
            erase_deleted(deleted)


def list_deleted(folder: Path) -> list[Deleted]:
    """The notebooks that can be recovered in a folder, the latest first."""
    found = [deleted for deleted in _set_aside_in(folder) if deleted.history.entries()]
    for history in _histories(_store_in(folder), folder):
        if not history.notebook.exists() and (entries := history.entries()):
            found.append(Deleted(digest_of(bytes(history.folder))[:16], history, entries[-1].time))
    return sorted(found, key=lambda deleted: deleted.time, reverse=True)


def find_deleted(folder: Path, deleted_id: str) -> Deleted:
    for deleted in list_deleted(folder):
        if deleted.id == deleted_id:
            return deleted
    raise NoSuchCheckpointError(deleted_id)


def recover(deleted: Deleted) -> Path:
    """Bring back the latest sound version, with its history, under a name that is free."""
    content = _latest_content(deleted.history)
    notebook = original = deleted.history.notebook
    numbers = count(1)
    while notebook.exists() or notebook.is_symlink():
        notebook = original.with_stem(f"{original.stem}-Recovered{next(numbers)}")
    HISTORIES.move(deleted.history.folder, notebook, _set_aside)
    _remove_wrapper(deleted)
    write_notebook(notebook, content)
    return notebook


def erase_deleted(deleted: Deleted) -> None:
    with HISTORIES.changing(deleted.history.notebook):
        shutil.rmtree(deleted.history.folder)
        _remove_wrapper(deleted)


def _latest_content(history: History) -> bytes:
    for entry in reversed(history.entries()):
        with suppress(DamagedError):
            return history.read(entry.id)
    raise DamagedError("so is every other of this notebook")


def _set_aside(history: Path) -> None:
    bin_folder = make_folder(history.parent / "deleted")
    history.rename(make_folder(bin_folder / new_id(datetime.now(timezone.utc))) / history.name)


def _remove_wrapper(deleted: Deleted) -> None:
    if is_id(deleted.id):
        with suppress(OSError):
            deleted.history.folder.parent.rmdir()


def _store_in(folder: Path) -> Path:
    return HISTORIES.beside(folder / "any.ipynb")


def _set_aside_in(folder: Path) -> list[Deleted]:
    return [
        Deleted(wrapper.name, history, time_of(wrapper.name))
        for wrapper in unlinked(_store_in(folder) / "deleted").glob("*")
        if is_id(wrapper.name) and not wrapper.is_symlink()
        for history in _histories(wrapper, folder)
    ]


def _histories(parent: Path, folder: Path) -> list[History]:
    return [
        History(folder / notebook_name(history), history)
        for history in parent.glob(f"*{HISTORY_SUFFIX}")
        if history.is_dir() and not history.is_symlink()
    ]
