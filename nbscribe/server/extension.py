from jupyter_server.serverapp import ServerApp

from nbscribe.git.extension import load_git
from nbscribe.history.extension import load_history
from nbscribe.outside import load_outside
from nbscribe.reports.extension import load_reports
from nbscribe.scrub.extension import load_scrub
from nbscribe.trust.extension import load_trust


def _load_jupyter_server_extension(app: ServerApp) -> None:
    for load in (load_trust, load_scrub, load_history, load_outside, load_git, load_reports):
        try:
            load(app)
        except Exception:
            app.log.exception("nbscribe: %s failed; the other features still load", load.__name__)
