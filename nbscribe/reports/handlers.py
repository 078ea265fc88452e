"""Routes that take a notebook as it is on screen. They write nothing and run nothing.

Each imports its work when first asked, as nbconvert would add a second to the server's start.
"""

import asyncio
import json
import posixpath
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TypeVar
from urllib.parse import unquote, urlsplit

from jupyter_server.auth.decorator import authorized
from nbformat import NotebookNode
from tornado.iostream import StreamClosedError
from tornado.web import HTTPError, authenticated

from nbscribe.inputs import MAX_NAMES, InputFiles
from nbscribe.server.routes import ContentsHandler

from .arguments import REPORT_KINDS
from .notebookfile import MAX_NOTEBOOK_MB, MalformedNotebook, from_json
from .publish.process import ReportProcess

MAX_PREVIEW_IMAGES_MB = 50

_T = TypeVar("_T")


class _Handler(ContentsHandler):
    async def posted_notebook(self, path: str) -> NotebookNode:
        await self.existing(path)
        if len(self.request.body) > MAX_NOTEBOOK_MB * 1_000_000:
            raise HTTPError(413, "The notebook is larger than %d MB", MAX_NOTEBOOK_MB)
        try:
            return from_json(self.json_object().get("content"))
        except MalformedNotebook as error:
            raise HTTPError(400, "The notebook cannot be read: %s", error) from error

    def input_files(self, path: str) -> InputFiles:
        return InputFiles.on_server(self.contents_manager, posixpath.dirname(path.strip("/")))

    async def export(self, path: str, make: Callable[[NotebookNode, InputFiles], _T]) -> _T:
        from nbscribe.verdict import Conflicted

        notebook = await self.posted_notebook(path)
        try:
            return await asyncio.to_thread(make, notebook, self.input_files(path))
        except Conflicted as error:
            raise HTTPError(409, "%s", error) from error


class InputsHandler(_Handler):
    @authenticated
    @authorized("read")  # type: ignore[untyped-decorator]
    async def post(self, path: str) -> None:
        """Answer with the digest of each of `names`: null if it is missing or not allowed."""
        await self.existing(path)
        names = self.json_object().get("names")
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            raise HTTPError(400, 'The "names" must be a list of strings')
        if len(names) > MAX_NAMES:
            raise HTTPError(400, 'There may be %d "names" at most', MAX_NAMES)
        files = self.input_files(path)
        digests = await asyncio.to_thread(lambda: {name: files.digest(name) for name in names})
        self.finish(json.dumps({"digests": digests}))


class FreezeHandler(_Handler):
    @authenticated
    @authorized("read")  # type: ignore[untyped-decorator]
    async def post(self, path: str) -> None:
        """Answer with a frozen copy of `content`, and what is amiss in it."""
        from .freeze import freeze

        frozen, errors, warnings = await self.export(path, freeze)
        self.finish(json.dumps({"content": frozen, "problems": [*map(str, errors + warnings)]}))


class ImportHandler(_Handler):
    @authenticated
    @authorized("read")  # type: ignore[untyped-decorator]
    async def post(self, path: str) -> None:
        """Answer with what an import would change in `content`."""
        from .importing.convert import convert

        notebook = await self.posted_notebook(path)
        all_braces = self.get_query_argument("all_braces", "") == "true"
        try:
            conversion = await asyncio.to_thread(convert, notebook, all_braces=all_braces)
        except ValueError as error:
            raise HTTPError(409, "Nothing was converted: %s", error) from error
        answer = {
            "cells": [{"index": index, "cell": cell} for index, cell in conversion.cells.items()],
            "changes": [*map(asdict, conversion.changes)],
            "problems": [*map(str, conversion.problems)],
            "doubtful": conversion.doubtful,
        }
        self.finish(json.dumps(answer))


class ReportHandler(_Handler):
    def initialize(self) -> None:
        self._process = ReportProcess()

    @authenticated
    @authorized("read")  # type: ignore[untyped-decorator]
    async def post(self, path: str) -> None:
        """Answer with each step in making a report of `content`, and then with the report."""
        await self.posted_notebook(path)
        body, manager = self.json_object(), self.contents_manager
        if body.get("format") not in REPORT_KINDS:
            raise HTTPError(400, 'The "format" must be one of: %s', ", ".join(REPORT_KINDS))
        task = {
            "content": body["content"],
            "format": body["format"],
            "draft": body.get("draft") is True,
            "root": str(Path(manager.root_dir).absolute()),
            "path": path.strip("/"),
            "allows_hidden": manager.allow_hidden,
        }
        self.set_header("Content-Type", "application/x-ndjson")
        async for line in self._process.answers(task):
            self.write(line)
            with suppress(StreamClosedError):
                await self.flush()

    def on_connection_close(self) -> None:
        """This is how the page cancels."""
        self._process.end()
        super().on_connection_close()


class PreviewHandler(_Handler):
    @authenticated
    @authorized("read")  # type: ignore[untyped-decorator]
    async def post(self, path: str) -> None:
        """Answer with `content` as a page. It is not sanitized: show it in a sandbox."""
        from .preview.page import render_page

        page, problems = await self.export(path, render_page)
        # A sandboxed frame has no cookies to fetch the images beside the notebook with.
        room = MAX_PREVIEW_IMAGES_MB * 1_000_000
        for image in page.select("img[src]"):
            if url := await self._embed(path, str(image["src"]), room):
                image["src"], room = url, room - len(url)
        self.finish(json.dumps({"html": str(page), "problems": [*map(str, problems)]}))

    async def _embed(self, notebook: str, address: str, room: int) -> str | None:
        if address.startswith("data:"):
            return None
        try:
            url = urlsplit(address)
            if url.scheme or url.netloc:
                return None
            path = posixpath.normpath(
                posixpath.join(posixpath.dirname(notebook.strip("/")), unquote(url.path))
            )
            model = await self.existing(path)
            mime = model.get("mimetype") or ""
            if not mime.startswith("image/") or (model.get("size") or 0) > room:
                return None
            model = await self.existing(path, content=True, type="file", format="base64")
        except (HTTPError, OSError, ValueError):
            return None
        return f"data:{mime};base64,{''.join(model['content'].split())}"
