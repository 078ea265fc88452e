"""What the page needs beyond Jupyter's Checkpoints API."""

import asyncio
import json
from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from jupyter_server.auth.decorator import authorized
from tornado.web import HTTPError, authenticated

from nbscribe.server.routes import ContentsHandler

from .checkpoints import UNUSABLE, HistoryCheckpoints, explained, is_notebook
from .content import to_bytes, to_json
from .entries import KINDS, Entry, Label
from .lostvalues import find_lost_values
from .moving import erase_deleted, find_deleted, list_deleted, namesakes, resume
from .policy import parse_policy
from .results import Results
from .store import History
from .versions import STOCK_ID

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
                await self.finish(await self._version(checkpoint_id, path))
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
        await self.check_target(path)
        body = await asyncio.to_thread(self.json_object)
        content = body.get("content")
        # The screen of a notebook whose file has gone is all that is left of it.
        if content is None or not is_notebook(path) or self.checkpoints.file(path).exists():
            await self.notebook(path)
        if content is not None and not isinstance(content, dict):
            raise HTTPError(400, "'content' must be a notebook")
        if (kind := body.get("kind", "manual")) not in KINDS:
            raise HTTPError(400, f"'kind' must be one of {', '.join(KINDS)}")
        label = Label(kind, _text(body, "name"), _text(body, "reason"), content is not None)
        with explained("make a checkpoint"):
            data = None if content is None else await asyncio.to_thread(to_bytes, content)
            entry = await self.checkpoints.versions.add(path, label, data)
        self.set_status(201)
        await self.finish(_describe(entry, entry.time))

    @authenticated
    @authorized
    async def put(self, path: str) -> None:
        """Set the policy. That of the root folder is for notebooks that have none."""
        notebook = await self.notebook(path) if path.strip("/") else None
        try:
            policy = parse_policy(self.json_object())
        except ValueError as error:
            raise HTTPError(400, str(error)) from error
        self.checkpoints.versions.default_policy = replace(policy, scrubs=False)
        try:
            if notebook:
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
            # Programs replace a notebook by deleting it, so these may be its own past.
            for deleted in namesakes(notebook):
                erase_deleted(deleted)

        with explained("erase the history"):
            await asyncio.to_thread(erase)
        await self.finish_empty()

    @authenticated
    @authorized
    async def patch(self, path: str) -> None:
        """Take back the history that deleting set aside: that is how Save As overwrites."""
        notebook = await self.notebook(path)
        with explained("keep the history of the overwritten notebook"):
            await asyncio.to_thread(resume, notebook)
        await self.finish_empty()

    async def _version(self, checkpoint_id: str, path: str) -> str:
        versions = self.checkpoints.versions
        version = await versions.read(checkpoint_id, path)
        notebook = await asyncio.to_thread(to_json, version.content)
        if self.get_query_argument("results", "") != "true":
            return notebook

        def with_results() -> str:
            results = Results.unpack(version.results or b"", versions.kept(path))
            # As strings, so that one which is not JSON spoils no other.
            blobs = {key: blob.decode(errors="replace") for key, blob in results.blobs.items()}
            kept = json.dumps({"manifest": results.manifest, "blobs": blobs})
            return f'{{"notebook": {notebook}, "kept": {kept}}}'

        return await asyncio.to_thread(with_results)


class LostValuesHandler(_Handler):
    @authenticated
    @authorized
    async def get(self, path: str) -> None:
        """Answer with the values that the file lacks, and earlier versions have for its code."""
        notebook = await self.notebook(path)
        with explained("look for lost values"):
            values = await asyncio.to_thread(find_lost_values, History(notebook))
        await self.finish({"values": values})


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
            deleted = await asyncio.to_thread(find_deleted, folder, deleted_id)
            notebook = await self.checkpoints.versions.recover(path, deleted)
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
    details = {"size": entry.size, "results": entry.results or 0, "problem": entry.problem}
    return {"id": entry.id, "time": _iso(time), **asdict(entry.label), **details}
