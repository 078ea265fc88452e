import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from nbformat import NotebookNode
from nbformat.sign import NotebookNotary

from .digest import notebook_digests

_approved: ContextVar[frozenset[str]] = ContextVar("approved", default=frozenset())


@contextmanager
def approving(digests: frozenset[str]) -> Iterator[None]:
    """Say which digests are approved in the notebook that this task is saving."""
    token = _approved.set(digests)
    try:
        yield
    finally:
        _approved.reset(token)


class ExpressionNotary(NotebookNotary):
    """Wraps a notary, so that it signs only if expressions and stored values are trusted too.

    A notary is not told which file it checks, so `approving` brings it the verdict on the
    notebook that is about to be saved. No verdict means no signature.
    """

    def __init__(self, inner: NotebookNotary) -> None:
        self.inner = inner
        self._marked_trusted: weakref.ref[NotebookNode] | None = None
        store = inner.store
        super().__init__(parent=inner.parent, store_factory=lambda: store)  # type: ignore[no-untyped-call]
        for name in ("data_dir", "db_file", "secret_file", "algorithm", "store_factory"):
            setattr(self, name, getattr(inner, name))

    # A contents manager replaces a damaged store through this attribute.
    @property
    def store(self) -> Any:
        return self.inner.store

    @store.setter
    def store(self, store: Any) -> None:
        self.inner.store = store

    def check_cells(self, nb: NotebookNode) -> bool:
        # First, as it also removes the transient marks, which must not be signed.
        if not self.inner.check_cells(nb):
            return False
        # `ContentsManager.trust_notebook` marks a notebook and then has that same object checked.
        if self._marked_trusted and self._marked_trusted() is nb:
            return True
        return notebook_digests(nb) <= _approved.get()

    def mark_cells(self, nb: NotebookNode, trusted: bool) -> None:
        self.inner.mark_cells(nb, trusted)
        self._marked_trusted = weakref.ref(nb) if trusted else None

    def compute_signature(self, nb: NotebookNode) -> Any:
        return self.inner.compute_signature(nb)

    def check_signature(self, nb: NotebookNode) -> Any:
        return self.inner.check_signature(nb)

    def sign(self, nb: NotebookNode) -> None:
        self.inner.sign(nb)

    def unsign(self, nb: NotebookNode) -> None:
        self.inner.unsign(nb)
