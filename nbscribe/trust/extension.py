import sqlite3
from typing import Any

from jupyter_events import EventLogger
from jupyter_server.serverapp import ServerApp

from nbscribe.server.routes import add_route

from .approvals import Approvals
from .handlers import TrustCheckHandler, TrustHandler, parse_digests
from .notary import ExpressionNotary


def load_trust(app: ServerApp) -> None:
    manager = app.contents_manager
    approvals = Approvals(manager.notary, getattr(manager, "root_dir", ""))

    def wrap_notary(_change: object = None) -> None:
        if not isinstance(manager.notary, ExpressionNotary):
            manager.notary = ExpressionNotary(manager.notary)

    def before_save(model: dict[str, Any], path: str, **_: object) -> None:
        # The page sends what it trusts beside the content, never inside it.
        sent = parse_digests(model.pop("nbscribe_trusted", []))
        notary = manager.notary
        if model.get("type") == "notebook" and isinstance(notary, ExpressionNotary):
            notary.expect(sent)
            try:
                approvals.add(path, sent)
                notary.expect(sent.union(approvals.of(path)))
            except sqlite3.Error as error:
                app.log.warning("nbscribe cannot use its record of approvals: %s", error)

    async def follow_files(logger: EventLogger, schema_id: str, data: dict[str, Any]) -> None:
        if data["action"] == "rename":
            approvals.move(data["source_path"], data["path"])
        elif data["action"] == "delete":
            approvals.forget(data["path"])

    wrap_notary()
    # Another extension, such as jupyterlab-myst, may put in its own notary later.
    manager.observe(wrap_notary, "notary")
    manager.register_pre_save_hook(before_save)
    manager.event_logger.add_listener(schema_id=manager.event_schema_id, listener=follow_files)
    add_route(app, "trust", TrustHandler, approvals=approvals)
    add_route(app, "trust-check", TrustCheckHandler, approvals=approvals)
