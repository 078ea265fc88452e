"""Puts values into every export, with no file in the user's configuration.

nbconvert reads no `.d` folder, and any file that it does read may be the user's own, which pip
would overwrite. So its command and the server are each told in a way of their own.
"""

from traitlets.config import Config


def add_hook(config: Config) -> None:
    # Adds to whatever list there is; `Exporter.preprocessors` stays the user's.
    config.Exporter.default_preprocessors.insert(0, "nbscribe.reports.hook.ExportHook")
