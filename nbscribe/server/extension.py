from jupyter_server.serverapp import ServerApp

from nbscribe.trust.extension import load_trust


def _load_jupyter_server_extension(app: ServerApp) -> None:
    load_trust(app)
