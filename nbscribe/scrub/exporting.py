"""Jupyter's export of a file, with the notebook on screen in the place of the file's."""

import json
from typing import Any

import nbformat
from jupyter_core.utils import ensure_async
from jupyter_server.auth.decorator import authorized
from jupyter_server.nbconvert.handlers import NbconvertFileHandler
from tornado.web import HTTPError, authenticated

from nbscribe.server.routes import existing_model


class _Substituting:
    """A contents manager in which a notebook has other content."""

    def __init__(self, manager: Any, content: dict[str, Any]) -> None:
        self._manager = manager
        self._content = content

    def __getattr__(self, name: str) -> Any:
        return getattr(self._manager, name)

    async def get(self, path: str) -> dict[str, Any]:
        model = await ensure_async(self._manager.get(path, content=False))
        return {**model, "type": "notebook", "content": nbformat.from_dict(self._content)}


class ExportHandler(NbconvertFileHandler):
    """Not an API handler, whose answers are JSON whatever their type."""

    SUPPORTED_METHODS = ("POST",)
    _substitute: _Substituting | None = None

    @property
    def contents_manager(self) -> Any:
        return self._substitute or super().contents_manager

    def write_error(self, status_code: int, **details: Any) -> None:
        error = details.get("exc_info", (None, None))[1]
        message = getattr(error, "log_message", None) or self._reason
        self.finish(json.dumps({"message": message.replace("%%", "%")}))

    @authenticated
    @authorized("read", "contents")  # type: ignore[untyped-decorator]
    async def post(self, path: str) -> None:
        """Export `content` as the `format` in the query, with the folder and name of `path`."""
        await existing_model(self.contents_manager, path)
        body: object = self.get_json_body()
        content = body.get("content") if isinstance(body, dict) else None
        if not isinstance(content, dict) or not isinstance(content.get("cells"), list):
            raise HTTPError(400, "'content' must be a notebook")
        self._substitute = _Substituting(self.contents_manager, content)
        await ensure_async(self.get(self.get_query_argument("format"), path))
