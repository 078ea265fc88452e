"""Running the real command and real git on temporary files."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from nbscribe.launcher import PROGRAM, find_node

PROJECT = Path(__file__).parents[1]
NBSCRIBE = [find_node(), PROGRAM]

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files and processes")


def program(name):
    """A program of this environment or of PATH. Without it the test is skipped, except in CI."""
    found = shutil.which(name, path=Path(sys.executable).parent) or shutil.which(name)
    if not found and not os.environ.get("CI"):
        pytest.skip(f"{name} is not installed")
    assert found, f"{name} is not installed"
    return found


def corpus():
    if not (folder := os.environ.get("NBSCRIBE_CORPUS")):
        pytest.skip("There is no folder of real notebooks: set NBSCRIBE_CORPUS.")
    files = sorted(Path(folder).rglob("*.ipynb"))
    assert files, f"{folder} has no notebooks"
    return files


def code(source, output=None, **fields):
    outputs = [{"name": "stdout", "output_type": "stream", "text": [output]}] if output else []
    return {
        "cell_type": "code",
        "execution_count": 1 if output else None,
        "metadata": {},
        "outputs": outputs,
        "source": source.splitlines(True),
        **fields,
    }


def notebook(*cells, **metadata):
    return {"cells": list(cells), "metadata": metadata, "nbformat": 4, "nbformat_minor": 4}


def text_of(content):
    """The bytes that Jupyter writes."""
    return (json.dumps(content, indent=1, sort_keys=True, ensure_ascii=False) + "\n").encode()


def ran(*sources, run=""):
    """A notebook in which each cell printed its source."""
    return notebook(*[code(source, f"<{source}{run}>") for source in sources])


def unrun(*sources):
    return notebook(*map(code, sources))


def clone_of(repository):
    """A colleague's clone, without the filter."""
    repository.git("clone", "-q", ".", "../clone")
    return Folder(repository / "../clone")


DIRTY = text_of(notebook(code("a", "SECRET")))
CLEAN = text_of(notebook(code("a")))


class Folder:
    def __init__(self, path):
        self.path = path
        path.mkdir(parents=True, exist_ok=True)

    def __truediv__(self, name):
        return self.path / name

    def run(self, *command, expect=0, stdin=b"", **env):
        """The result has `out` and `err` as text. `expect=None` accepts any failure."""
        result = subprocess.run(
            command, cwd=self.path, input=stdin, capture_output=True, env={**os.environ, **env}
        )
        result.out = result.stdout.decode(errors="replace")
        result.err = result.stderr.decode(errors="replace")
        as_expected = result.returncode != 0 if expect is None else result.returncode == expect
        assert as_expected, f"{command} gave {result.returncode}: {result.out}{result.err}"
        return result

    def nbscribe(self, *arguments, **options):
        return self.run(*NBSCRIBE, *arguments, **options)

    def git(self, *arguments, **options):
        return self.run("git", *arguments, **options)

    def write(self, name, content):
        file = self.path / name
        file.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, dict):
            content = text_of(content)
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return file

    def read(self, name):
        return (self.path / name).read_bytes()

    def text(self, name="a.ipynb"):
        """The content, whatever git did to its line endings."""
        return self.read(name).replace(b"\r\n", b"\n")

    def sources(self, name="a.ipynb"):
        return ["".join(cell["source"]) for cell in json.loads(self.read(name))["cells"]]

    def check_out_again(self, name="a.ipynb"):
        (self.path / name).unlink()
        self.git("checkout", name)

    def outputs(self, name="a.ipynb"):
        """What each cell printed, or None."""
        cells = json.loads(self.read(name))["cells"]
        return ["".join(cell["outputs"][0]["text"]) if cell["outputs"] else None for cell in cells]

    def init(self):
        self.git("init", "-q", "-b", "main")
        return self

    def commit(self, content=None, name="a.ipynb"):
        if content is not None:
            self.write(name, content)
        self.git("add", "-A")
        self.git("commit", "-qm", "change")

    def staged(self, name="a.ipynb"):
        return self.git("cat-file", "blob", f":0:{name}").stdout

    def status(self):
        """What git calls changed, when it has to look at every notebook again."""
        for file in self.path.glob("*.ipynb"):
            os.utime(file, (0, file.stat().st_mtime - 10))
        return self.git("status", "--porcelain").out


def copy_program(folder):
    """Another installation of the command, and the file that Node starts in it."""
    shutil.copytree(Path(PROGRAM).parent, folder.path, dirs_exist_ok=True)
    return folder / Path(PROGRAM).name
