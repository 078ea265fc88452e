"""Where the histories of one folder's notebooks lie."""

from pathlib import Path

from nbscribe.storage.shelf import Shelf

NOTEBOOK_SUFFIX = ".ipynb"
# No longer than a notebook's, so that any notebook's name fits; and no tool takes it for one.
HISTORY_SUFFIX = ".hist"

HISTORIES = Shelf(
    name="history-v1",
    lock="history-v1/lock",
    store_name=lambda notebook: notebook.name.removesuffix(NOTEBOOK_SUFFIX) + HISTORY_SUFFIX,
)


def notebook_name(history: Path) -> str:
    return history.name.removesuffix(HISTORY_SUFFIX) + NOTEBOOK_SUFFIX
