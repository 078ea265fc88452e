"""What becomes of a history when its notebook is renamed, deleted or recovered."""

import shutil
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from itertools import count
from pathlib import Path

from nbscribe.storage.shelf import make_folder, unlinked

from .chunks import digest_of
from .content import NotANotebookError, parse
from .entries import is_id, new_id, time_of
from .errors import DamagedError, NoSuchCheckpointError
from .layout import HISTORIES, HISTORY_SUFFIX, notebook_name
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


def reinstate(deleted: Deleted) -> tuple[Path, str]:
    """Give a history a name that is free. Returns that, and the id of its latest sound version."""
    entry_id = _latest_sound(deleted.history)
    notebook = original = deleted.history.notebook
    numbers = count(1)
    while notebook.exists() or notebook.is_symlink():
        notebook = original.with_stem(f"{original.stem}-Recovered{next(numbers)}")
    HISTORIES.move(deleted.history.folder, notebook, _set_aside)
    _remove_wrapper(deleted)
    return notebook, entry_id


def namesakes(notebook: Path) -> list[Deleted]:
    """The deleted notebooks of this name whose histories were set aside, the latest last."""
    found = (each for each in _set_aside_in(notebook.parent) if each.history.notebook == notebook)
    return sorted(found, key=lambda deleted: deleted.time)


def resume(notebook: Path) -> None:
    """Join the history of the last deleted notebook of this name to that of its replacement."""
    for deleted in namesakes(notebook)[-1:]:
        if deleted.history.ids():
            History(notebook).absorb(deleted.history, "Before overwriting")
        erase_deleted(deleted)


def erase_deleted(deleted: Deleted) -> None:
    with HISTORIES.changing(deleted.history.notebook):
        shutil.rmtree(deleted.history.folder)
        _remove_wrapper(deleted)


def _latest_sound(history: History) -> str:
    """The latest version that is a notebook, or failing that can be read."""
    readable = []
    for entry_id in reversed(history.ids()):
        with suppress(DamagedError, NotANotebookError):
            content = history.read(entry_id)
            readable.append(entry_id)
            parse(content)
            return entry_id
    if not readable:
        raise DamagedError("so is every other of this notebook")
    return readable[0]


def _set_aside(history: Path) -> None:
    bin_folder = make_folder(history.parent / "deleted")
    wrapper = make_folder(bin_folder / new_id(datetime.now(timezone.utc)))
    history.rename(wrapper / history.with_suffix(HISTORY_SUFFIX).name)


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
