from typing import Any

from jupyter_core.utils import ensure_async
from jupyter_server.base.handlers import APIHandler, path_regex
from jupyter_server.serverapp import ServerApp
from jupyter_server.utils import url_path_join
from tornado.web import HTTPError


class ContentsHandler(APIHandler):
    """Base of nbscribe's routes. Each method needs `@authenticated` and `@authorized`."""

    auth_resource = "contents"

    async def existing(self, path: str, **options: Any) -> dict[str, Any]:
        """The model of `path`; 404 if it is missing, hidden or outside the root folder."""
        manager = self.contents_manager
        path = path.strip("/")
        if ".." in path.replace("\\", "/").split("/") or (
            not manager.allow_hidden and await ensure_async(manager.is_hidden(path))
        ):
            raise HTTPError(404, f"No such file or directory: {path}")
        model: dict[str, Any] = await ensure_async(
            manager.get(path, **{"content": False, **options})
        )
        return model

    def json_object(self) -> dict[str, Any]:
        body: object = self.get_json_body()
        if not isinstance(body, dict):
            raise HTTPError(400, "The request body must be a JSON object")
        return body


def add_route(app: ServerApp, name: str, handler: type[ContentsHandler], **options: Any) -> None:
    """Serve `<base_url>nbscribe/<name>/<path>`, and tell the page that this route exists."""
    pattern = url_path_join(app.base_url, "nbscribe", name) + path_regex
    app.web_app.add_handlers(".*$", [(pattern, handler, options)])
    page_config = app.web_app.settings.setdefault("page_config_data", {})
    page_config.setdefault("nbscribeRoutes", []).append(name)
