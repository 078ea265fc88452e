"""The private folder beside a notebook's checkpoints, where nbscribe keeps its stores."""

from pathlib import Path

from nbscribe.atomic import write_atomically


def sidecar_folder(notebook: Path) -> Path:
    """Where the stores of the notebooks in one folder lie. It may not exist yet."""
    return notebook.parent / ".ipynb_checkpoints" / "nbscribe"


def make_sidecar_folder(notebook: Path) -> Path:
    """Create `sidecar_folder`, readable by its owner alone and ignored by git.

    Raises `OSError` if it is a symbolic link, which may have come with a repository.
    """
    folder = sidecar_folder(notebook)
    folder.parent.mkdir(exist_ok=True)
    if folder.is_symlink():
        raise OSError(f"{folder} is a symbolic link")
    folder.mkdir(mode=0o700, exist_ok=True)
    if not (folder / ".gitignore").is_file():
        write_atomically(folder / ".gitignore", b"*\n")
    return folder
