# Installed by nbscribe, and removed with it. Put your own settings in ~/.jupyter.
#
# nbconvert reads no `.d` folder, and this is the one file that both the server and
# `jupyter nbconvert --config FILE` read.
import importlib.util

try:
    # Another Python, without nbscribe, may share this folder.
    installed = importlib.util.find_spec("nbscribe.reports.hook") is not None
except ImportError:
    installed = False

if installed:
    # Adds to whatever list there is; `Exporter.preprocessors` stays the user's.
    c.Exporter.default_preprocessors.insert(0, "nbscribe.reports.hook.ExportHook")
