"""What only the server can tell the page of other programs: a late write, and git's branch."""

import asyncio
import inspect
import shutil
import subprocess
import time
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

from jupyter_server.auth.decorator import authorized
from jupyter_server.serverapp import ServerApp
from jupyter_server.services.contents.filemanager import FileContentsManager
from tornado.web import HTTPError, authenticated

from nbscribe.server.routes import ContentsHandler, add_route, existing_model

_DETACHED = 1
_STAMP = ("last_modified", "created", "size")


def describe_branch(file: Path) -> dict[str, Any]:
    """The `branch` that is checked out around `file`, and the one `left` at the last switch.

    A branch is "" for none, and None outside a repository.
    """
    git = shutil.which("git")
    folder = next((each for each in file.parents if (each / ".git").exists()), None)
    if git is None or folder is None:
        return {"branch": None}

    def ask(*arguments: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [git, "-C", str(folder), *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )

    current = ask("symbolic-ref", "--quiet", "HEAD")
    if current.returncode not in (0, _DETACHED):
        return {"branch": None}
    answer: dict[str, Any] = {"branch": _short(current.stdout)}
    earlier = ask("rev-parse", "--git-path", "HEAD", "--symbolic-full-name", "@{-1}")
    if earlier.returncode == 0:
        head, _, name = earlier.stdout.partition("\n")
        # Git writes this file at a switch, and not at a commit.
        age = time.time() - (folder / head).stat().st_mtime
        answer["left"] = {"branch": _short(name), "age": age}
    return answer


def _short(reference: str) -> str:
    return reference.strip().removeprefix("refs/heads/")


class BranchHandler(ContentsHandler):
    @authenticated
    @authorized
    async def get(self, path: str) -> None:
        root = Path(self.contents_manager.root_dir)
        names = path.strip("/").split("/")
        # A switch removes the file for a moment, or for good, and may remove its folders too.
        present = next(
            (end for end in range(len(names) - 1, 0, -1) if root.joinpath(*names[:end]).is_dir()), 0
        )
        await self.check_target("/".join(names[: present + 1]))
        file = root.joinpath(*names[: present + 1])
        self.finish(await asyncio.to_thread(describe_branch, file.resolve()))


def refuse_overtaken_saves(manager: Any) -> None:
    """JupyterLab checks a file and writes it in two requests. This guards the time between."""
    save = manager.save
    locks: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    # A pre-save hook could neither ask the manager, which knows of a paired script, nor lock.
    async def save_unless_overtaken(model: dict[str, Any], path: str = "") -> Any:
        since = model.pop("nbscribe_unmodified_since", None)
        if since is None:
            return await save(model, path)
        async with locks.setdefault(path.strip("/"), asyncio.Lock()):
            if await _is_modified_since(manager, path, str(since)):
                raise HTTPError(412, f"{path} has changed on disk")
            written = await save(model, path)
            return written | await _hash_of(manager, path, written)

    manager.save = save_unless_overtaken


async def _is_modified_since(manager: Any, path: str, since: str) -> bool:
    try:
        modified: datetime = (await manager.get(path, content=False))["last_modified"]
        return modified > datetime.fromisoformat(since.replace("Z", "+00:00"))
    except (HTTPError, TypeError, ValueError):
        return False


async def _hash_of(manager: Any, path: str, written: dict[str, Any]) -> dict[str, Any]:
    """Spares the page a request after each save. Empty if the file has been touched since."""
    with suppress(HTTPError, OSError):
        now = await existing_model(manager, path, require_hash=True)
        if all(now.get(key) == written.get(key) for key in _STAMP):
            return {key: now.get(key) for key in ("hash", "hash_algorithm")}
    return {}


def load_outside(app: ServerApp) -> None:
    if inspect.iscoroutinefunction(app.contents_manager.save):
        refuse_overtaken_saves(app.contents_manager)
    if isinstance(app.contents_manager, FileContentsManager):
        add_route(app, "branch", BranchHandler)
