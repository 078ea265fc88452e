"""Cuts notebooks into chunks that their versions share, and keeps each chunk once."""

import hashlib
import os
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from nbscribe.storage.atomic import sync_folder, write_atomically, write_each

from .errors import DamagedError

AVERAGE_SIZE = 128 * 1024
MAX_SIZE = 1024 * 1024
DIGEST = re.compile("[0-9a-f]{64}")

# Cutting at these keys parts what people type from the bulk that rarely changes with it.
_KEY = re.compile(rb'"(?:attachments|cell_type|outputs|source)":')
_MAX_REMEMBERED = 50_000

# Size and time of the chunk files that this process wrote or checked.
_sound: dict[Path, tuple[int, int]] = {}


def split(content: bytes) -> list[memoryview]:
    """Chunks that join to `content`. An edit changes only the chunks that it touches."""
    view = memoryview(content)
    cuts = [0]
    start = 0
    for end in _piece_ends(content):
        size = end - start
        if size >= AVERAGE_SIZE:
            cuts += [start, end]
        # By the piece's own bytes, so that the cut stays when what precedes it shifts.
        elif zlib.crc32(view[start:end]) % AVERAGE_SIZE < size:
            cuts.append(end)
        start = end
    return [
        view[at : min(at + MAX_SIZE, end)]
        for start, end in zip(cuts, [*cuts[1:], len(content)], strict=True)
        for at in range(start, end, MAX_SIZE)
    ]


def _piece_ends(content: bytes) -> Iterator[int]:
    # A search holds the interpreter's lock, so one over the whole would stall the server.
    for window in range(0, len(content), MAX_SIZE):
        end = window + MAX_SIZE
        for match in _KEY.finditer(content, window, end + len(b'"attachments":')):
            if match.start() < end:
                yield match.start()
    yield len(content)


def digest_of(content: bytes | memoryview) -> str:
    return hashlib.sha256(content).hexdigest()


class Chunks:
    """A folder of compressed chunks, each named by the SHA-256 of its content."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def write(self, chunks: dict[str, memoryview]) -> None:
        """Store those that are missing, and mend those that are damaged."""
        missing = [digest for digest in chunks if not self._is_sound(digest)]
        write_each(lambda digest: self._write(digest, chunks[digest]), missing)
        if missing:
            sync_folder(self.folder)

    def read(self, digest: str) -> bytes:
        try:
            packed = (self.folder / digest).read_bytes()
            content = zlib.decompressobj().decompress(packed, MAX_SIZE)
        except FileNotFoundError:
            raise DamagedError(f"its part {digest[:12]} is missing") from None
        except zlib.error:
            content = b""
        if digest_of(content) != digest:
            _sound.pop(self.folder / digest, None)
            raise DamagedError(f"its part {digest[:12]} is corrupt")
        return content

    def sizes(self) -> dict[str, int]:
        """The bytes that each chunk takes on disk."""
        with os.scandir(self.folder) as files:
            return {file.name: file.stat().st_size for file in files if DIGEST.fullmatch(file.name)}

    def _write(self, digest: str, content: memoryview) -> None:
        # Most of a large notebook is base64, in which a search for repeats is time lost.
        packer = zlib.compressobj(strategy=zlib.Z_HUFFMAN_ONLY)
        file = self.folder / digest
        write_atomically(file, packer.compress(content) + packer.flush())
        _remember(file)

    def _is_sound(self, digest: str) -> bool:
        file = self.folder / digest
        try:
            if _sound.get(file) != _stamp(file):
                self.read(digest)
                _remember(file)
        except (FileNotFoundError, DamagedError):
            return False
        return True


def _stamp(file: Path) -> tuple[int, int]:
    status = file.stat()
    return status.st_size, status.st_mtime_ns


def _remember(file: Path) -> None:
    if len(_sound) >= _MAX_REMEMBERED:
        _sound.clear()
    _sound[file] = _stamp(file)
