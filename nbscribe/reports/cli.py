"""`nbscribe execute`, `verify`, `render`, `freeze` and `import`."""

import argparse
import copy
import io
import json
import sys
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nbformat import NotebookNode

from nbscribe.inputs import InputFiles
from nbscribe.verdict import Judge, refuse_conflicts

from .arguments import Exit, Failure, parse_arguments
from .freeze import freeze
from .notebookfile import MAX_NOTEBOOK_MB, MalformedNotebook, parse_notebook, write_notebook
from .verify import Comparison

if TYPE_CHECKING:
    from .run.runner import Outcome

_NOTHING_STORED = (
    "it has no stored results to compare with, as in a fresh clone. In CI, check that it runs "
    "with `nbscribe execute` or `nbscribe render --execute`, or commit its results with the scrub "
    "options keepInlineValues and keepOutputs"
)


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
        "render": _render,
        "freeze": _freeze,
        "import": _import,
    }
    worst = Exit.OK
    for file in options.notebooks:
        try:
            code = commands[options.command](file, options)
        except Failure as failure:
            _say(file, failure)
            verdicts.append(_verdict(file, str(failure)))
            code = failure.code
        except KeyboardInterrupt:
            is_batch = getattr(options, "each", None)
            _say(file, f"interrupted; nothing {'more ' if is_batch else ''}was written")
            return Exit.INTERRUPTED
        worst = max(worst, code)
    if getattr(options, "json", False):
        print(json.dumps({"version": 1, "notebooks": verdicts}, indent=2))
    return worst


def _execute(file: Path, options: argparse.Namespace) -> Exit:
    content, notebook = _read(file)
    output = options.output or file
    if not output.absolute().parent.is_dir():
        raise Failure(Exit.CANNOT_CREATE, f"cannot write {output}: its folder does not exist")
    outcome = _run(notebook, file, options)
    for problem in outcome.problems + Judge(notebook, InputFiles(file.parent)).stale_copies():
        _say(file, problem)
    in_place = _is_same(file, output)
    if outcome.stopped_by:
        if outcome.traceback:
            print(outcome.traceback, file=sys.stderr)
        _say(file, outcome.stopped_by)
        if in_place:
            raise Failure(Exit.FAILED, "left unchanged; --output FILE keeps a partial run")
    if in_place and not (file.is_file() and file.read_bytes() == content):
        spare = file.with_suffix(".executed.ipynb")
        _write(notebook, spare)
        raise Failure(Exit.CANNOT_CREATE, f"it changed during the run; the result is in {spare}")
    _write(notebook, output)
    if not options.quiet:
        _say(file, f"wrote {output}")
    failed = outcome.stopped_by or (outcome.problems and not options.allow_errors)
    return Exit.FAILED if failed else Exit.OK


def _verify(verdicts: list[dict[str, Any]], file: Path, options: argparse.Namespace) -> Exit:
    _, stored = _read(file)
    refuse_conflicts(stored)
    fresh = copy.deepcopy(stored)
    outcome = _run(fresh, file, options, keeps_unanswered_values=False)
    found = Comparison(stored, fresh, outcome, InputFiles(file.parent))
    errors = [*filter(None, [outcome.stopped_by]), *found.stale_copies]
    verdicts.append(_verdict(file, "; ".join(map(str, errors)) or None, found))
    differences = sorted(found.values + found.outputs, key=lambda it: it.cell)
    for difference in () if options.json else differences:
        print(f"{file}: {difference}", flush=True)
    for problem in found.outdated + errors:
        _say(file, problem)
    if outcome.stopped_by:
        _say(file, "the run stopped there, so no later result was checked")
    if found.unstored and not found.compared:
        _say(file, _NOTHING_STORED)
    if found.outdated:
        _say(file, "what is outdated came out the same; `nbscribe execute` makes it current")
    if not differences and not errors and not options.quiet:
        held = "all values hold" if outcome.evaluated else "all outputs hold"
        _say(file, held if found.compared else "it runs, and has no values to check")
    return Exit.FAILED if differences or errors else Exit.OK


def _verdict(file: Path, error: str | None, found: Comparison | None = None) -> dict[str, Any]:
    values, outputs = (found.values, found.outputs) if found else ([], [])
    return {
        "path": str(file),
        "ok": not values and not outputs and error is None,
        "error": error,
        "values": [*map(asdict, values)],
        **({"outputs": [*map(asdict, outputs)]} if outputs else {}),
    }


def _run(
    notebook: NotebookNode, file: Path, flags: argparse.Namespace, **options: Any
) -> "Outcome":
    # Each command imports its own work, so that `render` does not wait for nbconvert.
    from .run.flags import run_with_flags

    return run_with_flags(notebook, file, flags, is_quiet=flags.quiet, **options)


def _render(file: Path, options: argparse.Namespace) -> Exit:
    from .publish.command import render

    if file.is_file() and file.stat().st_size > MAX_NOTEBOOK_MB * 1_000_000:
        raise Failure(Exit.FAILED, f"it is larger than {MAX_NOTEBOOK_MB} MB")
    return render(_read(file, upgrades=True)[1], file, options)


def _freeze(file: Path, options: argparse.Namespace) -> Exit:
    _, notebook = _read(file)
    output = options.output or file.with_suffix(".frozen.ipynb")
    if _is_same(file, output):
        raise Failure(Exit.USAGE, "a frozen copy cannot replace its original")
    frozen, errors, warnings = freeze(notebook, InputFiles(file.parent))
    for problem in errors + warnings:
        _say(file, problem)
    if errors and options.strict:
        raise Failure(Exit.FAILED, "no copy was written")
    _write(frozen, output)
    _say(
        output,
        "git will store it whole, with its outputs, "
        "unless remove-all-outputs or the nb-clean preset applies",
    )
    print(output)
    return Exit.OK


def _import(file: Path, options: argparse.Namespace) -> Exit:
    from .importing.convert import convert

    _, notebook = _read(file)
    try:
        conversion = convert(notebook, all_braces=options.all_braces)
    except ValueError as error:
        raise Failure(Exit.FAILED, str(error)) from None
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


def _read(file: Path, upgrades: bool = False) -> tuple[bytes, NotebookNode]:
    try:
        content = file.read_bytes()
        return content, parse_notebook(content, upgrades=upgrades)
    except OSError as error:
        is_missing = isinstance(error, FileNotFoundError) or file.is_dir()
        code = Exit.NO_INPUT if is_missing else Exit.IO_ERROR
        raise Failure(code, f"cannot read it: {error.strerror}") from None
    except MalformedNotebook as error:
        raise Failure(Exit.MALFORMED, str(error)) from None


def _write(notebook: NotebookNode, file: Path) -> None:
    try:
        write_notebook(notebook, file)
    except OSError as error:
        raise Failure(Exit.CANNOT_CREATE, f"cannot write {file}: {error.strerror}") from None


def _is_same(file: Path, other: Path) -> bool:
    return file == other or (file.exists() and other.exists() and file.samefile(other))


def _say(file: Path, message: object) -> None:
    print(f"{file}: {message}", file=sys.stderr, flush=True)
