"""Runs a notebook and writes its report, as the flags of `nbscribe render` ask."""

import argparse
import copy
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from nbformat import NotebookNode

from nbscribe.reports.arguments import Exit, Failure, report_kind
from nbscribe.reports.problems import Problem
from nbscribe.storage.atomic import write_atomically

from .errors import Refusal
from .files import Files
from .report import make_report

if TYPE_CHECKING:
    from jupyter_client.manager import KernelManager


class Publisher:
    """Several threads may use it at once."""

    def __init__(self, notebook: NotebookNode, file: Path, options: argparse.Namespace) -> None:
        self.options = options
        self.outputs: list[Path] = [*dict.fromkeys(options.output)] or [file.with_suffix(".pdf")]
        self._notebook = notebook
        self._file = file
        self._kernels: list[KernelManager] = []
        self._is_stopped = False

    def fresh_copy(self) -> NotebookNode:
        return copy.deepcopy(self._notebook)

    def run(self, notebook: NotebookNode, is_quiet: bool) -> None:
        from nbscribe.reports.run.flags import run_with_flags

        def on_kernel(kernel: "KernelManager") -> None:
            self._kernels.append(kernel)
            self._check_stopped()

        outcome = run_with_flags(
            notebook,
            self._file,
            self.options,
            is_quiet=is_quiet,
            keeps_unanswered_values=False,
            on_kernel=on_kernel,
        )
        if outcome.stopped_by:
            if outcome.traceback and not self.options.each:
                print(outcome.traceback, file=sys.stderr)
            raise Refusal("no report was written", [outcome.stopped_by])

    def write(self, notebook: NotebookNode, outputs: Sequence[Path]) -> list[Problem]:
        """Gives what is worth a warning. If one format is refused, none is written."""
        reports, sources = {}, [self._file]
        for kind in dict.fromkeys(map(report_kind, outputs)):
            self._check_stopped()
            files = Files(self._file.parent)
            reports[kind] = make_report(
                notebook, kind, files, name=self._file.stem, is_draft=self.options.draft
            )
            sources += files.used
        self._check_stopped()
        try:
            for output in outputs:
                if output.exists() and any(map(output.samefile, sources)):
                    raise Failure(Exit.CANNOT_CREATE, f"the report is made from {output} itself")
            for output in outputs:
                target, content = output.resolve(), reports[report_kind(output)].content
                target.parent.mkdir(parents=True, exist_ok=True)
                write_atomically(target, content, mode=0o666, inherit=True)
        except OSError as error:
            raise Failure(Exit.CANNOT_CREATE, f"cannot write {output}: {error.strerror}") from None
        return [*dict.fromkeys(it for report in reports.values() for it in report.warnings)]

    def stop(self) -> None:
        """End the work of other threads, which Ctrl+C does not reach."""
        from jupyter_core.utils import ensure_async, run_sync

        self._is_stopped = True
        for kernel in self._kernels:
            # One that has ended meanwhile cannot be signalled.
            with suppress(RuntimeError, OSError):
                run_sync(ensure_async)(kernel.signal_kernel(signal.SIGTERM))

    def say(self, message: object) -> None:
        print(f"{self._file}: {message}", file=sys.stderr, flush=True)

    def _check_stopped(self) -> None:
        if self._is_stopped:
            raise KeyboardInterrupt
