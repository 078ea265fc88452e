"""The flags and exit codes of the commands in cli.py."""

import argparse
import math
import sys
from enum import IntEnum
from pathlib import Path
from typing import NoReturn

#: In MB.
DEFAULT_MAX_VALUE_SIZE = 5.0
REPORT_KINDS = ("docx", "pdf", "html")

_DEFAULT_TIMEOUT = 600
#: No argument of a program can hold this.
_VALUE_MARK = "\0"


class Exit(IntEnum):
    OK = 0
    FAILED = 1
    USAGE = 64
    MALFORMED = 65
    NO_INPUT = 66
    UNAVAILABLE = 69
    CANNOT_CREATE = 73
    IO_ERROR = 74
    INTERRUPTED = 130


class Failure(Exception):
    """What ends a command's work on one notebook. Its message is for the user."""

    def __init__(self, code: Exit, message: str) -> None:
        super().__init__(message)
        self.code = code


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.print_usage(sys.stderr)
        self.exit(Exit.USAGE, f"{self.prog}: {message}\n")


def parse_arguments(argv: list[str]) -> argparse.Namespace:
    """Raises `SystemExit` after it has printed help or a mistake."""
    parser = _Parser(prog="nbscribe")
    commands = parser.add_subparsers(dest="command", required=True)

    def add(name: str, description: str, default_output: str = "") -> argparse.ArgumentParser:
        # An abbreviation that works today would have to work for ever.
        command = commands.add_parser(name, description=description, allow_abbrev=False)
        command.add_argument("notebooks", metavar="NOTEBOOK", nargs="+", type=Path)
        if default_output:
            command.add_argument(
                "-o", "--output", metavar="FILE", type=Path, help=f"default: {default_output}"
            )
        return command

    execute = add(
        "execute", "Run code cells and expressions in order, and store both.", "the notebook itself"
    )
    _add_run_flags(execute, "store errors, go on, and exit with 0")

    verify = add("verify", "Run a notebook afresh, and list the results that come out different.")
    _add_run_flags(verify, "go on after a code cell that fails")
    verify.add_argument("--json", action="store_true", help="print the result as JSON")

    render = add("render", "Write a report: Word, PDF or HTML, by the ending of --output.")
    _add_render_flags(render)
    _add_run_flags(render, "go on after a code cell that fails")

    freeze = add(
        "freeze", "Write a copy whose values are ordinary markdown.", "NOTEBOOK.frozen.ipynb"
    )
    freeze.add_argument(
        "--strict", action="store_true", help="fail on a missing, failed or outdated result"
    )

    convert = add(
        "import",
        "Convert the expressions of Python Markdown, jupyterlab-myst and Quarto.",
        "the notebook itself",
    )
    convert.add_argument("--dry-run", action="store_true", help="only list the changes")
    convert.add_argument(
        "--all-braces",
        action="store_true",
        help='convert {{ x }} even if no cell has "variables" metadata',
    )

    options = parser.parse_args(_with_values_marked(argv, render))
    command = commands.choices[options.command]
    if getattr(options, "output", None) and len(options.notebooks) > 1:
        command.error("--output takes one notebook")
    if "timeout" in options and options.timeout < 0:
        command.error("--timeout cannot be negative")
    if "max_value_size" in options and not 0 < options.max_value_size < math.inf:
        command.error("--max-value-size must be a number above 0")
    if command is render:
        if any(report_kind(file) not in REPORT_KINDS for file in options.output):
            command.error("--output must end in .docx, .pdf or .html")
        if options.each and not options.output:
            command.error("--each needs --output, as in -o 'out/{region}.pdf'")
        if options.jobs < 1:
            command.error("--jobs must be 1 or more")
    return options


def report_kind(file: Path) -> str:
    return file.suffix.lower()[1:]


def _with_values_marked(argv: list[str], render: argparse.ArgumentParser) -> list[str]:
    """Keep argparse from taking the value in `-p x -5%` for a flag that it does not know."""
    words = list(argv)
    end = words.index("--") if "--" in words else len(words)
    for at in range(2, end) if words[:1] == ["render"] else ():
        is_flag = words[at].partition("=")[0] in render._option_string_actions
        if words[at - 2] in ("-p", "--parameter") and not is_flag:
            words[at] = _VALUE_MARK + words[at]
    return words


def _add_render_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=Path,
        action="append",
        default=[],
        help="repeat it for several formats (default: NOTEBOOK.pdf)",
    )
    command.add_argument("--execute", action="store_true", help="run the notebook first")
    command.add_argument(
        "-p",
        "--parameter",
        dest="parameters",
        metavar=("NAME", "VALUE"),
        nargs=2,
        type=lambda word: word.removeprefix(_VALUE_MARK),
        action="append",
        default=[],
        help='run it with another value for a name in the cell tagged "parameters"',
    )
    command.add_argument(
        "--each",
        metavar="CSV",
        type=Path,
        help="run it once for each row, and fill in {column} in --output",
    )
    command.add_argument(
        "-j", "--jobs", metavar="N", type=int, default=1, help="rows to run at once (default: 1)"
    )
    command.add_argument(
        "--draft",
        action="store_true",
        help="let missing, failed and outdated results and broken references through",
    )


def _add_run_flags(command: argparse.ArgumentParser, on_errors: str) -> None:
    command.add_argument("--kernel", metavar="NAME", help="default: the notebook's own")
    command.add_argument(
        "--timeout",
        metavar="SECONDS",
        type=int,
        default=_DEFAULT_TIMEOUT,
        help="for each cell; 0 for none (default: %(default)s)",
    )
    command.add_argument("--allow-errors", action="store_true", help=on_errors)
    command.add_argument(
        "--max-value-size",
        metavar="MB",
        type=float,
        default=DEFAULT_MAX_VALUE_SIZE,
        help="the largest value to store (default: %(default)s)",
    )
    command.add_argument("-q", "--quiet", action="store_true", help="show no progress")
