"""Finding the files that may hold a project's options. The page parses them."""

from pathlib import Path

# As in src/core/scrub/projectfile.ts.
PROJECT_FILES = ("nbscribe.toml", "pyproject.toml")
REPOSITORY_MARKERS = (".git", ".hg", ".jj")

MAX_BYTES = 1_000_000


def project_files(folder: Path, root: Path) -> list[dict[str, str]]:
    """Each candidate from `folder` up to its repository's top or `root`, nearest first.

    One that cannot be read has a `problem` in place of its `text`.
    """
    found = []
    for parent in (folder, *folder.parents):
        for file in (parent / name for name in PROJECT_FILES):
            if file.is_file():
                found.append({"path": file.relative_to(root).as_posix(), **_read(file)})
        if parent == root or any((parent / name).exists() for name in REPOSITORY_MARKERS):
            break
    return found


def _read(file: Path) -> dict[str, str]:
    try:
        if file.stat().st_size > MAX_BYTES:
            return {"problem": f"is larger than {MAX_BYTES // 10**6} MB"}
        data = file.read_bytes()
    except OSError as error:
        return {"problem": f"cannot be read: {error.strerror}"}
    # PowerShell's redirection writes UTF-16.
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8"
    return {"text": data.decode(encoding, errors="replace")}
