"""Taking a notebook's outputs out of every copy on this server, and leaving its sources."""

import asyncio
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from jupyter_server.auth.decorator import authorized
from jupyter_server.services.contents.filecheckpoints import FileCheckpoints
from tornado.web import HTTPError, authenticated

from nbscribe.git.extension import forget_outputs
from nbscribe.scrub.store import OutputStore
from nbscribe.server.jupytext import is_jupytext, notebook_of
from nbscribe.server.routes import ContentsHandler
from nbscribe.storage.atomic import write_atomically

from .checkpoints import HistoryCheckpoints, is_notebook
from .content import NotANotebookError, without_outputs
from .moving import namesakes
from .restoring import check_writable
from .results import Results
from .store import History
from .versions import STOCK_ID


class EraseOutputsHandler(ContentsHandler):
    @authenticated
    @authorized
    async def delete(self, path: str) -> None:
        """Answer with the places that may still hold outputs. The notebook need not exist."""
        await self.check_target(path)
        unreached = await self._erase(path)
        if paired := notebook_of(self.contents_manager, path):
            unreached += await self._erase(paired)
        await self.finish({"unreached": unreached})

    async def _erase(self, path: str) -> list[dict[str, str]]:
        manager: Any = self.contents_manager
        notebook = Path(manager.root_dir, path.strip("/"))
        if notebook.is_dir():
            raise HTTPError(400, "That is a folder: name a notebook")
        eraser = _Eraser(notebook, manager.notary.secret)
        checkpoints = manager.checkpoints
        stock = checkpoints.stock if isinstance(checkpoints, HistoryCheckpoints) else checkpoints
        if is_notebook(path):
            await asyncio.to_thread(eraser.clear_file, "file", notebook, is_jupytext(manager))
            if isinstance(stock, FileCheckpoints):
                copy = Path(stock.checkpoint_path(STOCK_ID, path))
                if not copy.is_symlink():
                    await asyncio.to_thread(eraser.clear_file, "checkpoint", copy, True)
            else:
                eraser.miss("checkpoint", "another extension keeps this server's checkpoints")
        await asyncio.to_thread(eraser.clear_stores)
        with eraser.reaching("git"):
            await asyncio.wrap_future(forget_outputs(notebook))
        return eraser.unreached


class _Eraser:
    """One place that fails keeps it from no other."""

    def __init__(self, notebook: Path, secret: bytes) -> None:
        self.unreached: list[dict[str, str]] = []
        self._notebook = notebook
        self._secret = secret

    def miss(self, place: str, cause: str, **more: str) -> None:
        self.unreached.append({"place": place, "cause": cause, **more})

    @contextmanager
    def reaching(self, place: str) -> Iterator[None]:
        try:
            yield
        except (OSError, NotANotebookError) as error:
            self.miss(place, getattr(error, "strerror", None) or str(error))

    def clear_file(self, place: str, file: Path, keeps_time: bool) -> None:
        with self.reaching(place):
            if not file.is_file() or not (content := file.read_bytes()):
                return
            if (cleared := without_outputs(content)) != content:
                check_writable(file)
                before = file.stat()
                write_atomically(file.resolve(), cleared, inherit=True)
                if keeps_time:
                    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))

    def clear_stores(self) -> None:
        with self.reaching("kept"):
            store = OutputStore(self._notebook, self._secret)
            manifest = store.read()
            typed = Results(manifest).without_outputs() if manifest else Results()
            if typed.pack(store):
                store.write(typed.manifest, {})
                store.purge_damaged()
            else:
                store.purge()
        with self.reaching("history"):
            deleted = [each.history for each in namesakes(self._notebook)]
            for history in (History(self._notebook), *deleted):
                for entry in history.rewrite(self._without_outputs):
                    cause = entry.problem or "it is damaged, or is no notebook"
                    self.miss("version", cause, time=entry.time.isoformat())

    def _without_outputs(self, content: bytes, results: bytes) -> tuple[bytes, bytes]:
        store = OutputStore(self._notebook, self._secret)
        typed = Results.unpack(results, store).without_outputs()
        return content and without_outputs(content), typed.pack(store)
