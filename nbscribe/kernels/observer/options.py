"""Settings that live outside the notebook's names: of libraries, the process and local modules.

Each is a thing called `option:GROUP:KEY`, which exists while it differs from its default. A run
reads a whole group as `option:GROUP:`, which says that all the keys it does not list were absent.
"""

from __future__ import annotations

import locale
import os
import re
import sys
from typing import Any, Callable, Dict, Iterator

from .run import LOOSE, SHOWN, STRICT, Run, short_digest
from .sight import look

Values = Dict[str, Any]

_ABSENT = object()
_SETTER = re.compile(r"^set|^use$|^rc|^reset|^update$|^chdir$|^load_|ptions|ontext|theme|magic")
_DRAWS = re.compile(r"plot|hist|scatter|bar|figure|show")
_MAKES_TEXT = re.compile(r"str$|repr$|^format|string|html|latex|markdown|savefig")
_LOOK_BUDGET = 5_000_000


class Options:
    def __init__(self, local_modules: Callable[[], list[str]]) -> None:
        self._local_modules = local_modules
        #: By group and key: what is there now, and what a new kernel would have.
        self._values: dict[str, Values] = {}
        self._defaults: dict[str, Values] = {}
        #: By group and key: the fingerprint of each that is not its default, and who set it.
        self._set: dict[str, dict[str, tuple[str, str]]] = {}
        for group, values in self._groups():
            self._values[group], self._defaults[group] = values, dict(values)

    def held(self) -> dict[str, str]:
        return {
            f"option:{group}:{key}": fingerprint
            for group, keys in self._set.items()
            for key, (fingerprint, _) in keys.items()
        }

    def end(self, run: Run, last: Run | None, reaches_local: bool) -> None:
        """`last` is the cell's run before this one, of whatever code."""
        before = {group: dict(keys) for group, keys in self._set.items()}
        if not run.only_looks or run.usage.imports:
            run.assigned = self._find_changes(run, last)
        for group in {*self._values, "numpy", "pandas", "pandas.display", "matplotlib"}:
            mode = _how_it_is_read(group, run, reaches_local)
            if mode is not None:
                run.read(f"option:{group}:", None, "", mode)
                for key, (fingerprint, by) in before.get(group, {}).items():
                    is_named = group == "process" and _names_key(run, key)
                    if (group, key) not in run.assigned:
                        run.read(f"option:{group}:{key}", fingerprint, by, mode * (not is_named))

    def _find_changes(self, run: Run, last: Run | None) -> set[tuple[str, str]]:
        """Note the changes. Gives the keys that the run set with no regard to what they were."""
        statements = _statements(run)
        written = " ".join(statements)
        earlier = last.assigned if last and _statements(last) <= statements else set()
        has_effects = bool(run.usage.effects) or any(map(_SETTER.search, run.calls))
        assigned = set()
        for group, values in self._groups():
            is_local = group.startswith("module ")
            old = self._values.get(group)
            if old is None:
                old = _declared_defaults(group) or values
                # What the importing cell then sets hides the module's own value.
                old = {k: v for k, v in old.items() if not (is_local and repr(k) in written)}
                self._defaults[group] = dict(old)
            self._values[group] = values
            keys = self._set.setdefault(group, {})
            changed = _changed_keys(old, values)
            if not has_effects and not is_local:
                # A library is setting itself up.
                self._defaults[group].update((key, values.get(key, _ABSENT)) for key in changed)
                changed = set()
            for key in changed | keys.keys():
                # To set a key to what it holds already changes nothing that could be seen.
                is_named = key.rpartition(".")[2] in written
                is_repeated = (group, key) in earlier
                if is_named or (is_repeated and not (is_local and key in changed)):
                    assigned.add((group, key))
                elif key not in changed:
                    continue
                elif is_local:
                    fingerprint, by = keys.get(key, (None, ""))
                    run.read(f"option:{group}:{key}", fingerprint, by, STRICT)
                else:
                    assigned.add((group, key))
                self._note(group, key, run)
        return assigned

    def _note(self, group: str, key: str, run: Run) -> None:
        value, keys = self._values[group].get(key, _ABSENT), self._set[group]
        if _is_same(value, self._defaults[group].get(key, _ABSENT)):
            keys.pop(key, None)
        else:
            keys[key] = look(value, _LOOK_BUDGET).digest or short_digest(repr(value)), run.cell
        run.changes[f"option:{group}:{key}"] = keys[key][0] if key in keys else None

    def _groups(self) -> Iterator[tuple[str, Values]]:
        modules = sys.modules
        environment = {f"${key}": value for key, value in os.environ.items()}
        yield "process", {**environment, "cwd": _cwd(), "locale": locale.setlocale(locale.LC_ALL)}
        if "decimal" in modules:
            context = modules["decimal"].getcontext()
            yield "decimal", {key: getattr(context, key) for key in ("prec", "rounding")}
        if hasattr(modules.get("numpy"), "get_printoptions"):
            yield "numpy", modules["numpy"].get_printoptions()
        if "pandas._config.config" in modules:
            # The public `get_option` takes a millisecond for them all, and warns of old ones.
            options = dict(_flatten(modules["pandas._config.config"]._global_config))
            for group in ("pandas", "pandas.display"):
                yield group, _of_pandas_group(options, group)
        if hasattr(modules.get("matplotlib"), "rcParams"):
            # Asking the mapping itself for the backend would choose one.
            yield "matplotlib", _without_backend(modules["matplotlib"].rcParams)
        for name in self._local_modules():
            members = vars(modules[name]).items()
            yield f"module {name}", {k: _state_of(v) for k, v in members if k[:2] != "__"}


def _statements(run: Run) -> set[str]:
    effects = run.usage.effects
    return {it.text for it in effects if it.is_store or any(map(_SETTER.search, it.path))}


def _how_it_is_read(group: str, run: Run, reaches_local: bool) -> int | None:
    """A local module may use any library."""
    if group == "process":
        return LOOSE
    if group.startswith("module "):
        return STRICT if reaches_local else None
    packages = run.packages
    is_used = reaches_local or group.partition(".")[0] in packages
    if group == "matplotlib":
        is_used |= "seaborn" in packages or any(map(_DRAWS.search, run.calls))
    if not is_used:
        return None
    is_look = group in ("numpy", "pandas.display", "matplotlib")
    return SHOWN if is_look and not any(map(_MAKES_TEXT.search, run.calls)) else STRICT


def _names_key(run: Run, key: str) -> bool:
    if key == "cwd":
        return any(thing.startswith("file:") for thing in run.reads)
    return key[1:] in run.texts


def _declared_defaults(group: str) -> Values | None:
    """For a library that the run has imported, and may have set at once."""
    if group.startswith("pandas"):
        declared = sys.modules["pandas._config.config"]._registered_options
        return _of_pandas_group({key: it.defval for key, it in declared.items()}, group)
    if group == "matplotlib":
        return _without_backend(sys.modules["matplotlib"].rcParamsOrig)
    if group == "numpy":
        usual = {"precision": 8, "suppress": False, "linewidth": 75, "threshold": 1000}
        return {**sys.modules["numpy"].get_printoptions(), **usual, "formatter": None}
    return {"prec": 28, "rounding": "ROUND_HALF_EVEN"} if group == "decimal" else None


def _of_pandas_group(options: Values, group: str) -> Values:
    is_look = group == "pandas.display"
    return {k: v for k, v in options.items() if k.startswith(("display.", "styler.")) == is_look}


def _without_backend(parameters: Any) -> Values:
    values = dict(dict.items(parameters))
    for key in ("backend", "interactive", "backend_fallback"):
        values.pop(key, None)
    return values


def _flatten(tree: Values, prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in tree.items():
        if type(value) is dict:
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _state_of(member: object) -> object:
    """What cannot be looked into is known by its identity."""
    return look(member, _LOOK_BUDGET).digest or id(member)


def _changed_keys(old: Values, new: Values) -> set[str]:
    differing = {key for key, value in new.items() if value is not old.get(key, _ABSENT)}
    changed = {key for key in differing if not _is_same(new[key], old.get(key, _ABSENT))}
    return changed | (old.keys() - new.keys())


def _is_same(one: object, other: object) -> bool:
    return one is other or (type(one) is type(other) and repr(one) == repr(other))


def _cwd() -> str:
    try:
        return os.getcwd()
    except OSError:
        return ""
