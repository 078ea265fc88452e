"""State that each use moves on: the shared random generators, and what a library hides.

Each is a thing called `state:LIBRARY`. Where no cell above has left it, any state is as good as
that of a new kernel, so it is read loosely.
"""

from __future__ import annotations

import re
import sys
import types
from typing import Any, Iterator

from .run import LOOSE, Run, short_digest
from .syntax import Effect

#: All that a call into these leaves behind is seen in some other way, or changes no result.
_OPEN_BOOKS = {
    *("builtins", "__main__", "IPython", "ipykernel", "ipywidgets", "nbscribe"),
    *("matplotlib", "seaborn", "pandas", "numpy", "random", "decimal", "locale"),
    *("os", "posix", "nt", "sys", "time", "shutil", "pathlib", "subprocess", "importlib", "gc"),
    *("json", "csv", "pickle", "_pickle", "heapq", "_heapq", "bisect", "_bisect"),
    *("warnings", "_warnings", "logging"),
}
_SETTER = re.compile(r"seed|^set_|^use$|^config")


class Streams:
    def __init__(self, namespace: dict[str, Any]) -> None:
        self._namespace = namespace
        #: By library: the fingerprint of its state, and the cell that left it.
        self._states = {library: (state, "") for library, state in _generators()}

    def held(self) -> dict[str, str]:
        return {f"state:{library}": state for library, (state, _) in self._states.items()}

    def notice_outside_changes(self) -> None:
        for library, state in _generators():
            if state != self._states.get(library, ("", ""))[0]:
                self._states[library] = state, ""

    def end(self, run: Run, local_modules: list[str]) -> None:
        if run.only_looks:
            # It may have imported NumPy, and so have made a generator.
            if run.usage.imports:
                self.notice_outside_changes()
        else:
            self._follow_generators(run)
        hidden = run.packages - _OPEN_BOOKS - {name.partition(".")[0] for name in local_modules}
        called = {self._library_of(effect) for effect in run.usage.effects}
        has_setter = any(map(_SETTER.search, run.calls - run.usage.calls))
        for library in hidden:
            self._read(library, run)
            if library in called or has_setter or (library in self._states and not run.only_looks):
                self._change(library, short_digest(run.token), run)

    def _follow_generators(self, run: Run) -> None:
        seeds = [it for it in run.usage.effects if it.is_first and it.path[-1] == "seed"]
        seeded = [self._resolve(effect.path) for effect in seeds]
        may_seed = any("seed" in word or word.endswith("state") for word in run.calls)
        for library, state in _generators():
            is_seeded = any(function is sys.modules[library].seed for function in seeded)
            # Seeding twice in a row changes nothing that could be seen.
            is_used = may_seed and library.partition(".")[0] in run.packages
            if is_seeded or is_used or state != self._states.get(library, ("", ""))[0]:
                if not is_seeded:
                    self._read(library, run)
                self._change(library, state, run)

    def _read(self, library: str, run: Run) -> None:
        state, by = self._states.get(library, (None, ""))
        run.read(f"state:{library}", state, by, LOOSE)

    def _change(self, library: str, state: str, run: Run) -> None:
        self._states[library] = state, run.cell
        run.changes[f"state:{library}"] = state

    def _library_of(self, effect: Effect) -> str | None:
        """The library that a statement calls or stores into, if it goes there directly."""
        root = self._namespace.get(effect.path[0])
        if issubclass(type(root), types.ModuleType):
            name = object.__getattribute__(root, "__dict__").get("__name__")
        elif type(root) in (types.FunctionType, types.BuiltinFunctionType):
            name = root.__module__
        else:
            return None
        return str(name).partition(".")[0]

    def _resolve(self, path: tuple[str, ...]) -> object:
        found = self._namespace.get(path[0])
        for name in path[1:]:
            found = vars(found).get(name) if type(found) is types.ModuleType else None
        return found


def _generators() -> Iterator[tuple[str, str]]:
    if "random" in sys.modules:
        _, words, gauss = sys.modules["random"].getstate()
        yield "random", f"{hash(words)} {gauss}"
    if hasattr(sys.modules.get("numpy.random"), "get_state"):
        state = sys.modules["numpy.random"].get_state(legacy=False)
        inner = state["state"]
        key = inner["key"].tobytes().hex() if "key" in inner else repr(inner)
        yield "numpy.random", short_digest(key, str(inner.get("pos")), str(state.get("gauss")))
