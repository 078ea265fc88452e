"""Live values in markdown, clean files and safe work for JupyterLab notebooks."""

# Kernels import this package too, so it imports nothing heavy.


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": "nbscribe.server.extension"}]
