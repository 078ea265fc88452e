"""`nbscribe forget` takes a notebook's results out of the git filter's store."""

import shutil

from commandline import Folder, code, notebook, ran

pytest_plugins = ["sandboxes"]


def stored(repository):
    return b"".join(file.read_bytes() for file in (repository / ".git/nbscribe").glob("*/*/*"))


def test_all_versions_lose_their_outputs_and_keep_their_text(repository):
    def report(source, output=None):
        return notebook(code(source, output), code("notes", output, metadata={"tags": ["mine"]}))

    repository.nbscribe("add-filter", "--remove-tagged-cells=mine")
    repository.write("other.ipynb", ran("other"))
    for content in [report("a", "TOKEN"), report("b", "TOKEN"), report("c")]:
        repository.commit(content)
    # As in a store of the first release.
    for file in (repository / ".git/nbscribe").glob("*/*/*.inputs"):
        file.unlink()
    assert "of 3 versions\n" in repository.nbscribe("forget", "a.ipynb").out
    assert b"TOKEN" not in stored(repository)
    assert b"<other>" in stored(repository)
    assert "of 0 versions" in repository.nbscribe("forget", "a.ipynb").out
    repository.git("switch", "--detach", "HEAD~2")
    assert (repository.sources(), repository.outputs()) == (["a", "notes"], [None, None])
    assert repository.status() == ""


def test_it_reaches_earlier_names_and_a_deleted_folder(repository):
    repository.write("gone.ipynb", ran("unrelated"))
    repository.commit(ran("a", "b", run="TOKEN"))
    repository.git("rm", "gone.ipynb", "a.ipynb")
    repository.commit(ran("a", "b", "c", run="TOKEN"), "sub/deep/b.ipynb")
    shutil.rmtree(repository / "sub")
    outside = Folder(repository / "../outside")
    said = outside.nbscribe("forget", repository / "sub/deep/b.ipynb").out
    assert said.endswith("of 2 versions, also kept as a.ipynb\n")
    assert b"TOKEN" not in stored(repository)
    assert b"<unrelated>" in stored(repository)


def test_damaged_versions_go_and_a_folder_is_refused(repository):
    repository.commit(ran("a", run="TOKEN"))
    [version] = (repository / ".git/nbscribe").glob("*/*/*.ipynb")
    version.with_name(".nbscribe-left.tmp").write_bytes(version.read_bytes())
    version.write_bytes(version.read_bytes()[:-9])
    assert "is a folder" in repository.nbscribe("forget", ".", "a.ipynb", expect=64).err
    assert b"TOKEN" not in stored(repository)


def test_outside_a_repository_nothing_was_kept(sandbox):
    assert "of 0 versions" in sandbox.nbscribe("forget", "a.ipynb").out
