"""Jupyter's Checkpoints API on the history store. Files other than notebooks keep the stock one."""

import asyncio
import errno
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from jupyter_server.services.contents.checkpoints import AsyncCheckpoints
from jupyter_server.services.contents.filecheckpoints import AsyncFileCheckpoints
from tornado.web import HTTPError

from nbscribe.storage.shelf import UnusableStoreError

from .content import NotANotebookError
from .entries import Entry, Label, time_of
from .errors import DamagedError, NoSuchCheckpointError
from .layout import NOTEBOOK_SUFFIX
from .moving import follow_deletion, follow_rename
from .policy import Policy
from .restoring import write_notebook
from .store import History

# The id of Jupyter's own `NAME-checkpoint.ipynb`.
STOCK_ID = "checkpoint"

# The store is not to be had here, as opposed to having failed this once.
UNUSABLE = (PermissionError, NotADirectoryError, FileExistsError, UnusableStoreError)

Model = dict[str, Any]


@contextmanager
def explained(action: str) -> Iterator[None]:
    """Turn the store's errors into responses that name the cause."""
    try:
        yield
    except NoSuchCheckpointError as error:
        raise HTTPError(404, f"Cannot {action}: there is no checkpoint {error}") from error
    except DamagedError as error:
        raise HTTPError(422, f"Cannot {action}: the checkpoint is damaged; {error}") from error
    except NotANotebookError as error:
        raise HTTPError(422, f"Cannot {action}: {error}") from error
    except OSError as error:
        statuses = {errno.ENOENT: 404, errno.EROFS: 403, errno.ENOSPC: 507, errno.EDQUOT: 507}
        status = 403 if isinstance(error, UNUSABLE) else statuses.get(error.errno or 0, 500)
        raise HTTPError(status, f"Cannot {action}: {error.strerror or error}") from error


def is_notebook(path: str) -> bool:
    return path.endswith(NOTEBOOK_SUFFIX)


def model_of(entry_id: str) -> Model:
    return {"id": entry_id, "last_modified": time_of(entry_id)}


class HistoryCheckpoints(AsyncCheckpoints):
    def __init__(self, stock: AsyncFileCheckpoints) -> None:
        super().__init__(parent=stock.parent, log=stock.log)
        self.stock = stock
        # The contents manager reads this to tell whether a folder is empty.
        self.checkpoint_dir = stock.checkpoint_dir
        # The policy that a page sent last, for the notebooks that none has opened yet.
        self.default_policy = Policy()

    def file(self, path: str) -> Path:
        """Raises 404 for a path outside the root folder."""
        # Not public, but it is how Jupyter's own checkpoints find a file.
        return Path(self.stock._get_os_path(path.strip("/")))

    async def add(self, path: str, label: Label, content: bytes | None = None) -> Entry:
        """Checkpoint `content`, or else the file."""

        def add() -> Entry:
            history = History(self.file(path))
            if content is None:
                return history.add_file(label, self.default_policy)
            return history.add(content, label, self.default_policy)

        return await asyncio.to_thread(add)

    async def read(self, checkpoint_id: str, path: str) -> bytes:
        if checkpoint_id != STOCK_ID:
            return await asyncio.to_thread(History(self.file(path)).read, checkpoint_id)
        file = Path(self.stock.checkpoint_path(STOCK_ID, path))
        if not file.is_file() or file.is_symlink():
            raise NoSuchCheckpointError(checkpoint_id)
        return await asyncio.to_thread(file.read_bytes)

    async def before_delete(self, path: str) -> None:
        """Checkpoint a notebook that has a history. Never fails: deleting frees a full disk."""
        try:
            if self._is_notebook_file(path) and History(self.file(path)).folder.is_dir():
                await self.add(path, Label("safety", reason="Before deleting"))
        except (OSError, NotANotebookError) as error:
            self.log.warning("nbscribe made no checkpoint before deleting %s: %s", path, error)

    async def create_checkpoint(self, contents_mgr: Any, path: str) -> Any:
        if is_notebook(path):
            with explained("make a checkpoint"):
                try:
                    return model_of((await self.add(path, Label())).id)
                except UNUSABLE as error:
                    self.log.warning("nbscribe keeps no history of %s: %s", path, error)
                    if not self.default_policy.outputs:
                        # A plain copy might hold outputs, and an error would fail the save.
                        return await self.stock.checkpoint_model(STOCK_ID, self.file(path))
        return await self.stock.create_checkpoint(contents_mgr, path)

    async def list_checkpoints(self, path: str) -> list[Model]:
        models = await self.stock.list_checkpoints(path)
        if is_notebook(path):
            try:
                ids = await asyncio.to_thread(lambda: History(self.file(path)).ids())
                models += [model_of(entry_id) for entry_id in ids]
            except OSError as error:
                self.log.warning("nbscribe cannot read the history of %s: %s", path, error)
        return sorted(models, key=lambda model: model["last_modified"])

    async def restore_checkpoint(self, contents_mgr: Any, checkpoint_id: str, path: str) -> None:
        if is_notebook(path):
            with explained("restore the notebook"):
                content = await self.read(checkpoint_id, path)
                try:
                    # A file that is no notebook cannot be cleared of outputs, nor be lost work.
                    with suppress(FileNotFoundError, NotANotebookError):
                        await self.add(path, Label("safety", reason="Before restoring"))
                    return await asyncio.to_thread(write_notebook, self.file(path), content)
                except UNUSABLE:
                    if checkpoint_id != STOCK_ID:
                        raise
        await self.stock.restore_checkpoint(contents_mgr, checkpoint_id, path)

    async def delete_checkpoint(self, checkpoint_id: str, path: str) -> None:
        if checkpoint_id == STOCK_ID or not is_notebook(path):
            await self.stock.delete_checkpoint(checkpoint_id, path)
        else:
            with explained("delete the checkpoint"):
                await asyncio.to_thread(History(self.file(path)).delete, checkpoint_id)

    async def rename_checkpoint(self, checkpoint_id: str, old_path: str, new_path: str) -> None:
        if checkpoint_id != STOCK_ID:
            raise HTTPError(400, "A notebook's checkpoints can only be moved all together")
        await self.stock.rename_checkpoint(checkpoint_id, old_path, new_path)

    async def rename_all_checkpoints(self, old_path: str, new_path: str) -> None:
        # A folder takes the histories inside it along.
        await self.stock.rename_all_checkpoints(old_path, new_path)
        if is_notebook(old_path) and self._is_notebook_file(new_path):
            try:
                await asyncio.to_thread(follow_rename, self.file(old_path), self.file(new_path))
            except OSError as error:
                self.log.warning("nbscribe left the history of %s behind: %s", old_path, error)

    async def delete_all_checkpoints(self, path: str) -> None:
        """Jupyter calls this for a deleted file, whose history stays so as to recover it."""
        await self.stock.delete_all_checkpoints(path)
        if is_notebook(path):
            try:
                await asyncio.to_thread(follow_deletion, self.file(path))
            except OSError as error:
                self.log.warning("nbscribe cannot set the history of %s aside: %s", path, error)

    def _is_notebook_file(self, path: str) -> bool:
        return is_notebook(path) and self.file(path).is_file()
