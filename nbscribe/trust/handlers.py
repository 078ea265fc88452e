import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from jupyter_server.auth.decorator import authorized
from nbformat import NotebookNode
from tornado.web import HTTPError, authenticated

from nbscribe.server.routes import ContentsHandler

from .approvals import Approvals
from .digest import notebook_digests

MAX_REQUEST_DIGESTS = 200_000


def parse_digests(raw: object) -> frozenset[str]:
    if not isinstance(raw, list) or len(raw) > MAX_REQUEST_DIGESTS:
        raise HTTPError(400, f"'digests' must be a list of at most {MAX_REQUEST_DIGESTS}")
    if not all(isinstance(item, str) and re.fullmatch("[0-9a-f]{64}", item) for item in raw):
        raise HTTPError(400, "Each of 'digests' must be a SHA-256 in lower-case hex")
    return frozenset(raw)


class _Handler(ContentsHandler):
    def initialize(self, approvals: Approvals) -> None:
        self._approvals = approvals

    @contextmanager
    def approvals(self) -> Iterator[Approvals]:
        try:
            yield self._approvals
        except sqlite3.Error as error:
            raise HTTPError(500, f"The record of approvals cannot be used: {error}") from error

    async def read_notebook(self, path: str, **options: Any) -> tuple[NotebookNode, str | None]:
        """A notebook as it is signed, without the marks that reading adds, and its file's hash."""
        model = await self.existing(path, content=True, type="notebook", **options)
        for cell in model["content"].cells:
            cell.get("metadata", {}).pop("trusted", None)
        return model["content"], model.get("hash")


class TrustCheckHandler(_Handler):
    @authenticated
    @authorized("read")  # type: ignore[untyped-decorator]
    async def post(self, path: str) -> None:
        """Answer which of `digests` are trusted in this notebook."""
        asked = parse_digests(self.json_object().get("digests"))
        await self.existing(path)
        trusted: set[str] = set()
        try:
            trusted.update(self._approvals.of(path))
        except sqlite3.Error as error:
            self.log.warning("nbscribe cannot read its record of approvals: %s", error)
        if not asked <= trusted:
            notebook, _ = await self.read_notebook(path)
            if self.contents_manager.notary.check_signature(notebook):
                trusted.update(self._record_signed(path, notebook))
        await self.finish({"digests": sorted(asked & trusted)})

    def _record_signed(self, path: str, notebook: NotebookNode) -> frozenset[str]:
        """What `jupyter trust` has signed stays approved when the file changes."""
        digests = notebook_digests(notebook)
        try:
            self._approvals.add(path, digests)
        except sqlite3.Error as error:
            self.log.warning("nbscribe cannot write its record of approvals: %s", error)
        return digests


class TrustHandler(_Handler):
    @authenticated
    @authorized
    async def put(self, path: str) -> None:
        """Approve `digests`. With `hash`, also sign the file, if it is still that version."""
        body = self.json_object()
        digests = parse_digests(body.get("digests"))
        await self.existing(path)
        with self.approvals() as approvals:
            approvals.add(path, digests)
        signed = False
        if body.get("hash"):
            notebook, file_hash = await self.read_notebook(path, require_hash=True)
            signed = file_hash == body["hash"] and notebook_digests(notebook) <= digests
            if signed:
                self.contents_manager.notary.sign(notebook)
        await self.finish({"signed": signed})

    @authenticated
    @authorized
    async def delete(self, path: str) -> None:
        """Remove the file's signature and forget what was approved in it."""
        notebook, _ = await self.read_notebook(path)
        self.contents_manager.notary.unsign(notebook)
        with self.approvals() as approvals:
            approvals.forget(path)
        self.set_status(204)
        await self.finish()
