from jupyter_server.serverapp import ServerApp


def load_scrub(app: ServerApp) -> None:
    pass
