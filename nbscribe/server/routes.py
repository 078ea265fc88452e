import inspect
from pathlib import Path
from typing import Any

from jupyter_core.utils import ensure_async
from jupyter_server.base.handlers import APIHandler, JupyterHandler, path_regex
from jupyter_server.serverapp import ServerApp
from jupyter_server.utils import url_path_join
from tornado.web import HTTPError


class ContentsHandler(APIHandler):
    """Base of nbscribe's routes. Each method needs `@authenticated` and `@authorized`."""

    auth_resource = "contents"

    async def existing(self, path: str, **options: Any) -> dict[str, Any]:
        return await existing_model(self.contents_manager, path, **options)

    async def check_target(self, path: str) -> None:
        """404 unless a notebook may be at `path`, where there may be none yet or any more."""
        folder, _, name = path.strip("/").rpartition("/")
        is_hidden = name.startswith(".") and not self.contents_manager.allow_hidden
        if is_hidden or name in ("", ".", "..") or Path(name).name != name:
            raise HTTPError(404, f"No such file: {path}")
        await self.existing(folder, type="directory")

    def json_object(self) -> dict[str, Any]:
        body: object = self.get_json_body()
        if not isinstance(body, dict):
            raise HTTPError(400, "The request body must be a JSON object")
        return body


async def existing_model(manager: Any, path: str, **options: Any) -> dict[str, Any]:
    """The model of `path`; 404 if it is missing, hidden or outside the root folder."""
    path = path.strip("/")
    if ".." in path.replace("\\", "/").split("/") or (
        not manager.allow_hidden and await ensure_async(manager.is_hidden(path))
    ):
        raise HTTPError(404, f"No such file or directory: {path}")
    # Some contents managers, such as s3contents, are older than hashes.
    if "require_hash" in options and not _gives_hashes(manager):
        del options["require_hash"]
    model: dict[str, Any] = await ensure_async(manager.get(path, **{"content": False, **options}))
    return model


def add_route(app: ServerApp, name: str, handler: type[JupyterHandler], **options: Any) -> None:
    """Serve `<base_url>nbscribe/<name>/<path>`, and tell the page that this route exists."""
    pattern = url_path_join(app.base_url, "nbscribe", name) + path_regex
    app.web_app.add_handlers(".*$", [(pattern, handler, options)])
    page_config = app.web_app.settings.setdefault("page_config_data", {})
    page_config.setdefault("nbscribeRoutes", []).append(name)


def _gives_hashes(manager: Any) -> bool:
    parameters = inspect.signature(manager.get).parameters.values()
    return any(each.name == "require_hash" or each.kind is each.VAR_KEYWORD for each in parameters)
