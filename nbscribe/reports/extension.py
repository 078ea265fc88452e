from jupyter_server.serverapp import ServerApp

from nbscribe.server.routes import add_route

from .handlers import FreezeHandler, ImportHandler, InputsHandler, PreviewHandler, ReportHandler


def load_reports(app: ServerApp) -> None:
    add_route(app, "freeze", FreezeHandler)
    add_route(app, "import", ImportHandler)
    add_route(app, "inputs", InputsHandler)
    add_route(app, "preview", PreviewHandler)
    add_route(app, "report", ReportHandler)
