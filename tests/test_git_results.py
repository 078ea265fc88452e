"""Which kept results come back, and where none may go."""

import json

import pytest
from commandline import CLEAN, DIRTY, Folder, clone_of, code, notebook, ran, text_of, unrun

from nbscribe.origin import code_above

pytest_plugins = ["sandboxes"]

VALUE = "application/vnd.nbscribe.value+json"


def counted(n, *more, shown=None, last="# end"):
    """A report that was run with this `n`."""
    cells = [code(f"n = {n}"), *more, code("print(n)", shown or str(n))]
    prose = {"cell_type": "markdown", "metadata": {}, "source": ["N is << n >>."]}
    content = notebook(*cells, prose, code(last))
    entry = {"origin": above_prose(content), "version": 1}
    prose["attachments"] = {"<< n >>": {VALUE: entry, "text/plain": [shown or str(n)]}}
    return content


def above_prose(content):
    return list(code_above(content["cells"]))[-2].whole


def said(folder):
    """The output, the value, and whether that is current."""
    content = json.loads(folder.read("a.ipynb"))
    printed, prose = content["cells"][-3:-1]
    value = prose["attachments"]["<< n >>"]
    is_current = value[VALUE]["origin"] == above_prose(content)
    return printed["outputs"][0]["text"][0], value["text/plain"][0], is_current


def test_each_branch_gets_the_results_of_its_own_code(repository, line_endings):
    repository.commit(counted(10))
    repository.git("switch", "-c", "topic")
    repository.commit(counted(77))
    for branch, number in [("main", "10"), ("topic", "77"), ("main", "10")]:
        repository.git("switch", branch)
        assert said(repository) == (number, number, True)
        assert repository.status() == ""


def test_newer_results_of_the_same_code_come_first(repository):
    repository.commit(counted(10))
    repository.git("switch", "-c", "topic")
    repository.commit(counted(10, shown="newer", last="# edited"))
    repository.git("switch", "main")
    assert said(repository) == ("newer", "newer", True)


def test_stash_pull_and_pop_hide_no_newer_results(repository):
    def with_top(top, content):
        return {**content, "cells": [code(top), code("# gap"), *content["cells"]]}

    repository.commit(with_top("import a", counted(10)))
    clone = clone_of(repository)
    clone.commit(clone.read("a.ipynb").replace(b"import a", b"import b"))
    repository.write("a.ipynb", with_top("import a", counted(77)))
    for command in ["stash", "pull ../clone", "stash pop"]:
        repository.git(*command.split())
        repository.status()
    assert said(repository) == ("77", "77", False)


def test_a_value_is_chosen_by_its_origin(repository):
    repository.commit(counted(10))
    repository.git("switch", "-c", "topic")
    # The code was put back, but not run again.
    repository.commit(text_of(counted(77, last="# edited")).replace(b"n = 77", b"n = 10"))
    repository.git("switch", "main")
    assert said(repository)[1:] == ("10", True)


@pytest.mark.parametrize("flag", ["--store-limit=1GB", "--no-store-outputs"])
def test_removing_a_cell_outdates_no_value(sandbox, flag):
    def helper(source):
        return code(source, metadata={"tags": ["scratch"]})

    rules = "--remove-tagged-cells=scratch", "--keep-inline-values", "-oc"
    sandbox.init().nbscribe("add-filter", flag, *rules)
    sandbox.commit(counted(10, helper("check(n)")))
    assert said(clone_of(sandbox)) == ("10", "10", True)
    sandbox.check_out_again()
    assert sandbox.text() == text_of(counted(10, helper("check(n)")))
    sandbox.git("switch", "-c", "topic")
    sandbox.commit(counted(10, helper("check(n); n = 5"), shown="5"))
    sandbox.git("switch", "main")
    assert said(sandbox) == ("10", "10", False)
    assert sandbox.status() == ""


def test_restore_finds_what_a_file_without_outputs_replaced(repository, line_endings):
    repository.commit(ran("a", "b"))
    repository.write("a.ipynb", notebook(code("a"), code("b", "<b>")))
    repository.git("diff")
    repository.nbscribe("clean", "a.ipynb")
    repository.git("diff")
    repository.check_out_again()
    assert repository.outputs() == [None, None]
    assert "restored 2 cells" in repository.nbscribe("restore", "a.ipynb").out
    assert repository.outputs() == ["<a>", "<b>"]


def test_restore_finds_an_edited_cell_after_a_conflict(repository):
    repository.commit(ran("a", "b"))
    clone_of(repository).commit(unrun("a", "theirs"))
    repository.write("a.ipynb", ran("a", "mine"))
    repository.git("stash")
    repository.git("pull", "../clone")
    repository.git("stash", "pop", expect=1)
    repository.git("checkout", "-m", "a.ipynb")
    assert b"<<<<<<<" in repository.read("a.ipynb")
    repository.commit(unrun("a", "mine"))
    repository.nbscribe("restore", "a.ipynb")
    assert repository.outputs() == ["<a>", "<mine>"]


def test_the_rules_of_the_branch_switched_to_apply(repository):
    repository.commit(ran("a"))
    repository.git("switch", "-c", "published")
    repository.write("pyproject.toml", "[tool.nbscribe]\nkeep-outputs = true\nkeep-counts = true")
    repository.commit(ran("a", "b", run="!"))
    for branch in ["main", "published", "main"]:
        repository.git("switch", branch)
        assert repository.outputs()[0] == "<a!>"
        assert repository.status() == ""


def test_branch_tips_are_spared_in_a_sha256_repository(sandbox):
    sandbox.git("init", "-q", "-b", "main", "--object-format=sha256")
    sandbox.nbscribe("add-filter")
    sandbox.commit(ran("main"))
    sandbox.git("switch", "-c", "topic")
    for edit in range(11):
        sandbox.write("a.ipynb", ran(f"edit {edit}"))
        sandbox.git("add", ".")
    sandbox.git("switch", "-f", "main")
    assert sandbox.outputs() == ["<main>"]


def test_exports_get_no_outputs(repository):
    repository.commit(DIRTY)
    export = Folder(repository / "../export")
    for step in [lambda: None, (repository / "a.ipynb").unlink]:
        step()
        repository.git("checkout-index", "-af", "--prefix=../export/")
        assert export.read("a.ipynb") == CLEAN
    repository.git("checkout-index", "-a")
    assert repository.read("a.ipynb") == DIRTY
    site = Folder(repository / "../site")
    repository.git("--work-tree=../site", "checkout", "-f")
    assert site.read("a.ipynb") == CLEAN
