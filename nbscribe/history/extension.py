from jupyter_server.serverapp import ServerApp


def load_history(app: ServerApp) -> None:
    pass
