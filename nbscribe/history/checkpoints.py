"""Jupyter's Checkpoints API on the history store. Files other than notebooks keep the stock one."""

import asyncio
import errno
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime, timezone
from typing import Any

from jupyter_server.services.contents.checkpoints import AsyncCheckpoints
from jupyter_server.services.contents.filecheckpoints import AsyncFileCheckpoints
from tornado.web import HTTPError

from nbscribe.server.jupytext import renamed_files
from nbscribe.storage.shelf import UnusableStoreError

from .content import NotANotebookError, forbids_storing
from .entries import Label, time_of
from .errors import DamagedError, NoSuchCheckpointError
from .layout import NOTEBOOK_SUFFIX
from .moving import follow_deletion, follow_rename
from .store import MEGABYTE, History
from .versions import STOCK_ID, Versions

# The store is not to be had here, as opposed to having failed this once.
UNUSABLE = (PermissionError, NotADirectoryError, FileExistsError, UnusableStoreError)
# Windows answers a path that is too long with either.
_TOO_LONG = (errno.ENAMETOOLONG, errno.ENOENT)

# A contents manager makes a notebook's first checkpoint in the middle of saving it.
is_saving = ContextVar("is_saving", default=False)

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


def _is_unusable(error: OSError) -> bool:
    return isinstance(error, UNUSABLE) or error.errno in _TOO_LONG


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
        self.versions = Versions(stock)
        self.file = self.versions.file

    async def before_losing(self, path: str, reason: str) -> None:
        """Checkpoint a notebook that is about to go. Never fails: deleting frees a full disk."""
        try:
            if self._is_notebook_file(path):
                room = self.versions.default_policy.max_megabytes * MEGABYTE
                if History(self.file(path)).ids() or self.file(path).stat().st_size <= room:
                    label = Label("safety", reason=reason)
                    await self.versions.add(path, label, unless_recent=True)
        except (OSError, NotANotebookError) as error:
            self.log.warning("nbscribe made no last checkpoint of %s: %s", path, error)

    async def create_checkpoint(self, contents_mgr: Any, path: str) -> Any:
        if not is_notebook(path):
            return await self.stock.create_checkpoint(contents_mgr, path)
        try:
            with explained("make a checkpoint"):
                return await self._create(contents_mgr, path)
        except Exception as error:
            if not is_saving.get():
                raise
            self.log.warning("nbscribe made no checkpoint on saving %s: %s", path, error)
            return {"id": STOCK_ID, "last_modified": datetime.now(timezone.utc)}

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
                try:
                    return await self.versions.restore(checkpoint_id, path)
                except OSError as error:
                    if checkpoint_id != STOCK_ID or not _is_unusable(error):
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
        # Whatever their endings, since a notebook may pass through a name that is not one's.
        for old, new in renamed_files(self.parent, old_path, new_path):
            try:
                if self.file(new).is_file():
                    await asyncio.to_thread(follow_rename, self.file(old), self.file(new))
            except OSError as error:
                self.log.warning("nbscribe left the history of %s behind: %s", old, error)

    async def delete_all_checkpoints(self, path: str) -> None:
        """Jupyter calls this for a deleted file, whose history stays so as to recover it."""
        await self.stock.delete_all_checkpoints(path)
        try:
            await asyncio.to_thread(follow_deletion, self.file(path))
        except OSError as error:
            self.log.warning("nbscribe cannot set the history of %s aside: %s", path, error)

    async def _create(self, contents_mgr: Any, path: str) -> Any:
        try:
            return model_of((await self.versions.add(path, Label())).id)
        except OSError as error:
            if not (_is_unusable(error) and self._is_notebook_file(path)):
                raise
            self.log.warning("nbscribe keeps no history of %s: %s", path, error)
        content = await asyncio.to_thread(self.file(path).read_bytes)
        if self.versions.default_for(path).outputs and not forbids_storing(content):
            return await self.stock.create_checkpoint(contents_mgr, path)
        # A plain copy might hold outputs.
        return await self.stock.checkpoint_model(STOCK_ID, self.file(path))

    def _is_notebook_file(self, path: str) -> bool:
        return is_notebook(path) and self.file(path).is_file()
