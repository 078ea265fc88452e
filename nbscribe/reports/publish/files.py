"""The one way in which a report reads a file that its notebook names."""

import re
from pathlib import Path
from urllib.parse import unquote

MAX_FILE_MB = 50
MAX_TOTAL_MB = 200


class Unreadable(Exception):
    """Its message says why, as in "it is missing"."""


def is_remote(address: str) -> bool:
    # One letter is a drive.
    return bool(re.match(r"\s*(?:[a-z][a-z0-9+.-]+:|[/\\]{2})", address, re.IGNORECASE))


class Files:
    def __init__(self, folder: Path, root: Path | None = None, allows_hidden: bool = True) -> None:
        """Names are relative to `folder`. With a `root`, nothing outside it is read."""
        self._folder = folder
        self._root = root and root.resolve()
        self._allows_hidden = allows_hidden
        #: The size of each file that has been read.
        self.used: dict[Path, int] = {}

    def read(self, name: str) -> bytes:
        if is_remote(name):
            raise Unreadable("it is remote, and nothing is fetched")
        try:
            file = (self._folder / name).resolve()
            self._check_place(file)
            if not file.is_file():
                raise Unreadable("it is missing")
            size = file.stat().st_size
            if size > MAX_FILE_MB * 1_000_000:
                raise Unreadable(f"it is larger than {MAX_FILE_MB} MB")
            if sum({**self.used, file: size}.values()) > MAX_TOTAL_MB * 1_000_000:
                raise Unreadable(f"a report may read {MAX_TOTAL_MB} MB of files in all")
            self.used[file] = size
            return file.read_bytes()
        except (OSError, ValueError, RuntimeError) as error:
            reason = getattr(error, "strerror", None) or error
            raise Unreadable(f"it cannot be read: {reason}") from None

    def read_address(self, address: str, base: str = "") -> bytes:
        """The file behind a link in the file `base`, or in the notebook."""
        path = unquote(re.split("[?#]", address)[0])
        return self.read(path if is_remote(path) else str(Path(base).parent / path))

    def _check_place(self, file: Path) -> None:
        if self._root is None:
            return
        if not file.is_relative_to(self._root):
            raise Unreadable("it is outside the server's root folder")
        parts = file.relative_to(self._root).parts
        if not self._allows_hidden and any(part.startswith(".") for part in parts):
            raise Unreadable("it is hidden")
