"""What the page needs beyond Jupyter's Checkpoints API."""

import asyncio
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

from jupyter_server.auth.decorator import authorized
from tornado.web import HTTPError, authenticated

from nbscribe.server.routes import ContentsHandler

from .checkpoints import STOCK_ID, UNUSABLE, HistoryCheckpoints, explained, is_notebook
from .content import to_bytes, to_json
from .entries import KINDS, Entry, Label
from .moving import erase_deleted, find_deleted, list_deleted, recover
from .policy import parse_policy
from .store import History

MAX_TEXT_LENGTH = 200


class _Handler(ContentsHandler):
    @property
    def checkpoints(self) -> HistoryCheckpoints:
        checkpoints = self.contents_manager.checkpoints
        if not isinstance(checkpoints, HistoryCheckpoints):
            raise HTTPError(501, "Another extension has taken over this server's checkpoints")
        return checkpoints

    async def notebook(self, path: str) -> Path:
        if (await self.existing(path))["type"] == "directory" or not is_notebook(path):
            raise HTTPError(400, "Only .ipynb files have a history")
        return self.checkpoints.file(path)

    async def folder(self, path: str) -> Path:
        await self.existing(path, type="directory")
        return self.checkpoints.file(path)

    async def finish_empty(self) -> None:
        self.set_status(204)
        await self.finish()


class HistoryHandler(_Handler):
    @authenticated
    @authorized
    async def get(self, path: str) -> None:
        """List the versions, oldest first, or give the notebook of the version `id`."""
        notebook = await self.notebook(path)
        if checkpoint_id := self.get_query_argument("id", ""):
            with explained("show this version"):
                content = await self.checkpoints.read(checkpoint_id, path)
                await self.finish(await asyncio.to_thread(to_json, content))
            return
        versions: list[dict[str, Any]] = [
            {**_describe(Entry(STOCK_ID, Label()), model["last_modified"]), "size": None}
            for model in await self.checkpoints.stock.list_checkpoints(path)
        ]
        problem = ""
        with explained("read the history"):
            try:
                entries = await asyncio.to_thread(History(notebook).checked_entries)
                versions += [_describe(entry, entry.time) for entry in entries]
            except UNUSABLE as error:
                problem = error.strerror or str(error)
        versions.sort(key=lambda version: version["time"])
        await self.finish({"versions": versions, "problem": problem})

    @authenticated
    @authorized
    async def post(self, path: str) -> None:
        """Checkpoint `content`, or else the file."""
        await self.notebook(path)
        body = await asyncio.to_thread(self.json_object)
        content = body.get("content")
        if content is not None and not isinstance(content, dict):
            raise HTTPError(400, "'content' must be a notebook")
        if (kind := body.get("kind", "manual")) not in KINDS:
            raise HTTPError(400, f"'kind' must be one of {', '.join(KINDS)}")
        label = Label(kind, _text(body, "name"), _text(body, "reason"), content is not None)
        with explained("make a checkpoint"):
            data = None if content is None else await asyncio.to_thread(to_bytes, content)
            entry = await self.checkpoints.add(path, label, data)
        self.set_status(201)
        await self.finish(_describe(entry, entry.time))

    @authenticated
    @authorized
    async def put(self, path: str) -> None:
        """Set the policy."""
        notebook = await self.notebook(path)
        try:
            policy = parse_policy(self.json_object())
        except ValueError as error:
            raise HTTPError(400, str(error)) from error
        self.checkpoints.default_policy = policy
        try:
            await asyncio.to_thread(lambda: History(notebook).set_policy(policy))
        except OSError as error:
            # A notebook in a read-only folder opens like any other; the default stands in.
            self.log.debug("nbscribe cannot store the policy of %s: %s", path, error)
        await self.finish_empty()

    @authenticated
    @authorized
    async def delete(self, path: str) -> None:
        """Erase every checkpoint, with those of deleted notebooks of this name."""
        notebook = await self.notebook(path)
        await self.checkpoints.stock.delete_all_checkpoints(path)

        def erase() -> None:
            History(notebook).erase()
            # Save As replaces a notebook by deleting it, so these may be its own past.
            for deleted in list_deleted(notebook.parent):
                if deleted.history.notebook == notebook:
                    erase_deleted(deleted)

        with explained("erase the history"):
            await asyncio.to_thread(erase)
        await self.finish_empty()


class DeletedHandler(_Handler):
    @authenticated
    @authorized
    async def get(self, path: str) -> None:
        """List the notebooks that can be recovered in a folder."""
        folder = await self.folder(path)
        with explained("list deleted notebooks"):
            found = await asyncio.to_thread(list_deleted, folder)
        notebooks = [
            {"id": each.id, "name": each.history.notebook.name, "time": _iso(each.time)}
            for each in found
        ]
        await self.finish({"notebooks": notebooks})

    @authenticated
    @authorized
    async def post(self, path: str) -> None:
        """Recover the notebook `id`, and answer with the name that it got."""
        folder, deleted_id = await self.folder(path), self.get_query_argument("id")
        with explained("recover the notebook"):
            notebook = await asyncio.to_thread(lambda: recover(find_deleted(folder, deleted_id)))
        self.set_status(201)
        await self.finish({"name": notebook.name})

    @authenticated
    @authorized
    async def delete(self, path: str) -> None:
        """Erase the history of the notebook `id`."""
        folder, deleted_id = await self.folder(path), self.get_query_argument("id")
        with explained("erase the history"):
            await asyncio.to_thread(lambda: erase_deleted(find_deleted(folder, deleted_id)))
        await self.finish_empty()


def _text(body: dict[str, Any], key: str) -> str:
    text = body.get(key, "")
    if not isinstance(text, str) or len(text) > MAX_TEXT_LENGTH:
        raise HTTPError(400, f"'{key}' must be text of at most {MAX_TEXT_LENGTH} characters")
    return text.strip()


def _iso(time: datetime) -> str:
    return time.isoformat(timespec="microseconds").replace("+00:00", "Z")


def _describe(entry: Entry, time: datetime) -> dict[str, Any]:
    details = {"size": entry.size, "problem": entry.problem}
    return {"id": entry.id, "time": _iso(time), **asdict(entry.label), **details}
