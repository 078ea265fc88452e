"""Which files each result of a headless run rests on.

Such a run goes from the top, so every read is of what the cells above left, and the rule of
src/core/results/leavings.ts comes down to passing the files on.
"""

from collections.abc import Mapping
from typing import Any

from nbscribe.kernels.observer.run import LOOSE, PASSING, SHOWN

Files = dict[str, str]


class FileTrail:
    def __init__(self) -> None:
        self._left: dict[str, Files] = {}
        #: What unobserved runs may have passed on to all that follows.
        self._ambient: Files = {}
        self._written: set[str] = set()
        self._surely_read: set[str] = set()

    def follow(self, reply: Mapping[str, Any]) -> list[Files]:
        """Take in the runs that a reply tells of, and give the files of each one's result."""
        reports = [item for item in reply.get("payload") or [] if item.get("source") == "nbscribe"]
        runs = [run for report in reports for run in report["runs"] if not run.get("outside")]
        return [self._follow(run) for run in runs]

    def destinations(self) -> set[str]:
        """The files that code named but never surely read, and that the notebook writes."""
        return self._written - self._surely_read

    def _follow(self, run: Mapping[str, Any]) -> Files:
        if run.get("unobserved"):
            for files in self._left.values():
                self._ambient |= files
        files, shown = dict(self._ambient), Files()
        reads = run.get("reads", {})
        for thing, (fingerprint, _, mode) in reads.items():
            kind, _, name = thing.partition(":")
            key = f"file:{name}" if kind == "module" else thing
            if key in self._left:
                if mode != PASSING:
                    (shown if mode == SHOWN else files).update(self._left[key])
            elif name and kind in ("file", "module"):
                files[name] = fingerprint
                self._surely_read.update([] if mode == LOOSE else [name])
        for thing in run.get("changes", {}):
            is_passed = thing in reads and reads[thing][2] == PASSING
            self._left[thing] = {**self._left.get(thing, {}), **files} if is_passed else files
            if thing.startswith("file:"):
                self._written.add(thing.removeprefix("file:"))
        return files | shown
