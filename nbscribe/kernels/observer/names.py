"""The fingerprint of each name in the kernel, kept up to date run by run.

A fingerprint is a sign for the kind of object, a digest, and for a mutable object `@` and the run
that bound it, as in `+3f0c9a51d2e87b64@a1b2.7`. A run that depends only on what an object holds
reads the part before the `@`. One that makes an alias, or changes an object that has one, depends
on the very object, and reads it all.
"""

from __future__ import annotations

import re
import sys
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Iterable

from .run import LOOSE, PASSING, STRICT, UNOBSERVED, Run, short_digest
from .sight import Sight, look
from .syntax import Usage, scan_function

#: What IPython itself writes. `_` is left out, as people also use it for a name of their own.
HISTORY = re.compile(r"_i+|_i?\d+|__+|_[iod]h|In|Out|__\w+__")

#: Looking at an object that takes no more work than this is never skipped.
_CHEAP = 200_000

_usage_of = lru_cache(maxsize=4096)(scan_function)


@dataclass
class Entry:
    """What is known of one name. It holds no reference to the object."""

    identity: int
    #: The id of the cell that left it, `""` for other code, and `None` if that was not observed.
    by: str | None
    sight: Sight | None = None
    content: str = ""
    birth: str = ""
    #: The names that have shared memory with it since it was bound.
    partners: set[str] = field(default_factory=set)
    #: Whether code that was not followed has run since it was last looked at.
    is_doubted: bool = False

    @property
    def fingerprint(self) -> str:
        return self.content + self.birth


class Names:
    def __init__(self, shell: Any) -> None:
        """All that the shell holds by now is of unknown origin."""
        self._namespace: dict[str, Any] = shell.user_ns
        #: What IPython has put there itself, such as `get_ipython`, and `_` for the last output.
        self._builtin: dict[str, Any] = shell.user_ns_hidden
        self._entries = {name: Entry(id(value), None) for name, value in self._items()}

    def held(self) -> dict[str, str]:
        return {name: it.fingerprint for name, it in self._entries.items() if it.by is not None}

    def notice_outside_changes(self, run: Run) -> None:
        """Widgets, threads and silent requests bind names between runs."""
        for name in self._rebound():
            self._bind(name, run.outside())

    def doubt_all(self) -> None:
        for entry in self._entries.values():
            entry.is_doubted = True

    def begin(self, run: Run) -> None:
        """Note what the run may read, before it changes that."""
        usage = run.usage
        for name in usage.reads | usage.reads_unless_bound:
            self._read(name, STRICT, run)
        hints = self._entries if usage.reads_all else usage.hints
        for name in list(hints):
            self._read(name, LOOSE, run)
        self._follow(run, [*run.reads])

    def end(self, run: Run, has_failed: bool, last: Run | None) -> None:
        """Note what it bound, and which of the objects that it read have changed.

        `last` is the cell's run before this one, if that was of the same code.
        """
        before = dict(self._entries)
        rebound = self._rebound()
        bound = rebound | (set() if has_failed else run.usage.binds | _star_names(run.usage))
        bound -= {name for name in bound if HISTORY.fullmatch(name)}
        # Python may give a new object the address of one that it has just freed.
        unsure = before.keys() if run.is_dynamic else run.may_bind & before.keys()
        bound |= {name for name in unsure - bound - run.reads.keys() if self._differs(name, run)}
        if last and not has_failed and _read_alike(run, last):
            rebound |= last.bound
            bound |= last.bound
        run.bound = bound
        for name in sorted(bound):
            self._bind(name, run)
        self._follow_new_functions(run, before, bound)
        for name in (run.usage.reads_unless_bound - run.usage.reads) & rebound:
            run.reads.pop(name, None)
        self._find_mutations(run, before, bound)
        self._link(run, before, bound)
        for name in (run.may_bind & before.keys()) - run.changes.keys():
            # It was bound to what it held already, or not at all.
            self._note_read(name, before[name], PASSING, run)

    def _items(self) -> Iterable[tuple[str, object]]:
        for name, value in list(self._namespace.items()):
            is_history = type(name) is not str or (name[:1] in "_IO" and HISTORY.fullmatch(name))
            if not is_history and self._builtin.get(name, self) is not value:
                yield name, value

    def _rebound(self) -> set[str]:
        now = {name: id(value) for name, value in self._items()}
        known = {name: entry.identity for name, entry in self._entries.items()}
        return {name for name, _ in now.items() ^ known.items()}

    def _sight(self, name: str, run: Run) -> Sight:
        entry = self._entries[name]
        if entry.sight is None:
            entry.sight = self._look(name, run)
            entry.content = _content(entry.sight, run.token)
        return entry.sight

    def _look(self, name: str, run: Run) -> Sight:
        sight = look(self._namespace.get(name), run.budget)
        run.budget -= sight.work
        return sight

    def _read(self, name: str, mode: int, run: Run) -> None:
        entry = self._entries.get(name)
        if entry is not None and name not in run.reads:
            sight = self._sight(name, run)
            is_checked = sight.digest and (entry.is_doubted or sight.work < _CHEAP)
            is_checked = is_checked and sight.work <= run.budget + _CHEAP
            entry.is_doubted = False
            if is_checked and (now := self._look(name, run)).digest != sight.digest:
                entry = self._change(name, now, run.outside())
        self._note_read(name, entry, mode, run)

    def _note_read(self, name: str, entry: Entry | None, mode: int, run: Run) -> None:
        if entry is None or entry.by is None:
            run.read(name, None, "", mode)
            run.read(UNOBSERVED, None, "", STRICT if entry and mode == STRICT else LOOSE)
        else:
            run.read(name, entry.content, entry.by, mode)

    def _follow(self, run: Run, names: list[str]) -> None:
        """The notebook's own functions read their globals for whoever calls them."""
        followed = set()
        pending = [(name, run.usage.loads.get(name, frozenset()), STRICT) for name in names]
        while pending:
            name, bound, mode = pending.pop()
            if name not in self._entries or (name, mode) in followed:
                continue
            followed.add((name, mode))
            sight = self._sight(name, run)
            run.reach(sight)
            for usage, is_sure in _usages(sight):
                run.include(usage)
                for used in usage.reads | usage.hints:
                    how = mode if is_sure and used in usage.reads else LOOSE
                    if used not in bound:
                        self._read(used, how, run)
                        pending.append((used, bound, how))

    def _follow_new_functions(self, run: Run, before: dict[str, Entry], bound: set[str]) -> None:
        """A function that the run both made and used has read globals that were there before."""
        pending = [(name, run.usage.loads[name]) for name in bound & run.usage.loads.keys()]
        followed = set()
        while pending:
            name, earlier = pending.pop()
            if name not in self._entries or name in followed:
                continue
            followed.add(name)
            sight = self._sight(name, run)
            run.reach(sight)
            for usage, is_sure in _usages(sight):
                run.include(usage)
                for used in usage.reads | usage.hints:
                    pending.append((used, earlier))
                    if used not in earlier:
                        is_strict = is_sure and used in usage.reads and used not in bound
                        self._note_read(used, before.get(used), STRICT if is_strict else LOOSE, run)

    def _bind(self, name: str, run: Run) -> None:
        if name not in self._namespace:
            self._entries.pop(name, None)
            run.changes[name] = None
            return
        sight = self._look(name, run)
        birth = f"@{run.token}" if sight.is_mutable else ""
        entry = Entry(id(self._namespace[name]), run.cell, sight, _content(sight, run.token), birth)
        self._entries[name] = entry
        run.changes[name] = entry.fingerprint
        run.reach(sight)

    def _differs(self, name: str, run: Run) -> bool:
        """Whether a name of the same identity holds something else."""
        sight = self._entries[name].sight
        if sight is None or sight.digest is None or sight.work > run.budget + _CHEAP:
            return False
        return self._look(name, run).digest != sight.digest

    def _change(self, name: str, sight: Sight, run: Run) -> Entry:
        old = self._entries[name]
        content = _content(sight, run.token)
        entry = Entry(old.identity, run.cell, sight, content, old.birth, old.partners)
        self._entries[name] = entry
        run.changes[name] = entry.fingerprint
        return entry

    def _find_mutations(self, run: Run, before: dict[str, Entry], bound: set[str]) -> None:
        # An object may have changed before its name was bound to another, and live on in an alias.
        pending = [name for name in run.reads if name in before]
        pending += [other for name in pending if name in bound for other in before[name].partners]
        checked = set(bound)
        while pending:
            name = pending.pop()
            if name in checked or name not in before:
                continue
            checked.add(name)
            old, sight = before[name], self._sight(name, run)
            is_costly = sight.digest is None or sight.work > _CHEAP
            is_touched = sight.is_active or (sight.is_drawing and run.calls - {"display"})
            is_safe = run.only_looks and is_costly and not is_touched
            if is_safe or not (sight.is_mutable or name in run.may_bind):
                continue
            can_tell = sight.digest is not None and sight.work <= run.budget + _CHEAP
            now = look(self._namespace[name], run.budget if can_tell else 0)
            run.budget -= now.work
            if now.digest is None or now.digest != sight.digest:
                self._change(name, now, run)
                self._note_read(name, old, PASSING, run)
                for other in (old.partners | {name}) & before.keys() if old.partners else ():
                    self._read_identity(other, before[other], run)
                pending += old.partners

    def _read_identity(self, name: str, entry: Entry, run: Run) -> None:
        self._note_read(name, entry, PASSING, run)
        if entry.by is not None:
            run.reads[name][0] = entry.fingerprint

    def _link(self, run: Run, before: dict[str, Entry], bound: set[str]) -> None:
        """Find what the changed objects now share with other names."""
        involved = (run.reads.keys() | run.changes.keys()) & self._entries.keys()
        for name in sorted(run.changes.keys() & self._entries.keys()):
            entry = self._entries[name]
            if entry.sight is None or not entry.sight.is_mutable:
                continue
            partners = {
                other
                for other, it in self._entries.items()
                if other != name and it.sight and it.sight.is_mutable
                if entry.sight.shares_with(it.sight)
                or (
                    other in involved and not (entry.sight.has_all_parts and it.sight.has_all_parts)
                )
            }
            entry.partners = entry.partners | partners
            for other in partners:
                self._entries[other].partners.add(name)
                if other in run.reads and other in before and other not in bound:
                    self._read_identity(other, before[other], run)
            if near := sorted(partners & involved):
                # An alias and a copy hold the same, but behave differently from then on.
                entry.content = entry.content[0] + short_digest(entry.content, *near)
                run.changes[name] = entry.fingerprint
                run.shares[name] = near


def _content(sight: Sight, token: str) -> str:
    """`!` has code of the notebook, `?` changes when it is used, `+` is mutable, and `=` is not."""
    has_code = sight.functions or sight.methods
    is_consumed = sight.digest is None and (sight.is_active or sight.is_drawing)
    sign = "!" if has_code else "?" if is_consumed else "+" if sight.is_mutable else "="
    return sign + (sight.digest or short_digest(token))


def _usages(sight: Sight) -> Iterable[tuple[Usage, bool]]:
    """Each comes with whether it is surely called. A class has methods that are not."""
    yield from ((_usage_of(code), True) for code in sight.functions)
    yield from ((_usage_of(code), False) for code in sight.methods)


def _read_alike(run: Run, last: Run) -> bool:
    """The same code takes the same paths through the same data, and so binds the same names."""
    return all(
        name in last.reads
        and str(read[0]).partition("@")[0] == str(last.reads[name][0]).partition("@")[0]
        for name, read in run.reads.items()
        if name not in last.bound - run.usage.reads
    )


def _star_names(usage: Usage) -> set[str]:
    names: set[str] = set()
    for module in usage.star_imports & sys.modules.keys():
        members = vars(sys.modules[module])
        names.update(members.get("__all__") or (name for name in members if name[:1] != "_"))
    return names
