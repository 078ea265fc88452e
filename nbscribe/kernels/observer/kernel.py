"""Follows IPython's runs, and tells of each in the reply to its request."""

from __future__ import annotations

import os
import sys
import time
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from typing import Any, Iterator

from .files import Files
from .names import HISTORY, Names
from .options import Options
from .run import Run
from .streams import Streams
from .syntax import scan

#: The `source` of the payload that a reply carries.
PAYLOAD = "nbscribe"
#: How the request that evaluates expressions begins. Each of them is a run of its own.
_EVALUATION = "__import__('builtins').exec(\"import sys\\nkept ="
#: A long run may spend this share of its time on looking, beyond the usual budget.
_SHARE = 0.03


class Observer:
    def __init__(self, shell: Any, harmless: list[str]) -> None:
        self._shell = shell
        self._harmless = frozenset(harmless)
        self._scan = lru_cache(maxsize=4096)(partial(scan, harmless=self._harmless))
        self._id = os.urandom(4).hex()
        self._turn = 0
        self._depth = 0
        self._is_on = False
        #: Whether code has run that was not followed, as a widget's callback does.
        self._is_disturbed = self._was_disturbed = False
        self._cell = self._source = ""
        self._open: Run | None = None
        self._started = 0.0
        #: The last run of each cell with its code, and the runs that the next reply tells of.
        self._last: dict[str, tuple[str, Run | None, dict[str, Any]]] = {}
        self._news: list[dict[str, Any]] = []
        self._files = Files(shell.starting_dir, _start_of_process())
        self._names = Names(shell)
        self._options = Options(self._files.local_modules)
        self._streams = Streams(shell.user_ns)
        sys.addaudithook(self._files.on_audit)
        shell.events.register("pre_execute", self._on_any_code)
        shell.events.register("pre_run_cell", self._before_cell)
        shell.events.register("post_run_cell", self._after_cell)

    def switch(self, is_on: bool) -> None:
        if is_on and not self._is_on:
            self._names = Names(self._shell)
        self._is_on = is_on

    def tell_all(self, kernel: str | None, since: int) -> None:
        """For a page that has missed runs: the last one of each cell, and what the kernel holds."""
        since = since if kernel == self._id else 0
        runs = [{**told, "source": source} for source, _, told in self._last.values()]
        parts = (self._names, self._options, self._streams, self._files)
        self._reply(
            sorted((run for run in runs if run["turn"] > since), key=lambda run: run["turn"]),
            held={thing: it for part in parts for thing, it in part.held().items()},
            files=self._files.digests(),
        )

    @contextmanager
    def expression(self, code: str, cell: str) -> Iterator[None]:
        """Follow the evaluation of one expression, as a run of its own."""
        if not self._is_on:
            yield
            return
        self._begin(cell, code, is_expression=True)
        try:
            yield
        finally:
            self._end(code, has_failed=False, is_expression=True)

    def _on_any_code(self) -> None:
        # IPython announces every request in this way, and then those that are not silent again.
        self._was_disturbed, self._is_disturbed = self._is_disturbed, self._depth == 0

    def _before_cell(self, info: Any) -> None:
        self._depth += 1
        if self._depth > 1:
            return
        self._is_disturbed = self._was_disturbed
        self._news = []
        self._cell = getattr(info, "cell_id", None) or ""
        self._source = info.raw_cell
        if self._is_on and not info.raw_cell.startswith(_EVALUATION):
            self._begin(self._cell, info.raw_cell, is_expression=False)

    def _after_cell(self, result: Any) -> None:
        # IPython announces the end of an empty cell, but not its start.
        if self._depth == 0 or (result is not None and not result.info.raw_cell.strip()):
            return
        self._depth -= 1
        if self._depth > 0 or not self._is_on:
            return
        if not self._source.startswith(_EVALUATION):
            self._end(self._source, result is None or not result.success, is_expression=False)
        self._reply(self._news)

    def _begin(self, cell: str, source: str, is_expression: bool) -> None:
        self._open = None
        # Whatever goes wrong here, the cell must run. It then counts as unobserved.
        with suppress(Exception):
            usage = self._scan(source if is_expression else self._shell.transform_cell(source))
            run = Run(f"{self._id}.{self._turn + 1}", cell, usage, self._harmless)
            if not self._news:
                self._names.notice_outside_changes(run)
                self._streams.notice_outside_changes()
                if self._is_disturbed:
                    self._names.doubt_all()
            self._names.begin(run)
            self._is_disturbed = False
            self._files.begin(run)
            self._open, self._started = run, time.perf_counter()

    def _end(self, source: str, has_failed: bool, is_expression: bool) -> None:
        self._files.stop()
        run, self._open = self._open, None
        told: dict[str, Any] | None = None
        with suppress(Exception, KeyboardInterrupt):
            if run and not _reads_history(run):
                self._finish(run, None if is_expression else source, has_failed)
                told = run.to_json()
        if run and run.earlier:
            self._tell({**run.earlier.to_json(), "outside": True})
        if told is None:
            self._names = Names(self._shell)
            told = {"cell": self._cell, "unobserved": True}
        self._tell(told)
        if self._cell and not is_expression:
            told["failed"] = has_failed
            self._last[self._cell] = source, run, told

    def _finish(self, run: Run, source: str | None, has_failed: bool) -> None:
        """`source` is `None` for an expression, whose earlier runs are not kept."""
        run.budget += (time.perf_counter() - self._started) * _SHARE * 1e9
        earlier, last, _ = self._last.get(run.cell if source else "", (None, None, None))
        self._names.end(run, has_failed, last if earlier == source else None)
        self._options.end(run, last, reaches_local=self._files.end(run))
        self._streams.end(run, self._files.local_modules())

    def _tell(self, told: dict[str, Any]) -> None:
        self._turn += 1
        told["turn"] = self._turn
        self._news.append(told)

    def _reply(self, runs: list[dict[str, Any]], **more: object) -> None:
        payload = {"source": PAYLOAD, "kernel": self._id, "turn": self._turn, "runs": runs, **more}
        self._shell.payload_manager.write_payload(payload)


def _reads_history(run: Run) -> bool:
    """`_` and `Out[3]` depend on the order of all runs."""
    names = (name for name in run.usage.reads if not name.endswith("__") or not name.strip("_"))
    return any(HISTORY.fullmatch(name) or (name == "_" and not run.reads["_"][0]) for name in names)


def _start_of_process() -> float:
    with suppress(Exception):
        return float(__import__("psutil").Process().create_time())
    return time.time()
