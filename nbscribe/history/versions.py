"""Making and restoring the versions of a server's notebooks: a file and its kept outputs."""

import asyncio
import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from jupyter_server.services.contents.filecheckpoints import AsyncFileCheckpoints
from tornado.web import HTTPError

from nbscribe.scrub.projectfiles import forbids_storing
from nbscribe.scrub.store import OutputStore
from nbscribe.server.jupytext import is_jupytext, is_paired
from nbscribe.storage.shelf import UnusableStoreError

from .content import MALFORMED, NotANotebookError, parse, to_bytes
from .entries import Entry, Label, time_of
from .errors import NoSuchCheckpointError
from .moving import Deleted, reinstate
from .policy import Policy
from .restoring import Version, check_writable, restore_results, write_notebook
from .results import Results
from .store import History

# The id of Jupyter's own `NAME-checkpoint.ipynb`.
STOCK_ID = "checkpoint"


class Versions:
    def __init__(self, stock: AsyncFileCheckpoints) -> None:
        self._stock = stock
        self._manager: Any = stock.parent
        # The policy that a page sent last, for the notebooks that none has opened yet.
        self.default_policy = Policy()

    def file(self, path: str) -> Path:
        """Raises 404 for a path outside the root folder."""
        # Not public, but it is how Jupyter's own checkpoints find a file.
        return Path(self._stock._get_os_path(path.strip("/")))

    def stock_file(self, path: str) -> Path | None:
        file = Path(self._stock.checkpoint_path(STOCK_ID, path))
        return file if file.is_file() and not file.is_symlink() else None

    def kept(self, path: str) -> OutputStore:
        return OutputStore(self.file(path), self._manager.notary.secret)

    def default_for(self, path: str) -> Policy:
        is_forbidden = forbids_storing(self.file(path).parent, self.file(""))
        return replace(self.default_policy, outputs=False) if is_forbidden else self.default_policy

    async def add(
        self, path: str, label: Label, content: bytes | None = None, unless_recent: bool = False
    ) -> Entry:
        """Checkpoint `content`, or else the file with its kept outputs."""
        history, default = History(self.file(path)), self.default_for(path)
        if content is not None:
            return await asyncio.to_thread(history.add, content, label, default)
        paired = None
        if is_paired(self._manager, path) or (
            is_jupytext(self._manager) and label.kind == "safety"
        ):
            paired = await self._with_script(path, await asyncio.to_thread(history.read_file))

        def add() -> Entry:
            content = history.read_file() if paired is None else paired
            results = b""
            with suppress(UnusableStoreError, PermissionError):
                store = self.kept(path)
                results = Results.kept_for(content, store).pack(store)
            return history.add(content, label, default, results, unless_recent)

        return await asyncio.to_thread(add)

    async def read(self, checkpoint_id: str, path: str) -> Version:
        if checkpoint_id != STOCK_ID:
            history = History(self.file(path))
            return Version(*await asyncio.to_thread(history.read_with_results, checkpoint_id))
        if not (file := self.stock_file(path)):
            raise NoSuchCheckpointError(checkpoint_id)
        return Version(await asyncio.to_thread(file.read_bytes))

    async def restore(self, checkpoint_id: str, path: str) -> None:
        version = await self.read(checkpoint_id, path)
        check_writable(self.file(path))
        # A file that is no notebook cannot be cleared of outputs, nor be lost work.
        with suppress(FileNotFoundError, NotANotebookError):
            await self.add(path, Label("safety", reason="Before restoring"), unless_recent=True)
        content = await self._restore_results(version, path)
        if is_jupytext(self._manager):
            # Or the script would override what is restored.
            with suppress(NotANotebookError):
                notebook = await asyncio.to_thread(parse, content)
                for cell in notebook.cells:
                    cell.get("metadata", {}).pop("trusted", None)
                await self._manager.save({"type": "notebook", "content": notebook}, path)
        await asyncio.to_thread(write_notebook, self.file(path), content)

    async def recover(self, folder: str, deleted: Deleted) -> Path:
        """Bring back the latest sound version, with its history, under a name that is free."""
        notebook, entry_id = await asyncio.to_thread(reinstate, deleted)
        path = f"{folder}/{notebook.name}"
        content = await self._restore_results(await self.read(entry_id, path), path)
        await asyncio.to_thread(write_notebook, notebook, content)
        # Jupytext refuses a notebook that is newer than its script, and differs from it.
        if is_jupytext(self._manager):
            os.utime(notebook, (time_of(entry_id).timestamp(),) * 2)
        return notebook

    async def _restore_results(self, version: Version, path: str) -> bytes:
        with suppress(NotANotebookError, *MALFORMED):
            notebook = await asyncio.to_thread(parse, version.content)
            version = replace(version, is_signed=self._manager.notary.check_signature(notebook))
        history, default = History(self.file(path)), self.default_for(path)
        return await asyncio.to_thread(restore_results, version, history, self.kept(path), default)

    async def _with_script(self, path: str, content: bytes) -> bytes:
        """The notebook as Jupytext opens it, if its script has edits that the file lacks."""

        def sources(notebook: Any) -> list[str]:
            return [cell.source for cell in notebook.cells]

        with suppress(HTTPError, NotANotebookError, *MALFORMED):
            opened = (await self._manager.get(path, type="notebook"))["content"]
            if sources(opened) != sources(await asyncio.to_thread(parse, content)):
                return await asyncio.to_thread(to_bytes, opened)
        return content
