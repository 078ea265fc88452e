"""A run as the commands' flags ask for it, with their exit codes."""

import argparse
import sys
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import NATIVE_KERNEL_NAME, KernelSpecManager, NoSuchKernel
from nbformat import NotebookNode

from nbscribe.reports.arguments import Exit, Failure

from .runner import Outcome, run_notebook


def run_with_flags(
    notebook: NotebookNode, file: Path, flags: argparse.Namespace, *, is_quiet: bool, **options: Any
) -> Outcome:
    """`options` are those of `run_notebook`. Raises `Failure` if the kernel does not start."""

    def show_progress(index: int, count: int, cell: NotebookNode) -> None:
        if not is_quiet:
            kind = "code" if cell.cell_type == "code" else "expressions"
            message = f"{file}: running cell {index + 1} of {count} ({kind})"
            print(message, file=sys.stderr, flush=True)

    try:
        return run_notebook(
            notebook,
            file,
            show_progress,
            kernel_name=flags.kernel or "",
            timeout=flags.timeout or None,
            allow_errors=flags.allow_errors,
            max_value_size=flags.max_value_size,
            **options,
        )
    except NoSuchKernel as error:
        raise _no_such_kernel(error) from None
    except (OSError, RuntimeError) as error:
        raise Failure(Exit.UNAVAILABLE, f"the kernel could not be run: {error}") from None


def kernel_language(name: str | None) -> str:
    """Raises `Failure` if there is no such kernel."""
    try:
        is_native = not name or name == "python"
        return str(
            KernelSpecManager()
            .get_kernel_spec(NATIVE_KERNEL_NAME if is_native else str(name))
            .language
        )
    except NoSuchKernel as error:
        raise _no_such_kernel(error) from None


def _no_such_kernel(error: NoSuchKernel) -> Failure:
    names = ", ".join(sorted(KernelSpecManager().find_kernel_specs())) or "none"
    message = f'no kernel is named "{error.name}". Choose one with --kernel (installed: {names})'
    return Failure(Exit.UNAVAILABLE, message)
