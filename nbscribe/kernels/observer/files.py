"""The files that a run read and wrote, and the local modules that it used.

A file is a thing called `file:NAME`, with the names of digests.py. A module is `module:NAME`, by
the name of its file, and has the digest that the file had when the kernel loaded it.
"""

from __future__ import annotations

import ast
import glob
import os
import re
import site
import sys
import tempfile
import threading
from collections import Counter
from contextlib import suppress
from itertools import islice
from typing import Any, Iterator, NamedTuple

from .digests import Revision, digest_of, is_hidden, revision_of
from .run import LOOSE, STRICT, Run

#: The digest of a file that did not exist, and one that no file has.
ABSENT = "absent"
UNKNOWN = "unknown"

#: Past this many files of one folder, a run is taken to have read all that the folder holds.
MAX_PER_FOLDER = 50

_EVENTS = {
    *("open", "os.listdir", "os.scandir", "os.rename", "os.remove", "sqlite3.connect"),
    *("glob.glob", "pathlib.Path.glob", "pathlib.Path.rglob", "nbscribe.read"),
}
_WRITES = os.O_WRONLY | os.O_RDWR
_SYSTEM = ("/usr", "/etc", "/proc", "/sys", "/dev", "/lib", "/var", "/System", "/Library")
_CACHES = ("site-packages", "dist-packages", "node_modules", "AppData", "Caches")
_FILE_NAME = re.compile(r"[\w~*./\\-]*[\w*]\.[A-Za-z]\w{0,7}\b")
_MAX_CANDIDATES = 200
_MAX_TOLD = 1000
#: These open files in native code, so a pattern in the cell may be all that tells which.
_NATIVE_READERS = ("polars", "duckdb", "pyarrow", "h5py", "netCDF4", "xarray", "geopandas", "cv2")


class _Module(NamedTuple):
    #: The identity of its spec, which a reload replaces.
    spec: int
    imports: set[str]
    #: Its own file, and those that were read while it loaded.
    digests: dict[str, str]


class Files:
    def __init__(self, folder: str, started: float) -> None:
        """`started` is when the kernel did, in seconds since 1970."""
        self._folder = os.path.abspath(folder)
        installed = [sys.prefix, sys.base_prefix, site.USER_BASE or sys.prefix]
        places = [*installed, *_SYSTEM, tempfile.gettempdir(), os.environ.get("WINDIR", sys.prefix)]
        # A notebook may well lie under one of these, with its data.
        self._excluded = tuple(
            place + os.sep for place in places if not self._folder.startswith(place + os.sep)
        )
        self._modules: dict[str, _Module] = {}
        self._scanned: set[str] = set()
        self._databases: set[str] = set()
        self._ever_read: dict[str, None] = {}
        self._is_watching = False
        self._thread = threading.local()
        self._reset()
        self._find_modules()
        for module in self._modules.values():
            for name in module.digests:
                revision = revision_of(self._path(name))
                if revision and revision.written > started * 1e9:
                    module.digests[name] = UNKNOWN

    def local_modules(self) -> list[str]:
        return [name for name in self._modules if name in sys.modules]

    def held(self) -> dict[str, str]:
        digests = (item for module in self._modules.values() for item in module.digests.items())
        return {f"module:{name}": digest for name, digest in digests}

    def digests(self) -> dict[str, str]:
        """What is now in the files that runs have read, of which a server may not see some."""
        names = [*self.held(), *reversed(self._ever_read)][:_MAX_TOLD]
        return {name: self._digest(name) for name in (it.partition(":")[2] for it in names)}

    def begin(self, run: Run) -> None:
        self._reset()
        for name in self._candidates(run) | self._databases:
            self._named[name] = revision_of(self._path(name))
        self._is_watching = True

    def stop(self) -> None:
        self._is_watching = False

    def end(self, run: Run) -> bool:
        """Gives whether the run used a local module."""
        self._find_modules()
        for name, digest in self._attachments.items():
            run.read(f"file:attachment:{name}", digest, "", STRICT)
        for name in self._candidates(run) - self._named.keys():
            self._named[name] = revision_of(self._path(name))
        for name, revision in self._named.items():
            if revision != revision_of(self._path(name)):
                self._written.add(name)
            elif name in self._attachments or name in self._opened:
                continue
            elif revision and (name not in self._databases or name in self._connected):
                # Native code may have read it. It may just as well be where a later cell writes.
                run.read(f"file:{name}", self._digest(name), "", LOOSE)
            elif name in run.texts and run.calls & {"exists", "isfile", "is_file"}:
                run.read(f"file:{name}", ABSENT, "", LOOSE)
        self._note_opened(run)
        for thing in run.reads:
            if thing.startswith("file:") and not thing.startswith("file:attachment:"):
                self._ever_read[thing] = None
        for name in self._written:
            run.changes[f"file:{name}"] = self._digest(name)
        return self._note_modules(run)

    def on_audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        """Python calls this for each `id()` and much else, so it must be quick to say no."""
        # Noting an event raises more, in whichever of the cell's threads it is.
        if event in _EVENTS and self._is_watching and not hasattr(self._thread, "is_noting"):
            self._thread.is_noting = True
            try:
                with suppress(Exception):
                    self._note(event, arguments)
            finally:
                del self._thread.is_noting

    def _reset(self) -> None:
        #: What each file that was opened for reading, and each listed folder, was like then.
        self._opened: dict[str, Revision | None] = {}
        self._listed: dict[str, str] = {}
        self._named: dict[str, Revision | None] = {}
        self._written: set[str] = set()
        self._connected: set[str] = set()
        self._loaded_with: set[str] = set()
        self._attachments: dict[str, str] = {}
        self._pattern = "*"

    def _note(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "nbscribe.read":
            self._attachments[arguments[0]] = arguments[1]
            return
        if "glob" in event:
            self._pattern = os.path.basename(os.fsdecode(arguments[event != "glob.glob"]))
            return
        name = self._name("." if arguments[0] is None else arguments[0])
        if event == "os.rename":
            self._written.update(filter(None, [name, self._name(arguments[1])]))
        if name is None or event == "os.rename":
            return
        callers = list(_callers())
        if any(module.startswith("nbscribe.embedded") for module in callers):
            return
        if event in ("os.listdir", "os.scandir"):
            if not callers[0].startswith(("importlib", "_frozen_importlib")):
                self._note_list(name, any(it.startswith(("glob", "pathlib")) for it in callers[:1]))
        elif event == "sqlite3.connect":
            self._databases.add(name)
            self._connected.add(name)
            self._named.setdefault(name, revision_of(self._path(name)))
        elif event == "os.remove" or arguments[2] & _WRITES:
            self._written.add(name)
        elif name not in self._written and not {"linecache", "tokenize"}.intersection(callers):
            is_loading = any("importlib._bootstrap" in module for module in callers)
            if is_loading:
                self._loaded_with.add(name)
            elif not os.path.isdir(self._path(name)):
                self._opened.setdefault(name, revision_of(self._path(name)))

    def _note_list(self, folder: str, is_glob: bool) -> None:
        is_filtered = is_glob and self._pattern not in ("*", "**") and self._is_globbing()
        # The folders inside count too, as a pattern may go on into them.
        patterns = [f"/{self._pattern}", "/**"] if is_filtered else [""]
        for name in (f"{folder}/{pattern}" for pattern in patterns):
            self._listed.setdefault(name, self._digest(name))

    def _is_globbing(self) -> bool:
        return not any(frame.f_code.co_name == "iterdir" for frame in islice(_frames(), 8))

    def _note_opened(self, run: Run) -> None:
        folders = Counter(os.path.dirname(name) for name in self._opened)
        for name, revision in self._opened.items():
            folder = os.path.dirname(name)
            if folders[folder] > MAX_PER_FOLDER:
                name = f"{folder or '.'}///*{os.path.splitext(name)[1]}"
            if f"file:{name}" in run.reads or not (revision or name in run.texts):
                continue
            # Once a file has changed, there is no telling what it held when it was read.
            is_same = (
                "///" in name or name in self._written or revision == revision_of(self._path(name))
            )
            run.read(f"file:{name}", self._digest(name) if is_same else UNKNOWN, "", STRICT)
        for name, digest in self._listed.items():
            run.read(f"file:{name}", digest, "", STRICT)

    def _note_modules(self, run: Run) -> bool:
        pending, used = [*run.modules], set()
        while pending:
            name = pending.pop()
            if name in self._modules and name not in used:
                used.add(name)
                inner = [other for other in self._modules if other.startswith(f"{name}.")]
                pending += [*self._modules[name].imports, *inner, name.rpartition(".")[0]]
                for file, digest in self._modules[name].digests.items():
                    run.read(f"module:{file}", digest, "", STRICT)
        return bool(used)

    def _find_modules(self) -> None:
        reloaded = [n for n in self.local_modules() if _spec_of(n) != self._modules[n].spec]
        is_same = len(self._scanned) == len(sys.modules) and not self._loaded_with
        new = set() if is_same else sys.modules.keys() - self._scanned
        self._scanned = self._scanned if is_same else set(sys.modules)
        for module in [*reloaded, *new]:
            members = _members_of(module)
            name = members.get("__file__") and self._name(members["__file__"])
            is_ours = module.partition(".")[0] in ("nbscribe", "__main__", "__mp_main__")
            if name and not is_ours:
                files = {name, *(it for it in self._loaded_with if not it.endswith(".py"))}
                digests = {file: self._digest(file) for file in files}
                imports = _imports_of(self._path(name), members.get("__package__") or "")
                self._modules[module] = _Module(_spec_of(module), imports, digests)
            elif not members.get("__file__") and any(map(self._name, members.get("__path__", ()))):
                # A folder with no `__init__.py`, which leads to the modules in it.
                self._modules[module] = _Module(_spec_of(module), set(), {})

    def _candidates(self, run: Run) -> set[str]:
        """The files that the run's texts may name. Polars and its like open files unseen."""
        if not run.calls:
            return set()
        texts = [text for text in run.texts | run.usage.patterns if len(text) < 2000]
        words = {word for text in texts if "." in text for word in _FILE_NAME.findall(text)}
        words |= {text for text in texts if _FILE_NAME.search(text[-12:]) and "\n" not in text}
        if not words:
            return set()
        folders = [text for text in texts[:_MAX_CANDIDATES] if text and os.path.isdir(text)]
        paths = [os.path.join(folder, word) for folder in ["", *folders] for word in sorted(words)]
        found = [
            match
            for path in paths[:_MAX_CANDIDATES]
            for match in (islice(glob.iglob(path), _MAX_CANDIDATES) if "*" in path else [path])
            if "*" not in path or not run.packages.isdisjoint(_NATIVE_READERS)
        ]
        return {name for name in map(self._name, found) if name and not name.endswith(".ipynb")}

    def _name(self, path: Any) -> str | None:
        """What a record calls this path, or `None` if it is not one to record."""
        try:
            full = os.path.abspath(os.path.expanduser(os.fsdecode(path)))
            if full.startswith(self._excluded):
                return None
            parts = os.path.relpath(full, self._folder).split(os.sep)
        except (TypeError, ValueError, OSError):
            return None
        is_cache = any(is_hidden(part) or part in _CACHES for part in parts)
        return None if is_cache or ":" in parts[-1] else "/".join(parts)

    def _path(self, name: str) -> str:
        return os.path.join(self._folder, name)

    def _digest(self, name: str) -> str:
        return digest_of(self._folder, name) or ABSENT


def _frames() -> Iterator[Any]:
    frame: Any = sys._getframe(1)
    while frame:
        if frame.f_globals is not globals():
            yield frame
        frame = frame.f_back


def _callers() -> Iterator[str]:
    """The modules whose code has led here, innermost first, as far as the notebook's own."""
    for frame in _frames():
        module = str(frame.f_globals.get("__name__"))
        yield module
        if module == "__main__":
            return


def _members_of(module: str) -> dict[str, Any]:
    with suppress(AttributeError):
        return object.__getattribute__(sys.modules.get(module), "__dict__")  # type: ignore[no-any-return]
    return {}


def _spec_of(module: str) -> int:
    return id(_members_of(module).get("__spec__"))


def _imports_of(path: str, package: str) -> set[str]:
    imports: set[str] = set()
    with suppress(OSError, SyntaxError, ValueError), open(path, "rb") as file:
        for node in ast.walk(ast.parse(file.read())):
            if isinstance(node, ast.Import):
                imports.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                above = package.rsplit(".", node.level - 1)[0] if node.level else ""
                module = ".".join(filter(None, [above, node.module]))
                imports.update([module, *(f"{module}.{alias.name}" for alias in node.names)])
    return imports
