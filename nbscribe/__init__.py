"""Live values in markdown, clean files and safe work for JupyterLab notebooks."""

# Kernels and the git filter import this package too, so it imports nothing, not even `typing`.
TYPE_CHECKING = False
_KERNEL_API = ("data", "open")

if TYPE_CHECKING:
    from nbscribe.embedded.api import data as data
    from nbscribe.embedded.api import open as open
else:

    def __getattr__(name):
        if name not in _KERNEL_API:
            raise AttributeError(f"module 'nbscribe' has no attribute {name!r}")
        from nbscribe.embedded import api

        return getattr(api, name)

    def __dir__():
        return [*globals(), *_KERNEL_API]


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": "nbscribe.server.extension"}]
