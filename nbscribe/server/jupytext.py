"""Jupytext pairs a notebook with a script, and then takes the sources from the script."""

from pathlib import Path
from typing import Any


def is_jupytext(manager: Any) -> bool:
    return hasattr(manager, "paired_notebooks")


def is_paired(manager: Any, path: str) -> bool:
    """It knows only of the notebooks that it has opened or saved."""
    return path.strip("/") in getattr(manager, "paired_notebooks", ())


def renamed_files(manager: Any, old: str, new: str) -> list[tuple[str, str]]:
    """The paths that a rename has changed: that of a script takes its notebook along."""
    renamed = [(old, new)]
    if is_paired(manager, new) and not old.endswith(".ipynb"):
        was, now = (Path(path).with_suffix(".ipynb").as_posix() for path in (old, new))
        root = Path(manager.root_dir)
        if is_paired(manager, now) and not (root / was.strip("/")).exists():
            renamed.append((was, now))
    return renamed
