"""What only the server can tell the page of other programs: a late write, and git's branch."""

import asyncio
import shutil
import subprocess
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

from jupyter_server.auth.decorator import authorized
from jupyter_server.serverapp import ServerApp
from jupyter_server.services.contents.filemanager import FileContentsManager
from tornado.web import HTTPError, authenticated

from nbscribe.server.routes import ContentsHandler, add_route

_DETACHED = 1


def branch_of(folder: Path) -> str | None:
    """The branch that is checked out; "" for none, and None outside a repository."""
    git = shutil.which("git")
    if git is None or not any((each / ".git").exists() for each in (folder, *folder.parents)):
        return None
    result = subprocess.run(
        [git, "-C", str(folder), "symbolic-ref", "--quiet", "--short", "HEAD"],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    return result.stdout.strip() if result.returncode in (0, _DETACHED) else None


class BranchHandler(ContentsHandler):
    @authenticated
    @authorized
    async def get(self, path: str) -> None:
        await self.existing(path)
        file = Path(self.contents_manager.root_dir, path.strip("/"))
        self.finish({"branch": await asyncio.to_thread(branch_of, file.resolve().parent)})


def refuse_overtaken_save(
    model: dict[str, Any], path: str, contents_manager: FileContentsManager, **_: object
) -> None:
    """JupyterLab checks the file and writes it in two requests. This guards the time between."""
    since = model.pop("nbscribe_unmodified_since", None)
    try:
        seen = datetime.fromisoformat(str(since).replace("Z", "+00:00"))
        # As the contents manager takes it.
        modified = Path(contents_manager.root_dir, path.strip("/")).lstat().st_mtime
        is_overtaken = datetime.fromtimestamp(modified, timezone.utc) > seen
    except (OSError, TypeError, ValueError):
        return
    if is_overtaken:
        raise HTTPError(412, f"{path} has changed on disk")


def load_outside(app: ServerApp) -> None:
    if isinstance(app.contents_manager, FileContentsManager):
        app.contents_manager.register_pre_save_hook(refuse_overtaken_save)
        add_route(app, "branch", BranchHandler)
