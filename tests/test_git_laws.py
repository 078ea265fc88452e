"""Random work in a real repository: no output reaches a blob, and no typed cell is lost."""

import json
import os
import random
import subprocess

import pytest
from commandline import code, notebook

pytest_plugins = ["sandboxes"]

SEEDS = range(int(os.environ.get("NBSCRIBE_SEEDS", "4")))
STEPS = 30
RULES = {
    "remove-empty-cells": "true",
    "keep-counts": "true",
    "normalize-metadata": "true",
    "remove-all-outputs": "true",
    "store-outputs": "false",
    "remove-keys": '["metadata.kernelspec", "cell.metadata.note"]',
}
KERNEL = {"display_name": ".venv (3.11.4)", "name": "python3"}


def is_scratch(cell):
    return "scratch" in cell["metadata"].get("tags", [])


class Author:
    """Each method without an underscore is a step."""

    def __init__(self, folder, seed):
        self._folder, self._random = folder, random.Random(seed)
        self._typed, self._count, self._has_ids = set(), 0, seed % 2 == 0
        choose = self._random.choice
        folder.git("init", "-qb", "main", f"--object-format={choose(['sha1', 'sha256'])}")
        folder.git("config", "core.autocrlf", choose(["true", "false"]))
        rules = [f"{key} = {value}\n" for key, value in RULES.items() if choose([0, 0, 1])]
        folder.write("nbscribe.toml", "".join(rules) + 'remove-tagged-cells = ["scratch"]\n')
        folder.nbscribe("add-filter", f"--store-limit={choose(['1GB', '1GB', '3kB'])}")
        content = notebook(*[self._cell("code") for _ in range(4)], kernelspec=KERNEL)
        folder.commit({**content, "nbformat_minor": 4 + self._has_ids})
        folder.git("branch", "topic")
        self.type_scratch()

    def edit(self):
        self._change(lambda cells: self._rewrite(cells, "code"))

    def edit_scratch(self):
        self._change(lambda cells: self._rewrite(cells, "SCRATCH"))

    def type_code(self):
        self._insert(self._cell(self._random.choice(["code", "code", ""])))

    def type_scratch(self):
        cell = self._cell("SCRATCH")
        self._typed.add(cell["source"][0])
        self._insert(cell)

    def delete_scratch(self):
        def delete(cells):
            for cell in [cell for cell in cells if is_scratch(cell)][:1]:
                cells.remove(cell)
                self._typed.discard(cell["source"][0])

        self._change(delete)

    def run(self):
        def run(cells):
            for cell in cells:
                ran = code(
                    "", f"OUTPUT of {''.join(cell['source'])}" * self._random.choice([0, 1, 1])
                )
                cell.update(outputs=ran["outputs"], execution_count=ran["execution_count"])

        self._change(run)

    def commit(self):
        self._folder.git("add", "-A")
        self._folder.git("commit", "-qm", "change", "--allow-empty")

    def stash(self):
        self.edit()
        before = self._stored()
        self._folder.git("stash")
        self._check()
        self._folder.git("stash", "pop")
        assert self._stored() == before

    def switch(self):
        self.commit()
        self._folder.git("switch", self._other())
        assert self._folder.status() == ""

    def rebase(self):
        self.commit()
        command = ["git", "rebase", self._other()]
        if subprocess.run(command, cwd=self._folder.path, capture_output=True).returncode:
            self._folder.git("rebase", "--abort")
        assert self._folder.status() == ""

    def _check(self):
        content = json.loads(self._folder.read("a.ipynb"))
        assert self._typed <= set(self._folder.sources())
        assert content["metadata"] == {"kernelspec": KERNEL}
        ids = [cell["id"] for cell in content["cells"] if "id" in cell]
        assert len(set(ids)) == len(content["cells"]) * self._has_ids
        for source, output in zip(self._folder.sources(), self._folder.outputs(), strict=True):
            assert output in (None, f"OUTPUT of {source}")

    def _stored(self):
        return [source for source in self._folder.sources() if source.startswith("code")]

    def _other(self):
        return "topic" if self._folder.git("branch", "--show-current").out == "main\n" else "main"

    def _cell(self, kind):
        self._count += 1
        metadata = {"tags": ["scratch"]} if kind == "SCRATCH" else {"note": self._count}
        fields = {"id": f"{self._random.getrandbits(32):x}x"} if self._has_ids else {}
        return code(kind and f"{kind}_{self._count}", metadata=metadata, **fields)

    def _rewrite(self, cells, kind):
        if found := [cell for cell in cells if "".join(cell["source"]).startswith(kind)]:
            cell = self._random.choice(found)
            self._typed.discard(cell["source"][0])
            cell.update(source=self._cell(kind)["source"], outputs=[], execution_count=None)
            self._typed.update(cell["source"] if is_scratch(cell) else [])

    def _insert(self, cell):
        self._change(lambda cells: cells.insert(self._random.randint(0, len(cells)), cell))

    def _change(self, change):
        content = json.loads(self._folder.read("a.ipynb"))
        change(content["cells"])
        self._folder.write("a.ipynb", content)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_output_reaches_a_blob_and_no_typed_cell_leaves_the_file(sandbox, seed):
    author = Author(sandbox, seed)
    steps = [name for name in vars(Author) if not name.startswith("_")]
    for step in random.Random(-seed - 1).choices(steps, k=STEPS):
        print(step)
        getattr(author, step)()
        author._check()
    objects = sandbox.git("cat-file", "--batch-all-objects", "--batch").out
    assert "code_" in objects
    assert "OUTPUT" not in objects
    assert "SCRATCH" not in objects
