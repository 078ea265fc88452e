"""One run of a cell or an expression, as src/core/results/run.ts reads it."""

from __future__ import annotations

import hashlib
from typing import Any

from .sight import Sight
from .syntax import Usage

#: How much a read matters. It must be what the cells above left.
STRICT = 0
#: The same, unless no cell above leaves such a thing.
LOOSE = 1
#: It affects only what the run leaves under the same name, as with an alias of what it changed.
PASSING = 2
#: It affects only how the run's own result looks.
SHOWN = 3

#: Stands for all that code left before the observer came, or while it was not working. The page
#: knows which such run came last, and fills in the fingerprint.
UNOBSERVED = "*"

#: The work that looking may take in one run, in the units of sight.py: about 50 ms.
BUDGET = 50_000_000

#: In any other package, a function with a harmless name may do anything.
_FAMILIAR = {
    *("builtins", "collections", "datetime", "math", "pathlib", "time"),
    *("IPython", "numpy", "pandas", "polars", "matplotlib"),
}


class Run:
    def __init__(self, token: str, cell: str, usage: Usage, harmless: frozenset[str]) -> None:
        #: No other run of any kernel has it.
        self.token = token
        self.cell = cell
        self.usage = usage
        self.budget: float = BUDGET
        #: For each thing, its fingerprint, the cell that had left it, and how much it matters.
        self.reads: dict[str, list[Any]] = {}
        #: The new fingerprint of each thing, or `None` if it is gone.
        self.changes: dict[str, str | None] = {}
        #: For a changed name, the names with which it shares memory.
        self.shares: dict[str, list[str]] = {}
        #: The names that it bound, as opposed to those whose objects it changed.
        self.bound: set[str] = set()
        #: The settings that it set with no regard to what they were, by group and key.
        self.assigned: set[tuple[str, str]] = set()
        #: Changes that were found at the start, which other code had made.
        self.earlier: Run | None = None

        # These include what the notebook's own functions do, and what the objects hold.
        self.calls: set[str] = set()
        self.may_bind: set[str] = set()
        self.modules: set[str] = set()
        self.texts: set[str] = set()
        self.is_dynamic = False
        self.include(usage)
        #: Whether its code is of a kind that cannot change data.
        self.only_looks = not usage.stores and not usage.is_dynamic and usage.calls <= harmless

    def include(self, usage: Usage) -> None:
        self.calls |= usage.calls
        self.may_bind |= usage.may_bind
        self.modules |= usage.imports
        self.texts |= usage.texts
        self.is_dynamic |= usage.is_dynamic
        self.only_looks = False

    @property
    def packages(self) -> set[str]:
        return {module.partition(".")[0] for module in self.modules}

    def reach(self, sight: Sight) -> None:
        self.modules |= sight.modules
        self.only_looks &= all(name.partition(".")[0] in _FAMILIAR for name in sight.modules)
        self.texts.update(sight.texts)

    def read(self, thing: str, fingerprint: str | None, by: str, mode: int) -> None:
        known = self.reads.setdefault(thing, [fingerprint, by, mode])
        known[2] = min(known[2], mode)

    def outside(self) -> Run:
        self.earlier = self.earlier or Run(f"{self.token}-", "", Usage(), frozenset())
        return self.earlier

    def to_json(self) -> dict[str, Any]:
        fields = {"changes": self.changes, "shares": self.shares}
        return {"cell": self.cell, "reads": self.reads, **{k: v for k, v in fields.items() if v}}


def short_digest(*texts: str) -> str:
    return hashlib.sha1("\0".join(texts).encode(errors="replace")).hexdigest()[:16]
