"""What saves have scrubbed from one notebook; docs/formats.md describes the format."""

import hashlib
import hmac
import json
import re
import shutil
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from nbscribe.storage.atomic import write_atomically, write_each
from nbscribe.storage.shelf import Shelf, make_folder

FORMAT_VERSION = 1
MAX_NOTEBOOK_BYTES = 250_000_000
MAX_FOLDER_BYTES = 1_000_000_000
MAX_SUPERSEDED_BYTES = 50_000_000
MAX_MANIFEST_BYTES = 20_000_000

# The lock lies outside the shelf, where a notebook may have any name, and a purge takes all.
_STORES = Shelf(f"outputs-v{FORMAT_VERSION}", "outputs.lock", lambda notebook: notebook.name)
_MANIFEST = "manifest.json"
# What a store that someone else wrote may give: nothing that is trusted, or is not an output.
_HARMLESS_FIELDS = ("id", "content", "blob", "count", "parked", "above", "superseded")

Json = dict[str, Any]


def encode_blob(payload: Json) -> tuple[str, bytes]:
    """The key and the bytes under which `payload` is stored."""
    data = json.dumps(payload, separators=(",", ":")).encode()
    return hashlib.sha256(data).hexdigest(), data


def is_key(value: object) -> bool:
    return isinstance(value, str) and re.fullmatch("[0-9a-f]{64}", value) is not None


def is_manifest(value: Any, is_blob: Callable[[object], bool] = is_key) -> bool:
    return (
        isinstance(value, dict)
        and isinstance(value.get("cells"), list)
        and isinstance(value.get("widgets"), list)
        and all(is_blob(blob) for blob in value["widgets"])
        and all(
            isinstance(cell, dict)
            and isinstance(cell.get("content"), str)
            and (cell.get("blob") is None or is_blob(cell["blob"]))
            for cell in value["cells"]
        )
    )


def blobs_of(manifest: Json) -> list[Any]:
    """One item for each cell, which may be `None`, and then those of the widget state."""
    return [*(cell.get("blob") for cell in manifest["cells"]), *manifest["widgets"]]


class OutputStore:
    """Every method may raise `OSError`."""

    def __init__(self, notebook: Path, secret: bytes) -> None:
        self._notebook = notebook
        self._secret = secret
        self._shelf = _STORES.beside(notebook)
        self._folder = _STORES.store_of(notebook)

    def read(self) -> Json | None:
        """The manifest, with the `sizes` of its blobs; `None` if there is none to be read."""
        manifest = _read_manifest(self._folder)
        if manifest is None:
            return None
        manifest = self.verified(manifest)
        sizes = {key: self._size(key) for key in blobs_of(manifest) if key}
        return {**manifest, "sizes": {key: size for key, size in sizes.items() if size}}

    def signed(self, manifest: Json) -> Json:
        manifest = {**manifest, "version": FORMAT_VERSION}
        return {**manifest, "signature": self._sign(manifest)}

    def verified(self, manifest: Json) -> Json:
        """The inverse of `signed`. Of what another key has signed, only the harmless is left."""
        manifest = dict(manifest)
        signature = str(manifest.pop("signature", "")).encode(errors="replace")
        if hmac.compare_digest(signature, self._sign(manifest).encode()):
            return manifest
        cells = [{k: c[k] for k in _HARMLESS_FIELDS if k in c} for c in manifest["cells"]]
        return {"cells": cells, "widgets": manifest["widgets"]}

    def read_blob(self, key: str) -> bytes | None:
        """`None` if it is missing, or is not what the manifest's signature vouches for."""
        if not self._size(key):
            return None
        data = self._file(key).read_bytes()
        if hashlib.sha256(data).hexdigest() == key:
            return data
        # Or it would be taken for stored, and never be written again.
        self._file(key).unlink()
        return None

    def lacks(self, manifest: Json) -> set[str]:
        return {key for key in blobs_of(manifest) if is_key(key) and not self._size(key)}

    def write(self, manifest: Json, supply: dict[str, bytes]) -> list[str | None]:
        """Replace the store. Each blob is a payload, or a key that is stored or in `supply`.

        Returns the key of each of `blobs_of(manifest)`: `None` if unknown or over the limit.
        """
        with _STORES.changing(self._notebook):
            return self._write(manifest, supply)

    def distrust(self) -> None:
        if not self._folder.is_dir():
            return
        with _STORES.changing(self._notebook):
            if manifest := self.read():
                del manifest["sizes"]
                for cell in manifest["cells"]:
                    cell.pop("trusted", None)
                write_atomically(self._folder / _MANIFEST, self._manifest_text(manifest))

    def purge(self, whole_folder: bool = False) -> int:
        """Delete this store, or that of each notebook in the folder. Returns the bytes freed."""
        target = self._shelf if whole_folder else self._folder
        if not target.is_dir():
            return 0
        with _STORES.changing(self._notebook):
            size = _folder_size(target)
            # Another server may have purged it during the wait.
            with suppress(FileNotFoundError):
                shutil.rmtree(target)
        return size

    def purge_damaged(self) -> None:
        """Delete what was set aside when the manifest could not be read."""
        with suppress(FileNotFoundError):
            shutil.rmtree(self._folder / "damaged")

    def move_to(self, other: "OutputStore") -> None:
        if self._folder.is_dir():
            _STORES.move(self._folder, other._notebook, displace=shutil.rmtree)

    def _write(self, manifest: Json, supply: dict[str, bytes]) -> list[str | None]:
        fresh = dict(supply)
        keys: list[str | None] = []
        for blob in blobs_of(manifest):
            if isinstance(blob, dict):
                blob, data = encode_blob(blob)
                fresh[blob] = data
            keys.append(blob)
        cells = manifest["cells"]
        sizes = {key: len(fresh.get(key, b"")) or self._size(key) for key in keys if key}
        current = {k for i, k in enumerate(keys) if i >= len(cells) or not cells[i].get("parked")}
        limit = None if manifest.get("pinned") else MAX_NOTEBOOK_BYTES
        kept = _fitting(sorted(sizes, key=lambda k: (k not in current, sizes[k])), sizes, limit)
        if limit:
            kept -= _oldest_superseded(cells, keys, sizes)
        keys = [key if key in kept else None for key in keys]
        text = self._manifest_text(
            {
                **manifest,
                "cells": [{**cell, "blob": key} for cell, key in zip(cells, keys, strict=False)],
                "widgets": [key for key in keys[len(cells) :] if key],
            }
        )

        self._make_folder()
        write_each(lambda key: write_atomically(self._file(key), fresh[key]), kept & set(fresh))
        write_atomically(self._folder / _MANIFEST, text)
        for file in self._folder.iterdir():
            if file.name != _MANIFEST and file.stem not in kept and not file.is_dir():
                file.unlink()
        self._evict_others()
        return keys

    def _make_folder(self) -> None:
        make_folder(self._folder)
        if (self._folder / _MANIFEST).exists() and _read_manifest(self._folder) is None:
            # Someone may yet get their outputs out of a damaged store by hand.
            aside = self._folder / "damaged"
            if aside.is_symlink():
                aside.unlink()
            aside.mkdir(exist_ok=True)
            for file in self._folder.glob("*.json"):
                if _file_size(file):
                    write_atomically(aside / file.name, file.read_bytes())

    def _evict_others(self) -> None:
        """Delete the stores that were saved longest ago, until the folder is within its limit."""
        stores = [path for path in self._shelf.iterdir() if path.is_dir() and not path.is_symlink()]
        sizes = {store: _folder_size(store) for store in stores}
        excess = sum(sizes.values()) - MAX_FOLDER_BYTES
        for store in sorted(stores, key=lambda store: store.stat().st_mtime):
            if excess <= 0:
                break
            if store != self._folder and not (_read_manifest(store) or {}).get("pinned"):
                shutil.rmtree(store)
                excess -= sizes[store]

    def _manifest_text(self, manifest: Json) -> bytes:
        text = json.dumps(self.signed(manifest)).encode()
        if len(text) > MAX_MANIFEST_BYTES:
            raise OSError(f"the list of cells is larger than {MAX_MANIFEST_BYTES // 10**6} MB")
        return text

    def _sign(self, manifest: Json) -> str:
        message = b"nbscribe outputs\n" + json.dumps(manifest, sort_keys=True).encode()
        return hmac.new(self._secret, message, "sha256").hexdigest()

    def _file(self, key: str) -> Path:
        return self._folder / f"{key}.json"

    def _size(self, key: str) -> int:
        return _file_size(self._file(key))


def _read_manifest(folder: Path) -> Json | None:
    if not 0 < _file_size(folder / _MANIFEST) <= MAX_MANIFEST_BYTES:
        return None
    try:
        manifest: Json = json.loads((folder / _MANIFEST).read_bytes())
    except (ValueError, RecursionError):
        return None
    return manifest if is_manifest(manifest) and manifest.get("version") == FORMAT_VERSION else None


def _oldest_superseded(cells: list[Json], keys: list[Any], sizes: dict[str, int]) -> set[str]:
    """The results of earlier code that find no room. The newest come first in a manifest."""
    needed = {
        key for i, key in enumerate(keys) if i >= len(cells) or not cells[i].get("superseded")
    }
    others = dict.fromkeys(key for key in keys if key and key not in needed)
    return set(others) - _fitting(others, sizes, MAX_SUPERSEDED_BYTES)


def _fitting(keys: Iterable[str], sizes: dict[str, int], limit: int | None) -> set[str]:
    kept, total = set(), 0
    for key in keys:
        if sizes[key] and (limit is None or total + sizes[key] <= limit):
            kept.add(key)
            total += sizes[key]
    return kept


def _file_size(file: Path) -> int:
    """0 for anything but a regular file: a link may have come with a repository."""
    return file.stat().st_size if file.is_file() and not file.is_symlink() else 0


def _folder_size(folder: Path) -> int:
    return sum(_file_size(file) for file in folder.rglob("*"))
