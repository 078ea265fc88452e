"""Jupytext pairs a notebook with a script, and then takes the sources from the script."""

from pathlib import Path
from typing import Any


def is_jupytext(manager: Any) -> bool:
    return hasattr(manager, "paired_notebooks")


def is_paired(manager: Any, path: str) -> bool:
    """It knows only of the notebooks that it has opened or saved."""
    return path.strip("/") in getattr(manager, "paired_notebooks", ())


def notebook_of(manager: Any, path: str) -> str | None:
    """The notebook that holds the outputs of the script at `path`, if it is paired with one."""
    if not is_paired(manager, path) or path.endswith(".ipynb"):
        return None
    notebook = _beside(path)
    return notebook if is_paired(manager, notebook) else None


def renamed_files(manager: Any, old: str, new: str) -> list[tuple[str, str]]:
    """The paths that a rename has changed: that of a script takes its notebook along."""
    notebook = notebook_of(manager, new)
    if notebook and not Path(manager.root_dir, _beside(old)).exists():
        return [(old, new), (_beside(old), notebook)]
    return [(old, new)]


def _beside(script: str) -> str:
    return Path(script.strip("/")).with_suffix(".ipynb").as_posix()
