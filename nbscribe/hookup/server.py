"""A server extension of its own, so that exports have values also where `nbscribe` is disabled."""

from jupyter_server.serverapp import ServerApp

from . import add_hook


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(app: ServerApp) -> None:
    add_hook(app.config)
