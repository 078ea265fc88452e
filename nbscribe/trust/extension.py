import inspect
import sqlite3
from typing import Any

from jupyter_events import EventLogger
from jupyter_server.serverapp import ServerApp

from nbscribe.server.jupytext import renamed_files
from nbscribe.server.routes import add_route

from .approvals import Approvals
from .handlers import TrustCheckHandler, TrustHandler, parse_digests
from .notary import ExpressionNotary, approving


def load_trust(app: ServerApp) -> None:
    manager: Any = app.contents_manager
    approvals = Approvals(manager.notary, getattr(manager, "root_dir", ""))

    def wrap_notary(_change: object = None) -> None:
        if not isinstance(manager.notary, ExpressionNotary):
            manager.notary = ExpressionNotary(manager.notary)

    def approved_in(model: dict[str, Any], path: str) -> frozenset[str]:
        # The page sends what it trusts beside the content, never inside it.
        sent = parse_digests(model.pop("nbscribe_trusted", []))
        if model.get("type") == "notebook":
            try:
                approvals.add(path, sent)
                return sent.union(approvals.of(path))
            except sqlite3.Error as error:
                app.log.warning("nbscribe cannot use its record of approvals: %s", error)
        return sent

    # No pre-save hook will do: Jupytext gives those another model, and s3contents runs none.
    save = manager.save

    def save_approved(model: dict[str, Any], path: str = "") -> Any:
        with approving(approved_in(model, path)):
            return save(model, path)

    async def save_approved_async(model: dict[str, Any], path: str = "") -> Any:
        with approving(approved_in(model, path)):
            return await save(model, path)

    async def follow_files(logger: EventLogger, schema_id: str, data: dict[str, Any]) -> None:
        if data["action"] == "rename":
            for old, new in renamed_files(manager, data["source_path"], data["path"]):
                approvals.move(old, new)
        elif data["action"] == "delete":
            approvals.forget(data["path"])

    wrap_notary()
    # Another extension, such as jupyterlab-myst, may put in its own notary later.
    manager.observe(wrap_notary, "notary")
    manager.save = save_approved_async if inspect.iscoroutinefunction(save) else save_approved
    manager.event_logger.add_listener(schema_id=manager.event_schema_id, listener=follow_files)
    add_route(app, "trust", TrustHandler, approvals=approvals)
    add_route(app, "trust-check", TrustCheckHandler, approvals=approvals)
