"""The one way in which a report reads a file that its notebook names."""

import re
from pathlib import Path
from urllib.parse import unquote

from nbscribe.inputs import InputFiles, Unreadable

MAX_FILE_MB = 50
MAX_TOTAL_MB = 200


def is_remote(address: str) -> bool:
    # One letter is a drive.
    return bool(re.match(r"\s*(?:[a-z][a-z0-9+.-]+:|[/\\]{2})", address, re.IGNORECASE))


class Files(InputFiles):
    def __init__(self, folder: Path, root: Path | None = None, allows_hidden: bool = True) -> None:
        super().__init__(folder, root, allows_hidden)
        #: The size of each file that has been read.
        self.used: dict[Path, int] = {}

    def read(self, name: str) -> bytes:
        if is_remote(name):
            raise Unreadable("it is remote, and nothing is fetched")
        try:
            file = self.locate(name)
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
