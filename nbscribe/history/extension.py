from typing import Any

from jupyter_server.serverapp import ServerApp
from jupyter_server.services.contents.filecheckpoints import AsyncFileCheckpoints
from jupyter_server.services.contents.filemanager import (
    AsyncFileContentsManager,
    FileContentsManager,
)

from nbscribe.server.routes import add_route

from .checkpoints import HistoryCheckpoints, is_saving
from .erasing import EraseOutputsHandler
from .handlers import DeletedHandler, HistoryHandler, LostValuesHandler


def load_history(app: ServerApp) -> None:
    manager: Any = app.contents_manager
    if isinstance(manager, FileContentsManager):
        add_route(app, "erase-outputs", EraseOutputsHandler)
    if not _has_stock_checkpoints(manager):
        app.log.info("nbscribe keeps no history: this server's checkpoints are configured")
        return
    checkpoints = manager.checkpoints = HistoryCheckpoints(manager.checkpoints)
    delete_file, save = manager.delete_file, manager.save

    # Jupyter has hooks around a save, but tells of a deletion only when the file is gone.
    async def checkpoint_and_delete(path: str) -> None:
        await checkpoints.before_losing(path, "Before deleting")
        await delete_file(path)

    # A hook could not wait for the checkpoint, nor would it know when the save has ended.
    async def checkpoint_and_save(model: dict[str, Any], path: str = "") -> Any:
        if model.get("type") == "file" and model.get("chunk") in (None, 1):
            await checkpoints.before_losing(path, "Before overwriting")
        token = is_saving.set(True)
        try:
            return await save(model, path)
        finally:
            is_saving.reset(token)

    manager.delete_file, manager.save = checkpoint_and_delete, checkpoint_and_save
    add_route(app, "history", HistoryHandler)
    add_route(app, "history-deleted", DeletedHandler)
    add_route(app, "lost-values", LostValuesHandler)


def _has_stock_checkpoints(manager: Any) -> bool:
    sections = [manager.config.get(name, {}) for name in manager.section_names()]
    return (
        isinstance(manager, AsyncFileContentsManager)
        and type(manager.checkpoints) is AsyncFileCheckpoints
        and manager.checkpoints.checkpoint_dir == ".ipynb_checkpoints"
        and not any(key.startswith("checkpoints") for section in sections for key in section)
    )
