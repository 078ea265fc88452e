from jupyter_server.serverapp import ServerApp


def load_git(app: ServerApp) -> None:
    pass
