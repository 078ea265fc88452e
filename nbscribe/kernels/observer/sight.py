"""Looks into an object without running any code of its own."""

from __future__ import annotations

import gc
import hashlib
import marshal
import types
from collections import OrderedDict, defaultdict, deque
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, islice
from operator import length_hint
from typing import Any, Iterable, Iterator

from .libraries import look_into_library

# The work of looking, in units of about a nanosecond. A count gives the same answer on a busy
# machine, which a clock would not.
_PER_OBJECT = 2500
_PER_ATOM = 100
_PER_BYTE = 0.8
#: Each look gets this beyond its budget, so that a small object is always seen.
_ALLOWANCE = 1_000_000

_CHUNK = 4096
_MAX_CHUNK_BYTES = 4_000_000
_MAX_PARTS = 5000
#: What is behind an object that cannot be seen is followed only this far.
_MAX_BEHIND = 200

_ATOMS = frozenset({type(None), bool, int, float, complex, str, bytes, type(...)})
_FROZEN = _ATOMS | {tuple, frozenset}
_CONTAINERS = (OrderedDict, dict, list, set, deque, tuple, frozenset)
_SUBCLASSED = (*_CONTAINERS, defaultdict, types.SimpleNamespace, str, int, float, bytes)
#: These hold nothing but other objects, which the garbage collector can list.
_WRAPPERS = (property, staticmethod, classmethod, partial, types.MethodType, slice)
_SLOTS = (types.GetSetDescriptorType, types.MemberDescriptorType)


@dataclass
class Sight:
    #: `None` if it cannot be looked into, or is too large.
    digest: str | None = None
    work: float = 0
    #: Whether using it may change it even if the code only looks, as with a generator.
    is_active: bool = False
    #: Whether any call may change it, as `plot` does a figure.
    is_drawing: bool = False
    #: The identities of what is mutable in it, which tell aliases and views.
    parts: set[int] = field(default_factory=set)
    #: The same for memory that pandas copies before it writes to it.
    lent_parts: set[int] = field(default_factory=set)
    has_all_parts: bool = True
    #: The code of the notebook's own functions in it, and of its classes' methods.
    functions: set[types.CodeType] = field(default_factory=set)
    methods: set[types.CodeType] = field(default_factory=set)
    #: The modules that its functions and classes come from.
    modules: set[str] = field(default_factory=set)
    #: The first few paths and short texts in it, which may name files.
    texts: list[str] = field(default_factory=list)

    @property
    def is_mutable(self) -> bool:
        return bool(self.parts) or self.digest is None

    def shares_with(self, other: Sight) -> bool:
        return not (
            self.parts.isdisjoint(other.parts)
            and self.parts.isdisjoint(other.lent_parts)
            and self.lent_parts.isdisjoint(other.parts)
        )


def look(value: object, budget: float) -> Sight:
    """Spends about `budget` units of work at most."""
    return Walk(budget).run(value)


class Walk:
    """One look at one object. It calls only methods of builtin types and of known libraries."""

    def __init__(self, budget: float) -> None:
        self.sight = Sight()
        self.is_seen = True
        self._budget = max(budget, 0) + _ALLOWANCE
        self._hash = hashlib.sha1()
        self._pending: list[Iterator[object]] = []
        self._visited: dict[int, int] = {}
        self._behind = 0

    def run(self, value: object) -> Sight:
        self.descend([value])
        end = object()
        while self._pending:
            item = next(self._pending[-1], end)
            if item is end:
                self._pending.pop()
                self.feed(")")
                continue
            self.sight.work += _PER_OBJECT
            self._behind += not self.is_seen and self.sight.is_active
            if self.sight.work > self._budget or self._behind > _MAX_BEHIND:
                self.is_seen = self.sight.has_all_parts = False
                break
            self._visit(item)
        self.sight.digest = self._hash.hexdigest()[:16] if self.is_seen else None
        return self.sight

    def feed(self, text: str) -> None:
        self._hash.update(f"{len(text)}:{text}".encode(errors="surrogatepass"))

    def feed_bytes(self, content: Any) -> None:
        self._hash.update(content)

    def affords(self, size: int = 0, atoms: int = 0) -> bool:
        """Pay for this much, or else give up the digest and go on for the parts alone."""
        work = size * _PER_BYTE + atoms * _PER_ATOM
        self.is_seen &= self.sight.work + work <= self._budget
        self.sight.work += work if self.is_seen else 0
        return self.is_seen

    def descend(self, items: Iterable[object]) -> None:
        self._pending.append(iter(items))

    def descend_many(self, items: Iterable[object], count: int) -> None:
        """As `descend`, but plain values go into the digest thousands at a time."""
        if count < 4:
            self.descend(items)
        elif count < _CHUNK or self.affords(atoms=count):
            self.descend(self._without_atoms(iter(items)))
        else:
            self.sight.has_all_parts = False

    def add_part(self, item: object, is_lent: bool = False) -> None:
        parts = self.sight.lent_parts if is_lent else self.sight.parts
        if len(parts) < _MAX_PARTS:
            parts.add(id(item))
        else:
            self.sight.has_all_parts = False

    def add_text(self, text: object) -> None:
        if type(text) is str and len(self.sight.texts) < 50 and len(text) < 500:
            self.sight.texts.append(text)

    def is_new(self, item: object) -> bool:
        """Whether a mutable object is met for the first time. A second meeting counts too."""
        number = self._visited.get(id(item))
        if number is not None:
            self.feed(f"again {number}")
            return False
        self._visited[id(item)] = len(self._visited)
        self.add_part(item)
        return True

    def _without_atoms(self, items: Iterator[object]) -> Iterator[object]:
        while chunk := list(islice(items, _CHUNK)):
            level, size, atoms = chunk, 0, 0
            while level and atoms < 20 * _CHUNK and (kinds := set(map(type, level))) <= _FROZEN:
                atoms += len(level)
                size += sum(map(length_hint, level))
                nested = () if kinds <= _ATOMS else (x for x in level if type(x) not in _ATOMS)
                level = list(islice(chain.from_iterable(nested), 20 * _CHUNK))  # type: ignore[arg-type]
            if level or size > _MAX_CHUNK_BYTES:
                yield from chunk
            elif self.affords(size, atoms - len(chunk) * (len(chunk) == _CHUNK)):
                # Version 2 does not record which equal values are one object.
                self.feed_bytes(marshal.dumps(chunk, 2))
                for item in chunk[:50]:
                    self.add_text(item)
            else:
                self.sight.has_all_parts = False
                return

    def _visit(self, item: Any) -> None:
        kind = type(item)
        if kind in _ATOMS:
            return self._atom(item)
        self.feed(kind.__name__)
        if kind in _CONTAINERS:
            if kind in _FROZEN or self.is_new(item):
                self._contents(item, kind)
        elif issubclass(kind, types.ModuleType):
            # A lazy module would load at the first question to it.
            self._module(object.__getattribute__(item, "__dict__").get("__name__"))
        elif issubclass(kind, type):
            self._class(item)
        elif kind is types.FunctionType:
            self._function(item)
        elif kind is types.CodeType:
            self.feed_bytes(item.co_code)
            self.descend([item.co_consts, item.co_names, item.co_varnames, item.co_argcount])
        elif kind is types.BuiltinFunctionType:
            self._builtin(item)
        elif kind in _WRAPPERS:
            self.descend(gc.get_referents(item))
        elif kind is bytearray:
            if self.is_new(item) and self.affords(len(item)):
                self.feed_bytes(item)
        else:
            self._module(kind.__module__)
            if not look_into_library(self, item) and self.is_new(item):
                self._instance(item, kind)
        return None

    def _atom(self, item: Any) -> None:
        size = length_hint(item)
        self.add_text(item)
        if size < _MAX_CHUNK_BYTES and self.affords(size):
            self.feed_bytes(marshal.dumps(item, 2))
        elif self.affords(size):
            self.descend(item[at : at + 1_000_000] for at in range(0, size, 1_000_000))

    def _contents(self, item: Any, base: Any) -> None:
        if issubclass(base, dict):
            self.descend_many(chain.from_iterable(base.items(item)), 2 * base.__len__(item))
        else:
            self.descend_many(base.__iter__(item), base.__len__(item))

    def _module(self, name: object) -> None:
        if type(name) is str:
            self.feed(name)
            self.sight.modules.add(name)

    def _builtin(self, function: Any) -> None:
        self.feed(function.__name__)
        owner = function.__self__
        # `random.choice` and its like belong to a generator that is followed as shared state.
        if type(owner).__name__ in ("Random", "RandomState"):
            self._module(type(owner).__module__)
        else:
            self.descend([owner])

    def _function(self, function: types.FunctionType) -> None:
        self.feed(function.__qualname__)
        module = function.__globals__.get("__name__")
        self._module(module)
        if id(function) in self._visited:
            return
        self._visited[id(function)] = len(self._visited)
        held = [item for cell in function.__closure__ or () for item in gc.get_referents(cell)]
        if module != "__main__":
            # A library's decorator may have wrapped a function of the notebook.
            return self.descend(item for item in held if type(item) is types.FunctionType)
        is_method = "." in function.__qualname__.rpartition("<locals>.")[2]
        (self.sight.methods if is_method else self.sight.functions).add(function.__code__)
        self.sight.is_active = True
        for cell in function.__closure__ or ():
            self.add_part(cell)
        defaults = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
        return self.descend([function.__code__, *defaults, *held, *vars(function).values()])

    def _class(self, kind: type) -> None:
        self.feed(kind.__qualname__)
        self._module(kind.__module__)
        if kind.__module__ == "__main__" and self.is_new(kind):
            members = [
                part
                for name, member in vars(kind).items()
                if type(member) not in _SLOTS and not _is_bookkeeping(name, member)
                for part in (name, member)
            ]
            self.descend([*kind.__bases__, *members])

    def _instance(self, item: Any, kind: type) -> None:
        self.sight.is_active = True
        self._class(kind)
        if kind is types.GeneratorType and item.gi_frame is not None:
            if item.gi_frame.f_globals.get("__name__") == "__main__":
                self.sight.functions.add(item.gi_code)
        elif hasattr(kind, "cache_info") and kind.__module__ == "functools":
            return self._cached(item)
        bases = kind.__mro__[:-1]
        if not all(map(_is_transparent, bases)):
            self.is_seen = False
            held = gc.get_referents(item)
            return self.descend(x for x in held if type(x) is not dict or "__name__" not in x)
        for base in bases:
            for name, slot in vars(base).items():
                if type(slot) in _SLOTS and (name == "__dict__" or base not in _SUBCLASSED):
                    self._slot(item, name, slot)
        held_as: Any = next((base for base in _CONTAINERS if base in bases), None)
        if held_as:
            self._contents(item, held_as)
        if defaultdict in bases:
            self.descend([vars(defaultdict)["default_factory"].__get__(item)])
        for base in {str, int, float, bytes}.intersection(bases):
            self.descend(vars(base)["__getnewargs__"](item))
        return None

    def _cached(self, function: Any) -> None:
        """A function under `lru_cache` remembers answers from before its globals changed."""
        self.is_seen = False
        self.descend([vars(function).get("__wrapped__")])

    def _slot(self, item: object, name: str, slot: Any) -> None:
        try:
            held = None if name == "__weakref__" else slot.__get__(item)
        except AttributeError:
            held = ...
        if name == "__dict__" and type(held) is dict:
            self._contents(held, dict)
        else:
            self.descend([name, held])


def _is_transparent(base: type) -> bool:
    """Whether all that this class adds to its instances lies in attributes or items."""
    if base in _SUBCLASSED:
        return True
    is_python = "__dict__" in vars(base) or "__slots__" in vars(base)
    is_empty = base.__base__ is not None and base.__basicsize__ == base.__base__.__basicsize__
    is_heap_type = bool(base.__flags__ & 1 << 9) and not base.__flags__ & 1 << 8
    return is_heap_type and (is_python or is_empty)


def _is_bookkeeping(name: str, member: object) -> bool:
    """What Python and its library keep in a class, and no code of the notebook has put there."""
    is_reserved = name.startswith("_") and name.endswith("_")
    is_code = type(member) is types.FunctionType or type(member) in _WRAPPERS
    return name == "_abc_impl" or (is_reserved and not is_code)
