"""The cells and metadata that the git filter removes stay in the working file."""

import json
import shutil

import nbformat
import pytest
from commandline import PROJECT, clone_of, code, notebook, text_of

pytest_plugins = ["sandboxes"]

RULES = 'remove-tagged-cells = ["scratch"]\nremove-keys = ["metadata.kernelspec"]\n'
KERNEL = {"display_name": "Python 3", "name": "python3"}


def scratch(source="my notes", output=None, **fields):
    return code(source, output, metadata={"tags": ["scratch"]}, **fields)


def report(first="a", *removed):
    return notebook(code(first), *(removed or [scratch()]), code("z"), kernelspec=KERNEL)


@pytest.fixture
def project(repository):
    repository.write("nbscribe.toml", RULES)
    repository.commit(report())
    return repository


@pytest.mark.parametrize("flag", ["", "--no-store-outputs", "--store-limit=1"])
def test_they_survive_a_stash_and_a_switch(sandbox, line_endings, flag):
    rules = "--remove-tagged-cells=scratch --remove-keys=metadata.kernelspec -e"
    sandbox.init().nbscribe("add-filter", *f"{rules} {flag}".split())
    sandbox.commit(report())
    assert sandbox.staged() == text_of(notebook(code("a"), code("z")))
    edited = report("b", scratch("my notes, longer", "SECRET"), code(""))
    sandbox.write("a.ipynb", edited)
    sandbox.git("stash")
    assert sandbox.sources() == ["a", "my notes, longer", "", "z"]
    assert sandbox.status() == ""
    sandbox.git("stash", "pop")
    sandbox.git("switch", "-c", "topic")
    sandbox.commit()
    sandbox.git("switch", "main")
    sandbox.git("switch", "topic")
    expected = report("b", scratch("my notes, longer"), code("")) if flag else edited
    assert sandbox.text() == text_of(expected)
    kept = [file.read_bytes() for file in (sandbox / ".git/nbscribe").glob("*/*/*")]
    assert any(b"SECRET" in content for content in kept) == (not flag)


def test_other_metadata_comes_back_too(sandbox):
    sandbox.init().nbscribe("add-filter", "--preset=nb-clean")
    cell = code("a b c", "x", metadata={"scrolled": True, "tags": ["mine"]})
    content = notebook(cell, language_info={"name": "R", "version": "4"})
    sandbox.commit(content)
    sandbox.check_out_again()
    assert sandbox.text() == text_of(content)
    clone_of(sandbox).commit(notebook(code("a b c d"), language_info={"name": "julia"}))
    sandbox.git("pull", "../clone")
    edited = code("a b c d", metadata={"tags": ["mine"]})
    assert sandbox.text() == text_of(notebook(edited, language_info={"name": "julia"}))


def test_each_branch_gets_its_cells_back_and_a_deleted_one_stays_away(project):
    project.git("switch", "-c", "topic")
    project.commit(report("b", scratch("x = 1")))
    project.git("switch", "main")
    assert project.sources() == ["a", "my notes", "x = 1", "z"]
    assert project.status() == ""
    project.git("switch", "topic")
    assert project.sources() == ["b", "x = 1", "z"]


def test_they_wait_on_a_branch_that_would_commit_them(project):
    project.status()
    project.git("switch", "-c", "topic")
    project.git("rm", "nbscribe.toml")
    # Git reads the file under these rules, and never again before it overwrites it.
    project.git("hash-object", "a.ipynb")
    project.git("commit", "-m", "no rules")
    project.git("switch", "main")
    clone = clone_of(project)
    clone.git("switch", "topic")
    clone.commit(notebook(code("b"), code("z")))
    project.git("fetch", "../clone", "topic:topic")
    project.git("switch", "topic")
    assert project.sources() == ["b", "z"]
    project.commit(notebook(code("c"), code("z")))
    assert "could not put back" in project.nbscribe("status").out
    project.git("switch", "main")
    assert project.text() == text_of(report())


def test_a_cell_that_loses_its_tag_belongs_to_its_branch(project):
    project.git("switch", "-c", "topic")
    project.commit(report("a", code("my notes")))
    project.git("switch", "main")
    assert project.text() == text_of(report())
    project.git("switch", "topic")
    assert project.text() == text_of(report("a", code("my notes")))
    assert "could not put back" not in project.nbscribe("status").out


def test_they_stay_through_a_conflict_in_a_cell(project):
    clone_of(project).commit(notebook(code("theirs"), code("z")))
    project.commit(report("ours"))
    project.git("pull", "--no-rebase", "../clone", expect=1)
    marked = "<<<<<<< ours\nours\n=======\ntheirs\n>>>>>>> theirs"
    assert project.text() == text_of(report(marked))
    project.git("merge", "--abort")
    assert project.text() == text_of(report("ours"))


def test_they_outlast_a_conflict_in_the_json(project, line_endings):
    project.write(".gitattributes", "*.ipynb merge=text\n")
    clone_of(project).commit(notebook(code("theirs"), code("z")))
    project.commit(report("ours"))
    assert (
        "nbscribe restore a.ipynb" in project.git("pull", "--no-rebase", "../clone", expect=1).err
    )
    project.git("merge", "--abort")
    assert project.text() == text_of(report("ours"))
    project.git("pull", "--no-rebase", "../clone", expect=1)
    project.commit(notebook(code("both"), code("z")))
    project.check_out_again()
    assert project.text() == text_of(report("both"))


def test_they_outlast_a_conflict_in_the_project_file(project, line_endings):
    clone = clone_of(project)
    clone.write("nbscribe.toml", RULES + "# theirs")
    clone.commit(notebook(code("theirs"), code("z")))
    project.commit(RULES + "# ours", "nbscribe.toml")
    project.git("pull", "--no-rebase", "../clone", expect=1)
    assert project.text() == text_of(report("theirs"))
    assert project.status() == "M  a.ipynb\nUU nbscribe.toml\n"
    project.git("merge", "--abort")
    assert project.text() == text_of(report())


def test_restore_finds_them_after_a_clean(project):
    project.nbscribe("clean", "a.ipynb")
    project.git("diff")
    assert "restored 1 cell" in project.nbscribe("restore", "a.ipynb").out
    assert project.text() == text_of(report())
    assert "restored 0 cells" in project.nbscribe("restore", "a.ipynb").out


def test_they_follow_a_rename_and_suit_the_format(project):
    clone = clone_of(project)
    clone.git("mv", "a.ipynb", "b.ipynb")
    cells = [code(source, id=source) for source in ["a", "z", "new"]]
    clone.commit({**notebook(*cells), "nbformat_minor": 5}, "b.ipynb")
    project.git("pull", "../clone")
    assert project.sources("b.ipynb") == ["a", "my notes", "z", "new"]
    assert not list(nbformat.validator.iter_validate(json.loads(project.read("b.ipynb"))))


def test_a_similar_notebook_gets_none_of_them(project):
    plain = notebook(code("a"), code("z"))
    project.commit(plain, "b.ipynb")
    for name in ["a.ipynb", "b.ipynb"]:
        (project / name).unlink()
    project.git("restore", ".")
    assert (project.text(), project.text("b.ipynb")) == (text_of(report()), text_of(plain))
    clone = clone_of(project)
    clone.write("c.ipynb", plain)
    clone.commit(notebook(code("edited"), code("z")))
    project.git("pull", "../clone")
    assert (project.text(), project.text("c.ipynb")) == (text_of(report("edited")), text_of(plain))


def test_they_survive_patches_and_an_untracked_stash(project):
    project.write("a.ipynb", report("b"))
    project.git("apply", "-R", stdin=project.git("diff", "--no-textconv").stdout)
    assert project.text() == text_of(report())
    project.write("new.ipynb", report("new", scratch("n", "out")))
    project.git("stash", "-u")
    project.git("stash", "pop")
    assert project.text("new.ipynb") == text_of(report("new", scratch("n", "out")))


def test_the_versions_of_the_first_release_stand_in(project):
    project.git("switch", "-c", "topic")
    project.commit(report("b", scratch("x = 1", "out")))
    for file in (project / ".git/nbscribe").glob("*/*/*.inputs"):
        file.unlink()
    project.check_out_again()
    assert project.text() == text_of(report("b", scratch("x = 1", "out")))
    project.git("switch", "main")
    assert project.sources() == ["a", "my notes", "x = 1", "z"]


def test_version_1_of_kept_inputs_opens(repository):
    sample = PROJECT / "tests/fixtures/git-inputs-v1"
    shutil.copytree(sample, repository / ".git/nbscribe/outputs-v1")
    repository.write("nbscribe.toml", RULES)
    repository.write("a.ipynb", notebook(code("a"), code("z")))
    repository.nbscribe("restore", "a.ipynb")
    assert repository.text() == text_of(report())
