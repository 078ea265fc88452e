"""The run behind `nbscribe execute`, `verify` and `render`."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jupyter_client.manager import KernelManager
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from nbscribe.embedded.headless import collect
from nbscribe.reports.problems import Problem
from nbscribe.syntax.celloptions import read_options
from nbscribe.syntax.tokenizer import find_expressions

from .client import PROBLEMS_KEY, ExpressionClient


@dataclass(frozen=True)
class Outcome:
    #: The expressions that failed.
    problems: list[Problem]
    #: The indices of the cells whose expressions were evaluated.
    evaluated: list[int]
    #: The indices of the cells whose code was run.
    executed: list[int]
    #: What ended the run early, if anything did.
    stopped_by: Problem | None = None
    traceback: str = ""


def run_notebook(
    notebook: NotebookNode,
    file: Path,
    on_cell: Callable[[int, int, NotebookNode], None],
    *,
    keeps_unanswered_values: bool = True,
    on_kernel: Callable[[KernelManager], None] = lambda kernel: None,
    **options: Any,
) -> Outcome:
    """Run `notebook`, changing it. `on_cell` is told of each cell to run, and how many there are.

    `options` are traits of the client. Raises whatever keeps the kernel from starting.
    """
    metadata = {"path": str(file.absolute().parent), "filename": str(file)}
    client = ExpressionClient(
        notebook,
        resources={"metadata": metadata},
        record_timing=False,
        coalesce_streams=True,
        shell_timeout_interval=1,
        **options,
    )
    client.keeps_unanswered_values = keeps_unanswered_values
    turns: list[int] = []

    def on_turn(index: int) -> None:
        turns.append(index)
        on_cell(index, len(notebook.cells), notebook.cells[index])

    client.on_turn = on_turn
    stopped_by, traceback = None, ""
    # Unlike `execute`, this leaves the notebook's `language_info` as it is.
    with client.setup_kernel():
        assert client.km is not None
        on_kernel(client.km)
        try:
            for index, cell in enumerate(notebook.cells):
                client.execute_cell(cell, index, execution_count=client.code_cells_executed + 1)
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            cell = notebook.cells[turns[-1]]
            stopped_by = Problem(_reason(error, client), turns[-1], _subject(cell))
            traceback = _traceback(cell)
            client.forget_unreached()
            collect(notebook)
            client.shutdown_kernel = "immediate"
        except KeyboardInterrupt:
            # A busy kernel that is asked politely prints tracebacks as it goes.
            client.shutdown_kernel = "immediate"
            raise
    client.set_widgets_metadata()
    problems = client.resources.get(PROBLEMS_KEY, [])
    return Outcome(problems, sorted(client.evaluated), client.executed, stopped_by, traceback)


def _reason(error: Exception, client: ExpressionClient) -> str:
    if isinstance(error, CellExecutionError):
        return ": ".join(filter(None, [error.ename, error.evalue.strip()])) or "it failed"
    if isinstance(error, DeadKernelError):
        return "the kernel died"
    return f"timed out after {client.timeout} s" if client.timeout else str(error)


def _subject(cell: NotebookNode) -> str:
    if cell.cell_type == "markdown":
        return ", ".join(dict.fromkeys(found.text for found in find_expressions(cell.source)))
    first, *others = (read_options(cell.source)[1].strip() or cell.source.strip()).splitlines()
    return str(first[:80]) + (" ..." if others or len(first) > 80 else "")


def _traceback(cell: NotebookNode) -> str:
    lines = [line for output in cell.get("outputs", []) for line in output.get("traceback", [])]
    return re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(lines))
