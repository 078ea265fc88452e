"""Where the histories of one folder's notebooks lie."""

from pathlib import Path

from nbscribe.storage.shelf import Shelf

NOTEBOOK_SUFFIX = ".ipynb"
# No longer than a notebook's, so that any notebook's name fits; and no tool takes it for one.
HISTORY_SUFFIX = ".hist"
# For a notebook that has another ending for now, as in the middle of a rename that overwrites.
AWAY_SUFFIX = ".away"


def _store_name(file: Path) -> str:
    stem = file.name.removesuffix(NOTEBOOK_SUFFIX)
    return stem + (AWAY_SUFFIX if stem == file.name else HISTORY_SUFFIX)


HISTORIES = Shelf(name="history-v1", lock="history-v1/lock", store_name=_store_name)


def notebook_name(history: Path) -> str:
    return history.name.removesuffix(HISTORY_SUFFIX) + NOTEBOOK_SUFFIX
