"""`nbscribe merge`, and git's merges through it."""

import json

import nbformat
from commandline import code, corpus, notebook, text_of

pytest_plugins = ["sandboxes"]

FILES = ["base.ipynb", "ours.ipynb", "theirs.ipynb"]


def unrun(*sources, **metadata):
    return notebook(*map(code, sources), **metadata)


def sources(content):
    return ["".join(cell["source"]) for cell in json.loads(content)["cells"]]


def merge(folder, *versions, flags=(), expect=0):
    for name, content in zip(FILES, versions, strict=True):
        folder.write(name, content)
    return folder.nbscribe("merge", *flags, *FILES, expect=expect)


def test_the_result_replaces_ours_or_goes_elsewhere(sandbox):
    versions = unrun("a", "b"), unrun("a = 1", "b"), unrun("a", "b = 2")
    merged = text_of(unrun("a = 1", "b = 2"))
    assert merge(sandbox, *versions, flags=["--stdout"]).stdout == merged
    merge(sandbox, *versions, flags=["--output", "out.ipynb"])
    assert sandbox.read("out.ipynb") == merged
    assert sandbox.read("ours.ipynb") == text_of(versions[1])
    merge(sandbox, *versions)
    assert sandbox.read("ours.ipynb") == merged


def test_a_conflict_is_named_and_leaves_a_notebook(sandbox):
    result = merge(sandbox, unrun("x", "a"), unrun("x", "a = 1"), unrun("x", "a = 2"), expect=1)
    assert result.err == "nbscribe: ours.ipynb: a conflict in cell 2\n"
    assert sandbox.read("ours.ipynb") == text_of(
        unrun("x", "<<<<<<< ours\na = 1\n=======\na = 2\n>>>>>>> theirs")
    )


def test_numbers_and_line_ends_keep_their_spelling(sandbox):
    def spelt(*cells):
        return text_of(unrun(*cells, size=1.0, big=2**63 + 1)).replace(b"\n", b"\r\n")

    merge(sandbox, spelt("a", "b"), spelt("a = 1", "b"), spelt("a", "b = 2"))
    assert sandbox.read("ours.ipynb") == spelt("a = 1", "b = 2")


def test_a_file_cannot_bring_trust(sandbox):
    theirs = notebook(code("a"), code("b", "out", metadata={"trusted": True}), signature="sha256:0")
    merge(sandbox, unrun("a"), unrun("a = 1"), theirs)
    assert sandbox.read("ours.ipynb") == text_of(notebook(code("a = 1"), code("b", "out")))


def test_what_is_no_notebook_is_merged_as_text(sandbox):
    result = merge(sandbox, "a\nb\nc\n", "A\nb\nc\n", "a\nb\nC\n")
    assert "as text, as base is no notebook" in result.err
    assert sandbox.read("ours.ipynb") == b"A\nb\nC\n"
    merge(sandbox, "a\n", "b\n", "c\n", expect=1)
    assert sandbox.read("ours.ipynb") == b"<<<<<<< ours\nb\n=======\nc\n>>>>>>> theirs\n"
    merge(sandbox, b"\0GITCRYPT\0a", b"\0GITCRYPT\0b", b"\0GITCRYPT\0c", expect=1)
    assert sandbox.read("ours.ipynb") == b"\0GITCRYPT\0b"


def test_an_old_format_stays_a_notebook(sandbox):
    def old(*inputs):
        cells = [{"cell_type": "code", "input": [text], "outputs": []} for text in inputs]
        return {"metadata": {}, "nbformat": 3, "worksheets": [{"cells": cells}]}

    merge(sandbox, old("a", "b"), old("A", "b"), old("a", "B"))
    assert sandbox.read("ours.ipynb") == text_of(old("A", "B"))
    assert "format 4" in merge(sandbox, old("a"), old("b"), old("c"), expect=1).err
    assert sandbox.read("ours.ipynb") == text_of(old("b"))


def test_mistakes_are_named_and_change_nothing(sandbox):
    sandbox.write("ours.ipynb", unrun("a"))
    assert "three files" in sandbox.nbscribe("merge", "ours.ipynb", expect=64).err
    assert "base.ipynb: no such file" in sandbox.nbscribe("merge", *FILES, expect=66).err
    assert sandbox.read("ours.ipynb") == text_of(unrun("a"))
    assert "BASE OURS THEIRS" in sandbox.nbscribe("help", "merge").out


def test_in_real_notebooks_a_moved_cell_gets_the_other_sides_edit(sandbox):
    merged = 0
    for file in corpus():
        try:
            base = json.loads(file.read_bytes())
        except ValueError:
            continue
        cells = base.get("cells", [])
        if len(cells) < 6 or base["nbformat_minor"] > 5 or not nbformat.validator.isvalid(base):
            continue
        at = max(range(3, len(cells)), key=lambda index: len("".join(cells[index]["source"])))
        edited = {**cells[at], "source": ["# edited\n", *cells[at]["source"]]}
        rest = cells[:at] + cells[at + 1 :]
        ours = {**base, "cells": [cells[at], *rest]}
        theirs = {**base, "cells": [*rest[:at], edited, *rest[at:]]}
        merge(sandbox, file.read_bytes(), ours, theirs)
        result = nbformat.reads(sandbox.read("ours.ipynb"), 4)
        assert nbformat.validator.isvalid(result), file
        assert result == nbformat.reads(json.dumps({**base, "cells": [edited, *rest]}), 4), file
        merged += 1
    assert merged >= 30
