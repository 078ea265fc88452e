"""`nbscribe.open` and `nbscribe.data`."""

import errno
import io
import os
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO, Literal, TextIO, TypeVar, overload

from nbscribe.embedded import entries
from nbscribe.embedded.mirror import mirror
from nbscribe.embedded.savedfile import Item, notebook_path

MEGABYTE = 1_000_000
MAX_SIZE = 25 * MEGABYTE
MAX_TOTAL_SIZE = 100 * MEGABYTE

_ADVICE = "Embed a sample or a compressed copy, or keep the data beside the notebook."
_T = TypeVar("_T")


@overload
def open(name: str | os.PathLike[str], mode: Literal["rb"] = "rb") -> BinaryIO: ...
@overload
def open(
    name: str | os.PathLike[str],
    mode: Literal["r", "rt"],
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> TextIO: ...
def open(
    name: str | os.PathLike[str],
    mode: str = "rb",
    *,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> BinaryIO | TextIO:
    """Open the notebook's attachment or embedded file of this name, for reading.

    If the notebook has none, the file is read from disk and embedded, so that the saved
    notebook runs without it. The stream is binary unless `mode` is "r"; text is UTF-8
    unless `encoding` says otherwise.
    """
    if mode not in ("rb", "r", "rt"):
        raise ValueError(f"Data in a notebook is read-only: mode is 'rb' or 'r', not {mode!r}.")
    if mode == "rb" and (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are for text: pass mode='r' too.")
    path = Path(name)
    key = _checked(os.fspath(name) and path.as_posix())
    if item := mirror.find(key):
        content = _read(item, entries.to_bytes)
        _announce(key, item.entry)
        if _differs_on_disk(path, content):
            warnings.warn(
                f"{key!r} on disk differs from the notebook's copy, which was used. To embed "
                "the file anew, delete that copy in the Attachments panel.",
                stacklevel=2,
            )
    else:
        content = _read_file(path, key)
        _embed(key, entries.encode(content))
    stream = io.BufferedReader(_NamedBytes(key, content))
    if mode == "rb":
        return stream
    return io.TextIOWrapper(stream, encoding or "utf-8-sig", errors, newline)


def data(name: str, compute: Callable[[], object]) -> Any:
    """The bytes, text or JSON that the notebook holds under this name.

    If it holds none, `compute()` is called and its result embedded. The first call too returns
    the value as it was stored, so tuples are lists and keys are strings on every run.
    """
    if not callable(compute):
        raise TypeError(
            f"compute must be a function, not {type(compute).__name__}: "
            f"write nbscribe.data({name!r}, lambda: ...)."
        )
    if item := mirror.find(_checked(name)):
        value = _read(item, entries.decode)
        _announce(name, item.entry)
        return value
    value = compute()
    try:
        entry = entries.encode(value)
    except (TypeError, ValueError) as error:
        raise TypeError(
            f"Cannot embed {name!r}: {error}. Only bytes, text and JSON are embedded, never a "
            "pickle. Convert the value first, as with df.to_csv() or array.tolist()."
        ) from None
    _embed(name, entry)
    return entries.decode(entry)


class _NamedBytes(io.BytesIO):
    def __init__(self, name: str, content: bytes) -> None:
        super().__init__(content)
        self.name = name


def _checked(name: object) -> str:
    if not isinstance(name, str):
        raise TypeError(f"The name must be a string, not {type(name).__name__}.")
    # JupyterLab loses a key "__proto__" when it copies metadata.
    if name in ("", "__proto__") or any(c < " " or "\ud800" <= c <= "\udfff" for c in name):
        raise ValueError(f"{name!r} cannot be the name of data in a notebook.")
    return name


def _read(item: Item, convert: Callable[[entries.Entry], _T]) -> _T:
    problem = "is damaged or from a newer nbscribe"
    if entries.is_entry(item.entry):
        try:
            return convert(item.entry)
        except ValueError as error:
            problem = f"is damaged ({error})"
    raise ValueError(
        f"The notebook's copy of {item.name!r} {problem}. "
        "To replace it, delete it in the Attachments panel."
    )


def _read_file(path: Path, key: str) -> bytes:
    try:
        with path.open("rb") as file:
            _check_size(key, os.fstat(file.fileno()).st_size)
            # A pipe or a device has no size, and may have no end.
            return file.read(MAX_SIZE + 1)
    except FileNotFoundError:
        message = f"{key!r} is neither in the notebook nor in {Path.cwd()}. {_hint()}"
        raise FileNotFoundError(errno.ENOENT, message) from None


def _hint() -> str:
    if mirror.is_live:
        return "Add it with Edit > Attach File."
    path = notebook_path()
    if path is None:
        return "This kernel does not know its notebook: set NBSCRIBE_NOTEBOOK to its path."
    if not path.is_file():
        return f"The notebook is not at {path}: save it, and restart the kernel if it was renamed."
    return "If you have just attached it, save the notebook and run this again."


def _differs_on_disk(path: Path, content: bytes) -> bool:
    try:
        return path.is_file() and (
            path.stat().st_size != len(content) or path.read_bytes() != content
        )
    except OSError:
        return False


def _check_size(name: str, size: int) -> None:
    if size > MAX_SIZE:
        raise ValueError(
            f"Cannot embed {name!r}: it has {size:,} bytes, and the limit is "
            f"{MAX_SIZE // MEGABYTE} MB. {_ADVICE}"
        )


def _embed(name: str, entry: entries.Entry) -> None:
    size = entries.size_of(entry)
    _check_size(name, size)
    if mirror.embedded_size() + size > MAX_TOTAL_SIZE:
        raise ValueError(
            f"Cannot embed {name!r}: a notebook holds at most {MAX_TOTAL_SIZE // MEGABYTE} MB "
            f"of embedded data. {_ADVICE}"
        )
    mirror.add(name, entry)
    _announce(name, entry)


def _announce(name: str, entry: entries.Entry) -> None:
    """Tell the observer, if the kernel has one, that the running cell rests on this data."""
    if "_nbscribe_observer" in sys.modules:
        from nbscribe.trust.digest import digest

        content = entries.decode(entry) if entry["type"] == "json" else entry["content"]
        sys.audit("nbscribe.read", name, digest(content)[:16])
