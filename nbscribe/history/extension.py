from typing import Any

from jupyter_server.serverapp import ServerApp
from jupyter_server.services.contents.filecheckpoints import AsyncFileCheckpoints
from jupyter_server.services.contents.largefilemanager import AsyncLargeFileManager

from nbscribe.server.routes import add_route

from .checkpoints import HistoryCheckpoints
from .handlers import DeletedHandler, HistoryHandler


def load_history(app: ServerApp) -> None:
    manager: Any = app.contents_manager
    if not _has_stock_checkpoints(manager):
        app.log.info("nbscribe keeps no history: this server's checkpoints are configured")
        return
    checkpoints = manager.checkpoints = HistoryCheckpoints(manager.checkpoints)
    delete_file = manager.delete_file

    # Jupyter has hooks around a save, but tells of a deletion only when the file is gone.
    async def checkpoint_and_delete(path: str) -> None:
        await checkpoints.before_delete(path)
        await delete_file(path)

    manager.delete_file = checkpoint_and_delete
    add_route(app, "history", HistoryHandler)
    add_route(app, "history-deleted", DeletedHandler)


def _has_stock_checkpoints(manager: Any) -> bool:
    sections = [manager.config.get(name, {}) for name in manager.section_names()]
    return (
        type(manager) is AsyncLargeFileManager
        and type(manager.checkpoints) is AsyncFileCheckpoints
        and manager.checkpoints.checkpoint_dir == ".ipynb_checkpoints"
        and not any(key.startswith("checkpoints") for section in sections for key in section)
    )
