import hmac
import json
import os
import sqlite3
import time
from collections.abc import Iterable
from pathlib import Path

from nbformat.sign import NotebookNotary

FORMAT_VERSION = 1
MAX_DIGESTS = 20_000
MAX_NOTEBOOKS = 10_000

_AT_OR_BELOW = "(path = :path OR substr(path, 1, length(:path) + 1) = :path || '/')"


class Approvals:
    """The digests that the user has approved, by notebook path. They outlive a signature.

    They lie beside Jupyter's signature database rather than in it, where a row for
    each value would push out the signatures of whole notebooks.
    Every method may raise `sqlite3.Error`.
    """

    def __init__(self, notary: NotebookNotary, root: str) -> None:
        self._notary = notary
        self._root = root.replace(os.sep, "/").rstrip("/")
        self._connection: sqlite3.Connection | None = None

    def of(self, path: str) -> list[str]:
        """What is approved in a notebook, oldest first."""
        row = self._db.execute(
            "SELECT digests FROM approvals WHERE path = ? AND key_id = ?",
            (self._absolute(path), self._key_id),
        ).fetchone()
        return list(json.loads(row[0])) if row else []

    def add(self, path: str, digests: Iterable[str]) -> None:
        new, old = set(digests), self.of(path)
        if new.issubset(old):
            return
        kept = [digest for digest in old if digest not in new] + sorted(new)
        kept = kept[-max(MAX_DIGESTS, len(new)) :]
        with self._db as db:
            db.execute(
                "INSERT OR REPLACE INTO approvals VALUES (?, ?, ?, ?)",
                (self._absolute(path), self._key_id, time.time(), json.dumps(kept)),
            )
            db.execute(
                "DELETE FROM approvals WHERE rowid IN"
                " (SELECT rowid FROM approvals ORDER BY changed DESC LIMIT -1 OFFSET ?)",
                (MAX_NOTEBOOKS,),
            )

    def forget(self, path: str) -> None:
        """Forget a notebook, or all those in a folder."""
        with self._db as db:
            db.execute(
                f"DELETE FROM approvals WHERE {_AT_OR_BELOW}", {"path": self._absolute(path)}
            )

    def move(self, old: str, new: str) -> None:
        """Follow the renaming of a notebook or a folder."""
        with self._db as db:
            db.execute(
                "UPDATE OR REPLACE approvals SET path = :new || substr(path, length(:path) + 1)"
                f" WHERE {_AT_OR_BELOW}",
                {"path": self._absolute(old), "new": self._absolute(new)},
            )

    def _absolute(self, path: str) -> str:
        return f"{self._root}/{path.strip('/')}"

    @property
    def _key_id(self) -> str:
        """Changes with Jupyter's key, so that `jupyter trust --reset` voids approvals too."""
        return hmac.new(self._notary.secret, b"nbscribe approvals", "sha256").hexdigest()

    @property
    def _db(self) -> sqlite3.Connection:
        if self._connection is None:
            file = self._notary.db_file
            if file != ":memory:":
                # The version is in the name, so that releases can share a home folder.
                file = str(Path(file).with_name(f"nbscribe-approvals-v{FORMAT_VERSION}.db"))
            connection = sqlite3.connect(file, timeout=2, check_same_thread=False)
            connection.execute(
                "CREATE TABLE IF NOT EXISTS approvals"
                " (path TEXT PRIMARY KEY, key_id TEXT, changed REAL, digests TEXT)"
            )
            self._connection = connection
        return self._connection
