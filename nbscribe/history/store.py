"""The checkpoints of one notebook.

Chunks are on disk before the entry that names them, and each file appears whole or not at
all. So a crash leaves at worst some unused chunks, and readers need no lock.
"""

import json
import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timezone
from pathlib import Path

from nbscribe.storage.atomic import sync_folder, write_atomically
from nbscribe.storage.shelf import UnusableStoreError, make_folder, unlinked

from .chunks import DIGEST, Chunks, digest_of, split
from .content import NotANotebookError, forbids_storing, without_outputs
from .entries import (
    Entry,
    Label,
    is_id,
    list_digest,
    next_entry,
    read_digests,
    read_entry,
    read_record,
    write_entry,
)
from .errors import DamagedError, NoSuchCheckpointError
from .layout import HISTORIES
from .policy import Policy, parse_policy
from .retention import expired, oversize

MEGABYTE = 1_000_000
MAX_NOTEBOOK_SIZE = 1000 * MEGABYTE

# Without locks, an unused chunk may be one that another server is about to name.
_UNLOCKED_GRACE_SECONDS = 3600


class History:
    def __init__(self, notebook: Path, folder: Path | None = None) -> None:
        """`folder` is for the history of a deleted notebook, which lies elsewhere."""
        self.notebook = notebook
        self.folder = folder or HISTORIES.store_of(notebook)
        self._entries = unlinked(self.folder / "entries")
        self._chunks = Chunks(unlinked(self.folder / "chunks"))
        self._policy = self.folder / "policy.json"

    def ids(self) -> list[str]:
        """Oldest first, damaged or not. It opens no file, as each save asks for it twice."""
        try:
            return sorted(filter(is_id, os.listdir(self._entries)))  # noqa: PTH208
        except FileNotFoundError:
            return []

    def entries(self) -> list[Entry]:
        """Oldest first. Only damage to their headers shows; see `checked_entries`."""
        entries = []
        for name in self.ids():
            # Another server may be pruning.
            with suppress(FileNotFoundError):
                entries.append(read_entry(self._entries, name))
        return entries

    def checked_entries(self) -> list[Entry]:
        """As `entries`, with a `problem` also for those whose chunks are missing."""
        entries = self.entries()
        present = set()
        with suppress(FileNotFoundError):
            present = {file.name for file in self._chunks.folder.iterdir()}
        checked = []
        for entry in entries:
            try:
                whole = present.issuperset(read_digests(self._entries, entry))
                checked.append(entry if whole else replace(entry, problem="a part is missing"))
            except DamagedError as error:
                checked.append(replace(entry, problem=str(error)))
            except FileNotFoundError:
                continue
        return checked

    def read(self, entry_id: str) -> bytes:
        """The notebook's bytes."""
        entry = self._entry(entry_id)
        return self._read(entry, entry.size)

    def read_with_results(self, entry_id: str) -> tuple[bytes, bytes | None]:
        """Also the kept outputs, as results.py packs them; `None` if they were not recorded."""
        entry = self._entry(entry_id)
        whole = self._read(entry, entry.size + (entry.results or 0))
        return whole[: entry.size], None if entry.results is None else whole[entry.size :]

    def read_file(self) -> bytes:
        if self.notebook.stat().st_size > MAX_NOTEBOOK_SIZE:
            raise UnusableStoreError(f"the notebook is over {MAX_NOTEBOOK_SIZE // MEGABYTE} MB")
        return self.notebook.read_bytes()

    def stores_outputs(self, content: bytes, default: Policy | None = None) -> bool:
        policy = self.policy(default) or default or Policy()
        return policy.outputs and not forbids_storing(content)

    def add(
        self,
        content: bytes,
        label: Label,
        default: Policy | None = None,
        results: bytes = b"",
        unless_recent: bool = False,
    ) -> Entry:
        """Checkpoint `content` and its `results`, unless the latest checkpoint has them; prune.

        `default` stands in if no policy was ever set for this notebook. With `unless_recent`,
        the checkpoint before one of the screen will do as well.
        """
        policy = self.policy(default)
        if not self.stores_outputs(content, default):
            content, results = without_outputs(content), b""
        chunks, digests = _cut(content, results)
        with HISTORIES.changing(self.notebook) as exclusive:
            self._make_folders()
            entries = self.entries()
            digest = list_digest(digests)
            last = entries[-2:]
            if unless_recent and last and last[-1].label.unsaved and last[0].digest == digest:
                return last[0]
            entry = next_entry(entries, Entry("", label, len(content), digest, "", len(results)))
            try:
                if not exclusive:
                    self._touch(digests)
                self._chunks.write(dict(zip(digests, chunks, strict=True)))
                if not self._is_recorded(entry, entries):
                    write_entry(self._entries, entry, digests)
            except OSError:
                # Give a full disk its room back.
                with suppress(OSError):
                    self._collect(exclusive)
                raise
            if policy:
                # The checkpoint is made, whatever becomes of this.
                with suppress(OSError):
                    others = [other for other in entries if other.id != entry.id]
                    self._prune([*others, entry], policy, exclusive)
        return entry

    def rewrite(self, change: Callable[[bytes, bytes], tuple[bytes, bytes]]) -> list[Entry]:
        """Pass each notebook and its results through `change`. Returns the unreadable ones."""
        unreadable: list[Entry] = []
        if not self._chunks.folder.is_dir():
            return unreadable
        with HISTORIES.changing(self.notebook):
            self._make_folders()
            for entry in self.entries():
                try:
                    content, results = self.read_with_results(entry.id)
                    content, results = change(content, results or b"")
                except (DamagedError, NotANotebookError):
                    unreadable.append(entry)
                    continue
                chunks, digests = _cut(content, results)
                self._chunks.write(dict(zip(digests, chunks, strict=True)))
                digest = list_digest(digests)
                changed = replace(entry, size=len(content), digest=digest, results=len(results))
                write_entry(self._entries, changed, digests)
            # At once, even where there are no locks: what was taken out must not linger.
            self._collect(exclusive=True)
        return unreadable

    def absorb(self, other: "History", reason: str) -> None:
        """Take over the checkpoints of a deleted notebook, and say why its last was made."""
        with HISTORIES.changing(self.notebook):
            self._make_folders()
            for last in other.entries()[-1:]:
                if last.label.kind == "safety" and not last.problem:
                    renamed = replace(last, label=replace(last.label, reason=reason))
                    write_entry(other._entries, renamed, read_digests(other._entries, last))
            for source in (other._chunks.folder, other._entries):
                for file in list(source.iterdir()):
                    file.replace(self.folder / source.name / file.name)

    def delete(self, entry_id: str) -> None:
        self._entry(entry_id)
        with HISTORIES.changing(self.notebook) as exclusive:
            (self._entries / entry_id).unlink(missing_ok=True)
            self._collect(exclusive)

    def erase(self) -> None:
        """Remove every checkpoint. The policy stays."""
        if self.folder.is_dir():
            with HISTORIES.changing(self.notebook):
                for folder in (self._entries, self._chunks.folder):
                    with suppress(FileNotFoundError):
                        shutil.rmtree(folder)

    def policy(self, default: Policy | None = None) -> Policy | None:
        """None if it is damaged or of a later version, and then nothing is pruned."""
        try:
            return parse_policy(json.loads(self._policy.read_bytes()))
        except FileNotFoundError:
            return default or Policy()
        except (ValueError, RecursionError):
            return None

    def set_policy(self, policy: Policy) -> None:
        if not self._policy.exists() or self.policy() not in (policy, None):
            with HISTORIES.changing(self.notebook):
                make_folder(self.folder)
                write_atomically(self._policy, policy.to_bytes())

    def _entry(self, entry_id: str) -> Entry:
        if is_id(entry_id):
            with suppress(FileNotFoundError):
                return read_entry(self._entries, entry_id)
        raise NoSuchCheckpointError(entry_id)

    def _make_folders(self) -> None:
        for folder in (self.folder, self._entries, self._chunks.folder):
            if not folder.is_dir():
                sync_folder(make_folder(folder).parent)

    def _read(self, entry: Entry, size: int) -> bytes:
        content = bytearray()
        for digest in read_digests(self._entries, entry):
            if len(content) >= min(size, 2 * MAX_NOTEBOOK_SIZE):
                break
            content += self._chunks.read(digest)
        if len(content) != size:
            raise DamagedError("it is not of the size recorded")
        return bytes(content)

    def _is_recorded(self, entry: Entry, entries: list[Entry]) -> bool:
        with suppress(DamagedError):
            return entry in entries and read_digests(self._entries, entry) is not None
        return False

    def _touch(self, digests: list[str]) -> None:
        for digest in digests:
            with suppress(FileNotFoundError):
                os.utime(self._chunks.folder / digest)

    def _chunks_of(self, entry_id: str) -> set[str]:
        # Whatever looks like a digest, so that a damaged entry keeps what is left of it.
        with suppress(FileNotFoundError):
            return set(DIGEST.findall(read_record(self._entries, entry_id).decode("latin-1")))
        return set()

    def _prune(self, entries: list[Entry], policy: Policy, exclusive: bool) -> None:
        doomed = expired(entries, policy, datetime.now(timezone.utc))
        kept = [entry for entry in entries if entry not in doomed]
        limit = policy.max_megabytes * MEGABYTE
        if sum(entry.size + (entry.results or 0) for entry in kept) > limit:
            sizes = self._chunks.sizes()
            if sum(sizes.values()) > limit:
                chunks = {entry.id: self._chunks_of(entry.id) for entry in kept}
                doomed |= oversize(kept, chunks, sizes, limit)
        for entry in doomed:
            (self._entries / entry.id).unlink(missing_ok=True)
        if doomed:
            self._collect(exclusive)

    def _collect(self, exclusive: bool) -> None:
        """Remove the chunks that no entry names, and what a crash left half written."""
        used = {digest for entry_id in self.ids() for digest in self._chunks_of(entry_id)}
        for folder in (self._chunks.folder, self._entries, self.folder):
            for name in set(os.listdir(folder)) - used:  # noqa: PTH208
                if not (DIGEST.fullmatch(name) or name.endswith(".tmp")):
                    continue
                file = folder / name
                with suppress(FileNotFoundError):
                    if exclusive or time.time() - file.stat().st_mtime > _UNLOCKED_GRACE_SECONDS:
                        file.unlink()


def _cut(content: bytes, results: bytes) -> tuple[list[memoryview], list[str]]:
    chunks = [*split(content), *split(results)]
    return chunks, [digest_of(chunk) for chunk in chunks]
