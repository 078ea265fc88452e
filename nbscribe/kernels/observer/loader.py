"""Puts the other modules into a kernel, from their text, and passes a request to the observer."""

from __future__ import annotations

import json
import sys
import types

#: evaluate.py finds the observer under this name too.
_PACKAGE = "_nbscribe_observer"
#: Each comes after those that it imports.
_MODULES = "digests syntax libraries sight run names options streams files kernel"


def main(sources: dict[str, str], request: str) -> None:
    task = json.loads(request)
    if _PACKAGE not in sys.modules:
        _install(sources, task["harmless"])
    observer = sys.modules[_PACKAGE].observer
    observer.switch(task["isOn"])
    observer.tell_all(task["kernel"], task["since"])


def _install(sources: dict[str, str], harmless: list[str]) -> None:
    for name in _MODULES.split():
        module = sys.modules[f"{_PACKAGE}.{name}"] = types.ModuleType(f"{_PACKAGE}.{name}")
        module.__package__ = _PACKAGE
        exec(compile(sources[name], "<nbscribe>", "exec"), vars(module))
    package = types.ModuleType(_PACKAGE)
    vars(package)["observer"] = module.Observer(sys.modules["IPython"].get_ipython(), harmless)
    sys.modules[_PACKAGE] = package
