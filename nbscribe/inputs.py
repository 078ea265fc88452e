"""The files that a notebook names, which on a server must lie within its root."""

from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from nbscribe.kernels.observer.digests import (
    MAX_HASHED_MB,
    MAX_LISTED,
    digest_of,
    revision_of,
    split_name,
)

MAX_NAMES = 1000
MAX_HASHED_GB = 2

_MAX_LINKS = 40
_MAX_NAME_LENGTH = 4096
_OUTSIDE = "it is outside the server's root folder"


class Unreadable(Exception):
    """Its message says why, as in "it is missing"."""


class PastLimit(Unreadable):
    """Too much has been checked already."""


class InputFiles:
    """Looks at each name once, so make a new one to see later changes."""

    def __init__(
        self, folder: Path | None, root: Path | None = None, allows_hidden: bool = True
    ) -> None:
        """Names are relative to `folder`. With a `root`, nothing outside it is looked at."""
        self._folder = folder
        self._given_root = root and root.absolute()
        self._root = root and root.resolve()
        self._allows_hidden = allows_hidden
        self._found: dict[str, str | Unreadable | None] = {}
        self._hashed = 0

    @classmethod
    def on_server(cls, contents_manager: Any, folder: str) -> "InputFiles":
        """`folder` is absolute, or starts at the root. Not every manager keeps files on disk."""
        root = getattr(contents_manager, "root_dir", None)
        if not root:
            return cls(None)
        return cls(Path(root, folder), Path(root), contents_manager.allow_hidden)

    def digest(self, name: str) -> str | None:
        """`None` for what is missing or cannot be checked."""
        with suppress(Unreadable):
            return self.check(name)
        return None

    def check(self, name: str) -> str | None:
        """The digest of what a record calls `name`, or `None` if there is no such thing.

        Raises `Unreadable` if that cannot be told.
        """
        if name not in self._found:
            if len(self._found) >= MAX_NAMES:
                raise PastLimit
            try:
                self._found[name] = self._digest(name)
            except Unreadable as error:
                self._found[name] = error
            except (OSError, ValueError, RuntimeError):
                self._found[name] = Unreadable("it cannot be read")
        if isinstance(found := self._found[name], Unreadable):
            raise found.with_traceback(None)
        return found

    def locate(self, name: str) -> Path:
        """The path of `name`, without links. Raises `Unreadable` if it is not allowed."""
        if self._folder is None:
            raise Unreadable("the notebook's folder is not known")
        path = self._folder.absolute() / name
        return path.resolve() if self._root is None else self._walk(path, self._root)

    def _digest(self, name: str) -> str | None:
        if len(name) > _MAX_NAME_LENGTH:
            raise Unreadable("its name is too long")
        relative, pattern = split_name(name)
        path = self.locate(relative)
        if pattern is None:
            revision = revision_of(str(path))
            if revision is None:
                return None
            self._spend(revision.size)
            found = digest_of(str(path.parent), path.name)
        elif path.is_dir():
            # This pattern lists the folders, and so looks at what each link leads to.
            if pattern == "**" and self._root:
                for link in filter(Path.is_symlink, filter(self._is_visible, path.iterdir())):
                    self._walk(link, self._root)
            if pattern.startswith("/"):
                self._spend(min(self._size_of(path), MAX_HASHED_MB * 1_000_000))
            found = digest_of(str(path), f".//{pattern}")
        else:
            return None
        if found is None:
            raise Unreadable("it cannot be read")
        return found

    def _size_of(self, folder: Path) -> int:
        return sum(file.lstat().st_size for file in islice(folder.iterdir(), MAX_LISTED))

    def _spend(self, size: int) -> None:
        cost = size if size <= MAX_HASHED_MB * 1_000_000 else 0
        if self._hashed + cost > MAX_HASHED_GB * 1_000_000_000:
            raise PastLimit
        self._hashed += cost

    def _walk(self, path: Path, root: Path) -> Path:
        """Follow links a step at a time, as `resolve` would look at a place before it is judged."""
        here, links = root, 0
        steps = self._steps(path, root)
        while steps:
            step = steps.pop()
            here = here.parent if step == ".." else here / step
            if root.is_relative_to(here):
                continue
            if not here.is_relative_to(root):
                raise Unreadable(_OUTSIDE)
            if not self._is_visible(here):
                raise Unreadable("it is hidden")
            if target := _link_target(here):
                if (links := links + 1) > _MAX_LINKS:
                    raise Unreadable("its links form a loop")
                steps += self._steps(here.parent / target, root)
        if not here.is_relative_to(root):
            raise Unreadable(_OUTSIDE)
        return here

    def _steps(self, path: Path, root: Path) -> list[str]:
        """The parts of an absolute path, last first. The root may itself be named by a link."""
        if self._given_root and path.is_relative_to(self._given_root):
            path = root / path.relative_to(self._given_root)
        return [*reversed(path.parts)]

    def _is_visible(self, path: Path) -> bool:
        return self._allows_hidden or not path.name.startswith(".")


def _link_target(path: Path) -> str | None:
    """Unlike `is_symlink`, this also knows the junctions of Windows."""
    try:
        return str(path.readlink()).removeprefix("\\\\?\\")
    except (OSError, ValueError):
        return None
