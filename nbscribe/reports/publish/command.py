"""`nbscribe render`."""

import argparse
from pathlib import Path

from nbformat import NotebookNode

from nbscribe.reports.arguments import Exit, Failure
from nbscribe.verdict import refuse_conflicts

from .batch.each import render_each
from .batch.filenames import FileNames
from .batch.parameters import Parameters
from .errors import Refusal
from .publisher import Publisher
from .tools import find_pandoc


def render(notebook: NotebookNode, file: Path, options: argparse.Namespace) -> Exit:
    """Changes `notebook`, but never its file. Raises `Failure`."""
    find_pandoc()
    refuse_conflicts(notebook)
    publisher = Publisher(notebook, file, options)
    outputs = publisher.outputs
    given: dict[str, str] = dict(options.parameters)
    if given or options.each:
        parameters = Parameters(notebook, _language(notebook, options.kernel))
        names = FileNames.of(outputs)
        if unknown := [name for name in given if name not in parameters.types]:
            known = ", ".join(parameters.types) or "none"
            raise Failure(Exit.USAGE, f'it has no parameter "{unknown[0]}" (it has: {known})')
        try:
            code = parameters.code(given)
            if options.each:
                return render_each(publisher, parameters, given, names)
            outputs = [
                name.claim(given) if set(name.fields) <= set(given) else name.pattern
                for name in names
            ]
        except ValueError as error:
            raise Failure(Exit.USAGE, str(error)) from None
        parameters.apply(notebook, code)
    try:
        if given or options.execute:
            publisher.run(notebook, options.quiet)
        warnings = publisher.write(notebook, outputs)
    except Refusal as refusal:
        for problem in refusal.problems:
            publisher.say(problem)
        raise
    for warning in warnings:
        publisher.say(warning)
    for output in () if options.quiet else outputs:
        publisher.say(f"wrote {output}")
    return Exit.OK


def _language(notebook: NotebookNode, kernel: str | None) -> str:
    from nbscribe.reports.run.flags import kernel_language

    spec = notebook.metadata.get("kernelspec")
    return kernel_language(kernel or (spec.get("name") if isinstance(spec, dict) else None))
