"""`nbscribe render --each`: a report for each row, none of which can stop another."""

from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path

from nbscribe.reports.arguments import Exit, Failure
from nbscribe.reports.problems import Problem
from nbscribe.reports.publish.errors import Refusal
from nbscribe.reports.publish.publisher import Publisher

from .filenames import FileNames
from .parameters import Parameters
from .progress import Progress
from .rows import Row, read_table


@dataclass(frozen=True)
class _Task:
    row: Row
    code: dict[str, str]
    files: list[Path]


def render_each(
    publisher: Publisher, parameters: Parameters, fixed: Mapping[str, str], names: list[FileNames]
) -> Exit:
    """`fixed` has the values of `-p`, which hold for all rows."""
    options = publisher.options
    fields = [field for name in names for field in name.fields]
    table = read_table(options.each, dict.fromkeys([*parameters.types, *fields]))
    if unknown := [name for name in fields if name not in (*table.columns, *fixed)]:
        raise Failure(Exit.USAGE, f"--output has {{{unknown[0]}}}, which is no column")
    if both := [name for name in table.columns if name in fixed]:
        raise Failure(Exit.USAGE, f"{both[0]} is both a column and given with -p")
    shared = [name.pattern for name in names if not set(name.fields) & set(table.columns)]
    if len(table.rows) > 1 and shared:
        example = f"out/{{{table.columns[0]}}}{shared[0].suffix}"
        raise Failure(Exit.USAGE, f"each row needs a file of its own, as in -o '{example}'")

    failures: dict[int, str] = {}
    tasks = []
    for row in table.rows:
        given = {name: text for name, text in row.texts.items() if name in parameters.types}
        try:
            if row.defect:
                raise ValueError(row.defect)
            code = parameters.code(given, table.has_decimal_comma) | parameters.code(fixed)
            files = [name.claim({**row.texts, **fixed}, row.number) for name in names]
            tasks.append(_Task(row, code, files))
        except (ValueError, OSError) as error:
            failures[row.number] = str(error)

    progress = Progress(len(tasks) or 1, options.quiet)
    if table.is_encoding_guessed:
        progress.say(f"{options.each}: it is not UTF-8, so it is read as Windows-1252")
    for name in table.columns:
        if name not in parameters.types:
            progress.say(f'{options.each}: the column "{name}" is no parameter of the notebook')
    try:
        failures |= _run(tasks, publisher, parameters, progress)
    finally:
        progress.clear()
    if failures or not options.quiet:
        wanted, failed = len(table.rows) * len(names), len(failures) * len(names)
        publisher.say(f"wrote {wanted - failed} of {wanted} reports")
    for number, reason in sorted(failures.items()):
        publisher.say(f"row {number} failed: {reason}")
    return Exit.FAILED if failures else Exit.OK


def _run(
    tasks: list[_Task], publisher: Publisher, parameters: Parameters, progress: Progress
) -> dict[int, str]:
    """Why each row that failed did."""

    def render(task: _Task) -> list[Problem]:
        notebook = publisher.fresh_copy()
        parameters.apply(notebook, task.code)
        publisher.run(notebook, is_quiet=True)
        return publisher.write(notebook, task.files)

    failures = {}
    pool = ThreadPoolExecutor(publisher.options.jobs)
    try:
        futures: dict[Future[list[Problem]], _Task] = {pool.submit(render, t): t for t in tasks}
        for future in as_completed(futures):
            task = futures[future]
            if error := future.exception():
                problems = error.problems if isinstance(error, Refusal) else []
                older = "".join(
                    f". {it} is from an earlier run" for it in task.files if it.is_file()
                )
                failures[task.row.number] = ("; ".join(map(str, problems)) or str(error)) + older
                progress.advance(f"row {task.row.number} failed")
                continue
            written = ", ".join(map(str, task.files))
            for warning in future.result():
                progress.say(f"{written}: {warning}")
            progress.advance(f"wrote {written}")
    except KeyboardInterrupt:
        pool.shutdown(wait=False, cancel_futures=True)
        publisher.stop()
        raise
    finally:
        pool.shutdown()
    return failures
