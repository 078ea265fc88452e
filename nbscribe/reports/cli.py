"""`nbscribe execute`, `verify`, `freeze` and `import`."""

import argparse
import copy
import io
import json
import sys
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager, NoSuchKernel
from nbformat import NotebookNode

from .arguments import Exit, parse_arguments
from .freeze import freeze
from .importing.convert import convert
from .notebookfile import MalformedNotebook, parse_notebook, write_notebook
from .run.runner import Outcome, run_notebook
from .verify import Difference, compare


class _Failure(Exception):
    def __init__(self, code: Exit, message: str) -> None:
        super().__init__(message)
        self.code = code


def main(argv: list[str]) -> int:
    """Run the subcommand that `argv` starts with, and give its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        options = parse_arguments(argv)
    except SystemExit as end:
        return int(end.code or 0)
    verdicts: list[dict[str, Any]] = []
    commands: dict[str, Callable[[Path, argparse.Namespace], Exit]] = {
        "execute": _execute,
        "verify": partial(_verify, verdicts),
        "freeze": _freeze,
        "import": _import,
    }
    worst = Exit.OK
    for file in options.notebooks:
        try:
            code = commands[options.command](file, options)
        except _Failure as failure:
            _say(file, failure)
            verdicts.append(_verdict(file, [], failure))
            code = failure.code
        except KeyboardInterrupt:
            _say(file, "interrupted; nothing was written")
            return Exit.INTERRUPTED
        worst = max(worst, code)
    if getattr(options, "json", False):
        print(json.dumps({"version": 1, "notebooks": verdicts}, indent=2))
    return worst


def _execute(file: Path, options: argparse.Namespace) -> Exit:
    content, notebook = _read(file)
    output = options.output or file
    if not output.absolute().parent.is_dir():
        raise _Failure(Exit.CANNOT_CREATE, f"cannot write {output}: its folder does not exist")
    outcome = _run(notebook, file, options)
    for problem in outcome.problems:
        _say(file, problem)
    in_place = _is_same(file, output)
    if outcome.stopped_by:
        if outcome.traceback:
            print(outcome.traceback, file=sys.stderr)
        _say(file, outcome.stopped_by)
        if in_place:
            raise _Failure(Exit.FAILED, "left unchanged; --output FILE keeps a partial run")
    if in_place and not (file.is_file() and file.read_bytes() == content):
        spare = file.with_suffix(".executed.ipynb")
        _write(notebook, spare)
        raise _Failure(Exit.CANNOT_CREATE, f"it changed during the run; the result is in {spare}")
    _write(notebook, output)
    if not options.quiet:
        _say(file, f"wrote {output}")
    failed = outcome.stopped_by or (outcome.problems and not options.allow_errors)
    return Exit.FAILED if failed else Exit.OK


def _verify(verdicts: list[dict[str, Any]], file: Path, options: argparse.Namespace) -> Exit:
    _, stored = _read(file)
    fresh = copy.deepcopy(stored)
    outcome = _run(fresh, file, options, keeps_unanswered_values=False)
    differences = [
        difference
        for index in outcome.evaluated
        for difference in compare(stored.cells[index], fresh.cells[index], index)
    ]
    verdicts.append(_verdict(file, differences, outcome.stopped_by))
    for difference in () if options.json else differences:
        print(f"{file}: {difference}", flush=True)
    if outcome.stopped_by:
        _say(file, outcome.stopped_by)
        _say(file, "the run stopped there, so no later value was checked")
    elif not differences and not options.quiet:
        _say(
            file, "all values hold" if outcome.evaluated else "it runs, and has no values to check"
        )
    return Exit.FAILED if differences or outcome.stopped_by else Exit.OK


def _verdict(file: Path, differences: list[Difference], error: object) -> dict[str, Any]:
    return {
        "path": str(file),
        "ok": not differences and error is None,
        "error": None if error is None else str(error),
        "values": [*map(asdict, differences)],
    }


def _run(
    notebook: NotebookNode,
    file: Path,
    options: argparse.Namespace,
    keeps_unanswered_values: bool = True,
) -> Outcome:
    def show_progress(index: int, count: int, cell: NotebookNode) -> None:
        if not options.quiet:
            kind = "code" if cell.cell_type == "code" else "expressions"
            _say(file, f"running cell {index + 1} of {count} ({kind})")

    try:
        return run_notebook(
            notebook,
            file,
            show_progress,
            keeps_unanswered_values=keeps_unanswered_values,
            kernel_name=options.kernel or "",
            timeout=options.timeout or None,
            allow_errors=options.allow_errors,
            max_value_size=options.max_value_size,
        )
    except NoSuchKernel as error:
        names = ", ".join(sorted(KernelSpecManager().find_kernel_specs())) or "none"
        message = (
            f'no kernel is named "{error.name}". Choose one with --kernel (installed: {names})'
        )
        raise _Failure(Exit.UNAVAILABLE, message) from None
    except (OSError, RuntimeError) as error:
        raise _Failure(Exit.UNAVAILABLE, f"the kernel could not be run: {error}") from None


def _freeze(file: Path, options: argparse.Namespace) -> Exit:
    _, notebook = _read(file)
    output = options.output or file.with_suffix(".frozen.ipynb")
    if _is_same(file, output):
        raise _Failure(Exit.USAGE, "a frozen copy cannot replace its original")
    frozen, errors, warnings = freeze(notebook)
    for problem in errors + warnings:
        _say(file, problem)
    if errors and options.strict:
        raise _Failure(Exit.FAILED, "no copy was written")
    _write(frozen, output)
    print(output)
    return Exit.OK


def _import(file: Path, options: argparse.Namespace) -> Exit:
    _, notebook = _read(file)
    try:
        conversion = convert(notebook, all_braces=options.all_braces)
    except ValueError as error:
        raise _Failure(Exit.FAILED, str(error)) from None
    for change in conversion.changes:
        print(f"{file}: {change}")
    for problem in conversion.problems:
        _say(file, problem)
    if conversion.doubtful:
        _say(
            file,
            f"left {conversion.doubtful} {{{{ ... }}}} alone, because no cell has "
            '"variables" metadata. If they are expressions, use --all-braces',
        )
    if not conversion.changes:
        _say(file, "nothing to convert")
    if not options.dry_run and (conversion.changes or options.output):
        for index, cell in conversion.cells.items():
            notebook.cells[index] = cell
        _write(notebook, options.output or file)
    return Exit.OK


def _read(file: Path) -> tuple[bytes, NotebookNode]:
    try:
        content = file.read_bytes()
        return content, parse_notebook(content)
    except OSError as error:
        is_missing = isinstance(error, FileNotFoundError) or file.is_dir()
        code = Exit.NO_INPUT if is_missing else Exit.IO_ERROR
        raise _Failure(code, f"cannot read it: {error.strerror}") from None
    except MalformedNotebook as error:
        raise _Failure(Exit.MALFORMED, str(error)) from None


def _write(notebook: NotebookNode, file: Path) -> None:
    try:
        write_notebook(notebook, file)
    except OSError as error:
        raise _Failure(Exit.CANNOT_CREATE, f"cannot write {file}: {error.strerror}") from None


def _is_same(file: Path, other: Path) -> bool:
    return file == other or (file.exists() and other.exists() and file.samefile(other))


def _say(file: Path, message: object) -> None:
    print(f"{file}: {message}", file=sys.stderr, flush=True)
