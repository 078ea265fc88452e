"""The git filter: what git stores, and what comes back."""

import json
import shutil

import pytest
from commandline import (
    CLEAN,
    DIRTY,
    PROJECT,
    Folder,
    clone_of,
    code,
    notebook,
    posix_only,
    ran,
    text_of,
    unrun,
)

pytest_plugins = ["sandboxes"]
pytestmark = pytest.mark.usefixtures("line_endings")

STORE = ".git/nbscribe/outputs-v1"


def test_git_stores_and_shows_inputs_only(repository):
    repository.write("empty.ipynb", "")
    repository.write("sub dir/é=.IPYNB", DIRTY)
    repository.commit(DIRTY)
    assert repository.staged() == repository.staged("sub dir/é=.IPYNB") == CLEAN
    assert repository.staged("empty.ipynb") == b""
    assert repository.text() == DIRTY
    repository.write("a.ipynb", notebook(code("edited", "SECRET")))
    diff = repository.git("diff").out
    assert "\n+edited\n" in diff
    assert "SECRET" not in diff
    archive = repository.git("archive", "HEAD").out
    assert "cell_type" in archive
    assert "SECRET" not in archive


def test_outputs_survive_a_pull_after_a_rerun(repository):
    repository.commit(ran("a", "b", "c"))
    clone_of(repository).commit(unrun("new", "c", "b!", "a"))
    repository.write("a.ipynb", ran("a", "b", "c", run=" again"))
    repository.git("pull", "../clone", expect=None)
    assert "1 notebook" in repository.nbscribe("refresh").out
    repository.git("pull", "../clone")
    assert repository.outputs() == [None, "<c again>", None, "<a again>"]
    assert repository.status() == ""


def test_outputs_survive_switch_stash_rebase_and_renaming(repository):
    def check(*expected):
        assert repository.outputs() == [f"<{source}>" for source in expected]

    repository.commit(ran("a", "b", "c"))
    repository.git("switch", "-c", "topic")
    repository.commit(ran("a", "b", "C"))
    repository.git("switch", "main")
    check("a", "b", "c")
    repository.write("a.ipynb", ran("A", "b", "c"))
    repository.git("stash")
    check("a", "b", "c")
    repository.git("stash", "pop")
    check("A", "b", "c")
    repository.commit()
    repository.git("rebase", "main", "topic")
    check("A", "b", "C")
    assert repository.status() == ""

    clone = clone_of(repository)
    clone.git("mv", "a.ipynb", "b.ipynb")
    clone.commit()
    repository.git("pull", "../clone")
    assert repository.outputs("b.ipynb") == ["<A>", "<b>", "<C>"]
    clone.commit(clone.read("b.ipynb"), "twin.ipynb")
    repository.git("pull", "../clone")
    assert repository.outputs("twin.ipynb") == [None] * 3


def test_outputs_from_before_the_filter_survive(sandbox):
    sandbox.init().commit(unrun("a", "b"))
    sandbox.write("a.ipynb", ran("a", "b"))
    sandbox.nbscribe("add-filter")
    sandbox.git("reset", "--hard")
    assert sandbox.outputs() == ["<a>", "<b>"]


def test_values_widgets_and_large_outputs_come_back(repository):
    view = {"application/vnd.jupyter.widget-view+json": {"model_id": "m"}}
    widget = code("w", outputs=[{"data": view, "metadata": {}, "output_type": "display_data"}])
    value = {"application/vnd.nbscribe.value+json": {"version": 1}, "text/plain": ["1"]}
    prose = {"cell_type": "markdown", "metadata": {}, "source": ["<< x >>"]}
    state = {"application/vnd.jupyter.widget-state+json": {"state": {"m": {"value": 1.0}}}}
    cells = widget, {**prose, "attachments": {"<< x >>": value}}, code("big", "x" * 5_000_000)
    content = text_of(notebook(*cells, widgets=state))
    repository.commit(content)
    assert repository.staged() == text_of(notebook(code("w"), prose, code("big")))
    (repository / "a.ipynb").unlink()
    repository.git("checkout", ".")
    assert repository.text() == content


@pytest.mark.parametrize("second", ["b", "edited"])
def test_cleared_outputs_stay_cleared_until_asked_for(repository, second):
    repository.commit(ran("a"))
    repository.commit(ran("a", "b"))
    repository.write("a.ipynb", unrun("a", second))
    repository.git("add", ".")
    repository.git("checkout", "-f", "HEAD~")
    assert repository.outputs() == [None]
    repository.nbscribe("restore", "a.ipynb")
    assert repository.outputs() == ["<a>"]


def test_a_notebook_that_is_scrubbed_on_save_is_left_to_jupyterlab(repository):
    repository.commit(ran("a"))
    scrubbed = notebook(code("a"), nbscribe={"scrub": {"scrubOnSave": True}})
    clone_of(repository).commit(scrubbed)
    repository.git("pull", "../clone")
    assert repository.text() == text_of(scrubbed)


def test_outputs_committed_on_purpose_are_left(repository):
    def with_kept(output):
        return code("k", output, execution_count=None, metadata={"keep_output": True})

    repository.commit(notebook(with_kept("mine"), code("a", "mine")))
    clone = clone_of(repository)
    for output in ["theirs", None]:
        clone.commit(notebook(with_kept(output), code("a")))
        repository.git("pull", "../clone")
        assert repository.outputs() == [output, "mine"]
        assert repository.status() == ""

    clone.commit(notebook(code("a"), code("b", "PUBLISHED")))
    repository.git("pull", "../clone")
    assert repository.text() == clone.text()
    assert repository.status() == ""
    assert "PUBLISHED" in repository.git("show").out
    # Once they have left the index, they do not get back in.
    repository.git("reset", "HEAD~")
    repository.git("add", ".")
    assert b"PUBLISHED" not in repository.staged()


def test_status_is_clean_whatever_wrote_the_commit(repository):
    repository.commit(ran("a"))
    clone = clone_of(repository)
    versioned = notebook(code("a"), language_info={"name": "R", "version": "4"})
    for content in [unrun("a", "b"), json.dumps(unrun("a"), indent=2), versioned]:
        clone.commit(content)
        repository.git("pull", "../clone")
        assert repository.outputs()[0] == "<a>"
        assert repository.status() == ""


def test_outputs_that_were_partly_kept_come_back_whole(repository):
    repository.write("nbscribe.toml", "keep-outputs-under = 100")
    cell = code("a", "small")
    cell["outputs"] += code("a", "large" * 100)["outputs"]
    repository.commit(notebook(cell))
    assert b"large" not in repository.staged()
    (repository / "a.ipynb").unlink()
    repository.git("checkout", ".")
    assert repository.text() == text_of(notebook(cell))


def test_a_damaged_store_blocks_nothing(repository):
    repository.commit(ran("a"))
    repository.commit(ran("a", "b"))
    for version in (repository / STORE).glob("*/*.ipynb"):
        version.write_bytes(version.read_bytes()[:-40])
    (repository / "a.ipynb").unlink()
    assert "damaged" in repository.git("checkout", "HEAD~").err
    assert repository.outputs() == [None]
    shutil.rmtree(repository / STORE)
    repository.write(STORE, "not a folder")
    repository.git("checkout", "main")
    repository.write("a.ipynb", DIRTY)
    assert "outputs were not kept" in repository.git("add", ".").err
    assert repository.staged() == CLEAN


def test_the_store_is_bounded_but_spares_branches(repository):
    def versions():
        return list((repository / STORE).glob("*/*.ipynb"))

    repository.commit(ran("main"))
    repository.git("switch", "-c", "topic")
    for edit in range(12):
        repository.commit(ran(f"edit {edit}"))
    assert len(versions()) == 11
    repository.git("switch", "main")
    assert repository.outputs() == ["<main>"]

    repository.nbscribe("add-filter", "--store-limit", "1kB")
    assert 0 < sum(file.stat().st_size for file in versions()) <= 1000
    repository.write("a.ipynb", notebook(code("a", "x" * 1000)))
    assert "--store-limit" in repository.git("add", ".").err
    repository.nbscribe("add-filter", "--no-store-outputs")
    assert versions() == []


def test_version_1_of_the_store_opens(repository):
    sample = PROJECT / "tests/fixtures/git-outputs-v1"
    shutil.copytree(sample, repository / STORE)
    repository.write("a.ipynb", unrun("6 * 7"))
    repository.nbscribe("restore", "a.ipynb")
    assert repository.outputs() == ["42\n"]


def test_what_cannot_be_cleaned_is_refused(repository):
    repository.commit(CLEAN)
    marked = DIRTY.replace(b'    "a"\n', b'<<<<<<< HEAD\n"a"\n=======\n"b"\n>>>>>>> x\n')
    for content, cause in [(DIRTY[:-20], "truncated"), (marked, "conflict markers")]:
        repository.write("a.ipynb", content)
        assert cause in repository.git("add", ".", expect=None).err
        assert repository.staged() == CLEAN


@pytest.mark.parametrize("broken", [DIRTY[:-20], notebook(keep_output="yes")], ids=["cut", "key"])
def test_a_broken_notebook_that_was_committed_blocks_nothing(repository, broken):
    repository.commit(CLEAN)
    clone_of(repository).commit(broken)
    repository.git("pull", "../clone")
    assert repository.status() == ""
    repository.write("b.txt", "b")
    repository.git("stash", "-u")
    repository.git("switch", "--detach", "HEAD~")


@posix_only
@pytest.mark.parametrize("driver", ["nbscribe", "text"])
def test_a_merge_conflict(repository, driver):
    repository.write(".gitattributes", f"*.ipynb merge={driver}\n")
    repository.commit(ran("a", "b"))
    repository.git("switch", "-c", "topic")
    repository.commit(ran("a", "theirs"))
    repository.git("switch", "main")
    repository.commit(ran("a", "ours"))
    repository.git("merge", "topic", expect=1)
    assert repository.status() == "UU a.ipynb\n"
    assert "<<<<<<<" in repository.git("diff").out
    repository.nbscribe("refresh")
    repository.git("merge", "--abort")
    assert repository.outputs() == ["<a>", "<ours>"]

    repository.git("merge", "topic", expect=1)
    repository.write("a.ipynb", unrun("a", "by hand"))
    repository.git("add", ".")
    repository.git("merge", "--abort")
    assert repository.outputs() == ["<a>", "<ours>"]

    repository.git("merge", "topic", expect=1)
    repository.git("config", "mergetool.take.cmd", 'cp "$REMOTE" "$MERGED"')
    repository.git("config", "mergetool.take.trustExitCode", "true")
    repository.git("mergetool", "--tool=take", "--no-prompt")
    assert repository.staged() == text_of(unrun("a", "theirs"))
    assert repository.outputs() == ["<a>", "<theirs>"]


def test_a_conflict_in_the_project_file_blocks_only_edits(repository):
    repository.commit(ran("a"))
    repository.check_out_again()
    repository.write("nbscribe.toml", "<<<<<<< HEAD")
    assert repository.status() == "?? nbscribe.toml\n"
    repository.write("a.ipynb", ran("b"))
    assert "nbscribe.toml" in repository.git("add", "a.ipynb", expect=None).err


def test_refresh_stages_nothing(repository):
    names = ["broken", "edited", "sub/re [run]", "staged"]
    for name in names:
        repository.write(f"{name}.ipynb", ran("a"))
    repository.commit()
    repository.write("staged.ipynb", ran("b"))
    repository.git("add", ".")
    for name, content in zip(
        names, ["{", ran("edit"), ran("a", run="!"), ran("b", run="!")], strict=True
    ):
        repository.write(f"{name}.ipynb", content)
    repository.write("new.ipynb", ran("a"))
    repository.git("add", "-N", "new.ipynb")
    index = repository.git("ls-files", "--stage").out
    assert "broken.ipynb" in Folder(repository / "sub").nbscribe("refresh", expect=65).err
    assert repository.git("ls-files", "--stage").out == index
    assert repository.git("status", "--porcelain").out.splitlines() == [
        " M broken.ipynb",
        " M edited.ipynb",
        " A new.ipynb",
        "M  staged.ipynb",
    ]
