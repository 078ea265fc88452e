"""Has `jupyter nbconvert` read the jupyter_config.py in this folder.

The command imports each entry point of `nbconvert.exporters`, to list the formats, before it reads
any configuration. That is the only code of a package that it runs unasked.
"""

from pathlib import Path

from jupyter_core import paths
from nbconvert.exporters import Exporter
from traitlets import Bool

# Last, so that the user's own files outrank it. JUPYTER_CONFIG_PATH would reach kernels too.
# Jupyter compares the two lists, and reads a folder that is in both once.
for folders in (paths.ENV_CONFIG_PATH, paths.SYSTEM_CONFIG_PATH):
    folders.append(str(Path(__file__).parent))


class NoFormat(Exporter):
    """What the entry point names. No list of formats shows an exporter that is disabled."""

    enabled = Bool(False)
