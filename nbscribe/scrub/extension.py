from functools import partial
from typing import Any

from jupyter_events import EventLogger
from jupyter_server.serverapp import ServerApp
from jupyter_server.services.contents.filemanager import FileContentsManager

from nbscribe.server.jupytext import renamed_files
from nbscribe.server.routes import add_route

from .exporting import ExportHandler
from .handlers import (
    KeptBlobsHandler,
    KeptOutputsHandler,
    ProjectFilesHandler,
    Stores,
    WithoutOutputsHandler,
)
from .projectfiles import scrubbing_file_above
from .store import OutputStore


def load_scrub(app: ServerApp) -> None:
    manager = app.contents_manager
    add_route(app, "export", ExportHandler)
    if not isinstance(manager, FileContentsManager):
        app.log.info("nbscribe keeps no scrubbed outputs: notebooks are not files here")
        return
    stores = Stores(manager)

    # By events, since kept outputs, unlike history, also work beside other checkpoints.
    async def follow_files(logger: EventLogger, schema_id: str, data: dict[str, Any]) -> None:
        path = data["path"]
        try:
            if data["action"] == "rename":
                for old, new in renamed_files(manager, data["source_path"], path):
                    await stores.use(old, partial(OutputStore.move_to, other=stores.of(new)))
            elif data["action"] == "delete":
                await stores.use(path, OutputStore.purge)
        except OSError as error:
            app.log.warning("nbscribe cannot update the kept outputs of %s: %s", path, error)

    manager.event_logger.add_listener(schema_id=manager.event_schema_id, listener=follow_files)
    # Looked for once, here, since no request may lead outside the root folder.
    if above := scrubbing_file_above(stores.root):
        app.log.warning("nbscribe cannot scrub on save as %s asks: it is above the root", above)
    add_route(app, "project-files", ProjectFilesHandler, stores=stores, scrubs_above=bool(above))
    add_route(app, "kept-outputs", KeptOutputsHandler, stores=stores)
    add_route(app, "kept-blobs", KeptBlobsHandler, stores=stores)
    add_route(app, "without-outputs", WithoutOutputsHandler, stores=stores)
