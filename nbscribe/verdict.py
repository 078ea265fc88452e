"""Judges, with no kernel, which of a notebook's results are outdated. Every export asks here."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from nbformat import NotebookNode

from nbscribe.embedded.copies import copy_digest, stale_copies
from nbscribe.embedded.savedfile import Item, items_of
from nbscribe.inputs import MAX_HASHED_GB, MAX_NAMES, InputFiles, PastLimit, Unreadable
from nbscribe.origin import (
    DISORDERED,
    LAST_TAG,
    STOPPED,
    CodeAbove,
    Origin,
    Place,
    outputs_origin,
    places_of,
    value_origin,
)
from nbscribe.reports.arguments import Exit, Failure
from nbscribe.reports.problems import Problem
from nbscribe.syntax.conflicts import has_conflict
from nbscribe.values import Value, describe_failure, kernel_outputs, lacks_name

#: The digest that is recorded for a file which did not exist.
_ABSENT = "absent"
_ATTACHMENT = "attachment:"
_REASONS = {
    DISORDERED: "it is not what a run from the top would give",
    STOPPED: "the last run stopped above it",
}
_OTHER_CODE = "{} is not the code that had run when it was computed"
_PAST_LIMIT = (
    f"some files were not checked: the limits are {MAX_NAMES:,} files and {MAX_HASHED_GB} GB"
)
_OUT_OF_ORDER = "the execution counts are out of order, so this and other outputs may be outdated"
_STALE_COPY = (
    "the file differs from the notebook's copy, which nbscribe.open uses. To embed it anew, "
    "delete that copy in the Attachments panel, and run the notebook again"
)


class Conflicted(Failure):
    """Nothing is made of a notebook while it has an unresolved conflict, not even a draft."""


def refuse_conflicts(notebook: NotebookNode) -> None:
    """Raises `Conflicted`."""
    problems = [
        Problem("it has an unresolved merge conflict", index)
        for index, cell in enumerate(notebook.cells)
        if has_conflict(cell.source, cell.cell_type)
    ]
    if problems:
        raise Conflicted(Exit.FAILED, "; ".join(map(str, problems)))


@dataclass
class CellJudge:
    """Judges the results of one cell. A result with no origin is never outdated."""

    judge: "Judge"
    cell: NotebookNode
    #: The index that the cell has in the file.
    index: int
    place: Place
    has_code_below: bool
    #: Whether it has run since the judge was made, among the cells that an export has left.
    has_run: bool = False

    def value(self, attachment: object) -> str | None:
        """Why a stored value of its text or caption is outdated, or `None`."""
        code = "the notebook's code" if self.place.is_last else "the code above it"
        reason = self._why(value_origin(attachment), self.place.prose, code)
        return reason and f"its value is outdated: {reason}"

    def outputs(self) -> str | None:
        """Why its outputs are outdated, or `None`."""
        origin = outputs_origin(self.cell) if kernel_outputs(self.cell) else None
        reason = self._why(origin, self.place.outputs, "the code in or above it")
        if reason and self.place.is_skipped:
            reason += ". Headless runs skip this cell, so run it by hand or clear its output"
        return reason and f"its output is outdated: {reason}"

    def failure(self, value: Value) -> str | None:
        """Why a value has nothing to show, or `None` if it has."""
        reason = describe_failure(value)
        if lacks_name(value) and self.has_code_below and not self.place.is_last:
            return f'{reason}. If code below defines it, give this cell the tag "{LAST_TAG}"'
        return reason

    def _why(self, origin: Origin | None, current: CodeAbove, code: str) -> str | None:
        if origin is None:
            return None
        if origin.code in _REASONS or not (self.has_run or current.accepts(origin.code)):
            return _REASONS.get(origin.code, _OTHER_CODE.format(code))
        changes = [self.judge.change_of(*file) for file in origin.files.items()]
        return next(filter(None, changes), None)


class Judge:
    """Make it from the whole notebook, before any cell is removed."""

    def __init__(self, notebook: NotebookNode, files: InputFiles) -> None:
        self._notebook = notebook
        self._files = files
        self._by_identity: dict[int, CellJudge] = {}
        self._notes: dict[Problem, None] = {}
        self._copy_digests: dict[str, str | None] = {}
        #: One for each cell of the file.
        self.cells = self.meet(notebook.cells)

    def meet(self, cells: Sequence[NotebookNode]) -> list[CellJudge]:
        """The judges of what an export has made of the cells. A new one is taken as it stands."""
        places = places_of(cells)
        for index, (cell, place) in enumerate(zip(cells, places, strict=True)):
            has_code_below = place.outputs.whole != places[-1].outputs.whole
            judge = CellJudge(self, cell, index, place, has_code_below)
            self._by_identity.setdefault(id(cell), judge)
        return [self._by_identity[id(cell)] for cell in cells]

    def outputs(self, shown: Iterable[CellJudge]) -> list[Problem]:
        """The outdated ones among the outputs that an export shows."""
        shown = [it for it in shown if kernel_outputs(it.cell)]
        out_of_order = self._out_of_order()
        doubtful = (it for it in shown if it.index in out_of_order and not outputs_origin(it.cell))
        if first := next(doubtful, None):
            self._notes[Problem(_OUT_OF_ORDER, first.index)] = None
        return [Problem(reason, it.index) for it in shown if (reason := it.outputs())]

    def notes(self) -> list[Problem]:
        """What is worth a warning but no refusal, about the results that have been judged."""
        return [*self._notes, *self.stale_copies()]

    def stale_copies(self) -> list[Problem]:
        """The files that have changed since the notebook took its copy of them."""
        sources = [it.cell.source if it.cell.cell_type == "code" else "" for it in self.cells]
        if not any("nbscribe" in source for source in sources):
            return []
        found = stale_copies(sources, self._items, self._files)
        return [Problem(_STALE_COPY, index, name) for index, name in found]

    def change_of(self, name: str, recorded: str) -> str | None:
        """What has become of a recorded file. One that cannot be checked is noted instead."""
        if name.startswith(_ATTACHMENT):
            name = name.removeprefix(_ATTACHMENT)
            if name not in self._copy_digests:
                self._copy_digests[name] = copy_digest(self._items, name)
            is_same = (self._copy_digests[name] or _ABSENT) == recorded
            return None if is_same else f"the notebook's copy of {name} has changed"
        try:
            found = self._files.check(name)
            if found is None and recorded != _ABSENT:
                raise Unreadable("it is missing")
        except PastLimit:
            self._notes[Problem(_PAST_LIMIT)] = None
        except Unreadable as error:
            self._notes[Problem(f"{error}, so it was not checked for changes", None, name)] = None
        else:
            return None if found in (None, recorded) else f"{name} has changed"
        return None

    @cached_property
    def _items(self) -> list[Item]:
        # They are read late, as a run may embed more.
        return items_of({**self._notebook, "cells": [it.cell for it in self.cells]})

    def _out_of_order(self) -> set[int]:
        """The indices of the cells that ran before one above them, or after one below."""
        has_run = any(it.has_run for it in self.cells)
        counts = {
            it.index: count
            for it in self.cells
            if isinstance(count := it.cell.get("execution_count"), int)
            # A cell that headless runs skip, or an empty one, keeps the count of another run.
            if it.has_run == has_run and not it.place.is_skipped and it.cell.source.strip()
        }
        highest = accumulate(counts.values(), max)
        lowest = reversed([*accumulate(reversed(counts.values()), min)])
        return {at for at, high, low in zip(counts, highest, lowest, strict=True) if high != low}
