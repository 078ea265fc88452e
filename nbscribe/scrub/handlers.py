import asyncio
import json
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from jupyter_client.jsonutil import json_default
from jupyter_server.auth.decorator import authorized
from jupyter_server.services.contents.filemanager import FileContentsManager
from tornado.web import HTTPError, authenticated

from nbscribe.server.routes import ContentsHandler

from .projectfiles import project_files, repository_of
from .store import Json, OutputStore, is_key, is_manifest
from .withholding import withhold

T = TypeVar("T")


class Stores:
    """The stores below a contents manager's root, used one at a time and off the event loop."""

    def __init__(self, manager: FileContentsManager) -> None:
        self._manager = manager
        self._lock = asyncio.Lock()

    @property
    def root(self) -> Path:
        return Path(self._manager.root_dir)

    def of(self, path: str) -> OutputStore:
        return OutputStore(self.root / path.strip("/"), self._manager.notary.secret)

    async def use(self, path: str, action: Callable[[OutputStore], T]) -> T:
        async with self._lock:
            store = self.of(path)
            return await asyncio.to_thread(action, store)


class _Handler(ContentsHandler):
    def initialize(self, stores: Stores) -> None:
        self._stores = stores

    async def with_store(self, path: str, action: Callable[[OutputStore], T]) -> T:
        await self.check_target(path)
        try:
            return await self._stores.use(path, action)
        except OSError as error:
            reason = error.strerror or error
            raise HTTPError(500, f"The store of outputs cannot be used: {reason}") from error


class ProjectFilesHandler(_Handler):
    def initialize(self, stores: Stores, scrubs_above: bool = False) -> None:
        super().initialize(stores)
        self._scrubs_above = scrubs_above

    @authenticated
    @authorized
    async def get(self, path: str) -> None:
        await self.check_target(path)
        root = self._stores.root
        folder = (root / path.strip("/")).parent
        unseen = self._scrubs_above and not repository_of(folder, root)
        await self.finish({"files": project_files(folder, root), "unseen": unseen})


class KeptOutputsHandler(_Handler):
    @authenticated
    @authorized
    async def get(self, path: str) -> None:
        await self.finish({"manifest": await self.with_store(path, OutputStore.read)})

    @authenticated
    @authorized
    async def put(self, path: str) -> None:
        """Replace the store. Keys that it lacks are sought in the notebook `source`, if given."""
        body = self.json_object()
        manifest: Json = body.get("manifest", {})
        if not is_manifest(manifest, lambda blob: is_key(blob) or isinstance(blob, dict)):
            raise HTTPError(400, "'manifest' must have lists of 'cells' and 'widgets'")
        supply: dict[str, bytes] = {}
        if isinstance(source := body.get("source"), str):
            lacking = await self.with_store(path, lambda store: store.lacks(manifest))
            supply = await self._blobs_from(source, lacking) if lacking else {}
        keys = await self.with_store(path, lambda store: store.write(manifest, supply))
        await self.finish({"keys": keys})

    @authenticated
    @authorized
    async def patch(self, path: str) -> None:
        """Take away the trust of all that is kept."""
        await self.with_store(path, OutputStore.distrust)
        self.set_status(204)
        await self.finish()

    @authenticated
    @authorized
    async def delete(self, path: str) -> None:
        whole_folder = self.get_query_argument("scope", "") == "folder"
        freed = await self.with_store(path, lambda store: store.purge(whole_folder))
        await self.finish({"freed": freed})

    async def _blobs_from(self, source: str, keys: set[str]) -> dict[str, bytes]:
        blobs = await self.with_store(source, lambda store: _read_blobs(store, keys))
        if len(blobs) < len(keys) and (self._stores.root / source.strip("/")).is_file():
            model = await self.existing(source, content=True, type="notebook")
            blobs.update((await asyncio.to_thread(withhold, model["content"]))[1])
        return blobs


class KeptBlobsHandler(_Handler):
    @authenticated
    @authorized("read")  # type: ignore[untyped-decorator]
    async def post(self, path: str) -> None:
        """Answer with the text of those of `keys` that are whole."""
        keys = self.json_object().get("keys")
        if not isinstance(keys, list) or not all(is_key(key) for key in keys):
            raise HTTPError(400, "'keys' must be a list of SHA-256 digests in lower-case hex")
        blobs = await self.with_store(path, lambda store: _read_blobs(store, set(keys)))
        # As strings, so that one which is not JSON spoils no other.
        await self.finish(json.dumps({k: v.decode(errors="replace") for k, v in blobs.items()}))


class WithoutOutputsHandler(_Handler):
    @authenticated
    @authorized
    async def get(self, path: str) -> None:
        """Answer with a notebook's model without outputs, and a manifest of those."""
        model = await self.existing(path, content=True, type="notebook", require_hash=True)
        withheld, _ = await asyncio.to_thread(withhold, model["content"])
        await self.finish(json.dumps({"file": model, "withheld": withheld}, default=json_default))


def _read_blobs(store: OutputStore, keys: set[str]) -> dict[str, bytes]:
    return {key: data for key in keys if (data := store.read_blob(key))}
