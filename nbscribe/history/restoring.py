"""Bringing a version back: its file, and its kept outputs."""

import errno
import os
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode

from nbscribe.scrub.store import Json, OutputStore
from nbscribe.scrub.withholding import withhold
from nbscribe.storage.atomic import sync_folder, write_atomically
from nbscribe.storage.shelf import make_folder

from .choices import asks_for_scrubbing, with_choices
from .content import MALFORMED, NotANotebookError, parse, to_bytes
from .errors import DamagedError
from .layout import HISTORIES
from .policy import Policy
from .results import Results
from .store import History

# There a file has the permissions of the folder that it was made in, wherever it moves.
_INHERITS_FROM_FOLDER = sys.platform == "win32"


@dataclass(frozen=True)
class Version:
    content: bytes
    # Packed; `None` if they were not recorded, and then the kept outputs stay as they are.
    results: bytes | None = None
    # Whether the user's key has signed this content.
    is_signed: bool = False


def restore_results(
    version: Version, history: History, store: OutputStore, default: Policy
) -> bytes:
    """Put back the kept outputs of a version, and return the bytes that its file may have.

    They are the version's own, unless that would weaken a choice or put outputs in a file
    that is scrubbed on save. Those then go to the kept outputs, if storing is allowed.
    """
    policy = history.policy(default) or default
    current = _current_metadata(history)
    scrubs = policy.scrubs or asks_for_scrubbing(current)
    try:
        notebook = parse(version.content)
        metadata = with_choices(notebook.metadata, current, scrubs)
        is_changed = metadata != notebook.metadata
        notebook.metadata = metadata
        taken, blobs = _take_outputs(notebook, version.is_signed, scrubs)
    except (NotANotebookError, *MALFORMED) as error:
        if scrubs:
            raise NotANotebookError(
                "that version is no notebook, so it cannot be scrubbed"
            ) from error
        return version.content
    content = to_bytes(notebook) if is_changed or taken else version.content
    replaces = version.results or taken or (version.results is not None and store.read())
    if replaces and history.stores_outputs(content, default):
        results = Results.unpack(version.results or b"", store)
        results.cover(notebook, taken)
        results.blobs.update(blobs)
        results.put_back(notebook, store)
    return content


def check_writable(notebook: Path) -> None:
    if notebook.exists() and not os.access(notebook, os.W_OK):
        raise PermissionError(errno.EACCES, "the notebook is read-only")


def write_notebook(notebook: Path, content: bytes) -> None:
    """Replace a notebook's bytes, so that a crash or a full disk leaves the old ones or the new.

    It keeps its permissions, and a symbolic link stays one. A new file is for its owner alone.
    """
    target = notebook.resolve()
    check_writable(target)
    with HISTORIES.changing(notebook):
        # In the store, where git does not see what a crash leaves, if a rename can reach.
        staging = make_folder(HISTORIES.store_of(notebook))
        if _INHERITS_FROM_FOLDER or staging.stat().st_dev != target.parent.stat().st_dev:
            staging = target.parent
        write_atomically(target, content, inherit=True, staging=staging)
        sync_folder(target.parent)


def _take_outputs(
    notebook: NotebookNode, is_signed: bool, scrubs: bool
) -> tuple[Json | None, dict[str, bytes]]:
    if not (scrubs or asks_for_scrubbing(notebook.metadata)):
        return None, {}
    taken, blobs = withhold(notebook)
    for entry in taken["cells"]:
        entry["trusted"] = is_signed
    return (taken if blobs else None), blobs


def _current_metadata(history: History) -> Json:
    """That of the file or, if that is gone or broken, of the latest version that is sound."""
    with suppress(OSError, NotANotebookError, AttributeError):
        return dict(parse(history.read_file()).metadata)
    for entry_id in reversed(history.ids()):
        with suppress(DamagedError, NotANotebookError, AttributeError):
            return dict(parse(history.read(entry_id)).metadata)
    return {}
