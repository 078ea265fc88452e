"""Other filters and exemptions count before nbscribe's."""

import shlex

import pytest
from commandline import CLEAN, DIRTY, NBSCRIBE, Folder, code, notebook, program, text_of

pytest_plugins = ["sandboxes"]

WAYS = pytest.mark.parametrize("way", ["", "--gitattributes", "--global"])
RIVALS = "private/** filter=git-crypt diff=git-crypt\nbig/*.ipynb filter=lfs -text\n"
RIVALS += "docs/** filter= diff=\n"
NAMES = ["a", "private/p", "big/b", "docs/d", "x/y/reset/r", "x/y/unset"]
GLOBAL = "../user/.config/git/attributes"


def with_other_tools(folder):
    folder.init().run(program("git-crypt"), "init")
    folder.run(program("git-lfs"), "install", "--local", "--skip-repo")
    return folder


def add_rivals(folder):
    file = folder / ".gitattributes"
    folder.write(".gitattributes", (file.read_text() if file.exists() else "") + RIVALS)
    folder.write("x/y/.gitattributes", "reset/* !filter\nunset.ipynb -filter\n")


def commit_and_check(folder):
    for name in NAMES:
        folder.write(f"{name}.ipynb", DIRTY)
    folder.commit()
    plain, private, big, *exempt = [folder.staged(f"{name}.ipynb") for name in NAMES]
    assert plain == CLEAN
    assert private.startswith(b"\0GITCRYPT")
    assert big.startswith(b"version https://git-lfs")
    assert exempt == [DIRTY] * 3
    for name in NAMES:
        (folder / f"{name}.ipynb").unlink()
    folder.git("checkout", ".")
    assert [folder.read(f"{name}.ipynb") for name in NAMES] == [DIRTY] * len(NAMES)
    assert folder.status() == ""


def install_as_the_first_release_did(folder, way):
    scope = "--global" if way == "--global" else "--local"
    start = f"NODE_EXTRA_CA_CERTS= {shlex.join(NBSCRIBE).replace(chr(92), '/')}"
    folder.git("config", scope, "filter.nbscribe.required", "true")
    folder.git("config", scope, "filter.nbscribe.process", f"{start} filter-process")
    folder.git("config", scope, "diff.nbscribe.textconv", f"{start} textconv --")
    name = {"": ".git/info/attributes", "--gitattributes": ".gitattributes"}.get(way, GLOBAL)
    before = folder.read(name) if (folder / name).exists() else b""
    folder.write(name, before + b"*.[iI][pP][yY][nN][bB] filter=nbscribe diff=nbscribe\n")


@WAYS
@pytest.mark.parametrize("when", ["before", "after"])
def test_a_path_keeps_its_filter_or_exemption(sandbox, way, when):
    with_other_tools(sandbox)
    if when == "before":
        add_rivals(sandbox)
    sandbox.nbscribe("add-filter", *way.split())
    if when == "after":
        add_rivals(sandbox)
    commit_and_check(sandbox)
    named = sandbox.git("check-attr", "filter", "diff", "--", "private/p.ipynb").out
    assert named.count("git-crypt") == 2
    report = sandbox.nbscribe("status").out
    for line in ["private/p.ipynb has the filter git-crypt", "docs/d.ipynb is exempt"]:
        assert line in report
    assert "Note:" not in report


@WAYS
def test_an_installation_of_the_first_release_stops_leaking(sandbox, way):
    add_rivals(with_other_tools(sandbox))
    install_as_the_first_release_did(sandbox, way)
    commit_and_check(sandbox)
    for note in sandbox.nbscribe("status").out.split("Run: nbscribe ")[1:]:
        sandbox.nbscribe(*note.splitlines()[0].split())
    assert "Note:" not in sandbox.nbscribe("status").out
    assert "git-crypt" in sandbox.git("check-attr", "filter", "private/p.ipynb").out


def test_a_line_that_is_pulled_counts_until_it_is_removed(sandbox):
    theirs = with_other_tools(Folder(sandbox / "../theirs"))
    theirs.commit(CLEAN)
    theirs.git("clone", "-q", ".", str(sandbox.path))
    theirs.run(program("git-crypt"), "export-key", "../key")
    sandbox.run(program("git-crypt"), "unlock", "../key")
    sandbox.nbscribe("add-filter")
    theirs.write(".gitattributes", "[attr]secret filter=git-crypt\nprivate/** secret\n")
    theirs.commit(DIRTY, "private/p.ipynb")
    sandbox.git("pull")
    assert sandbox.read("private/p.ipynb") == DIRTY
    sandbox.run(program("git-crypt"), "lock")
    assert sandbox.read("private/p.ipynb").startswith(b"\0GITCRYPT")
    sandbox.write(".gitattributes", "")
    sandbox.commit(DIRTY, "private/p.ipynb")
    assert sandbox.staged("private/p.ipynb") == CLEAN


def test_giving_way_survives_worktrees_a_move_and_global_attributes(sandbox):
    sandbox.init().write(".gitattributes", "docs/** -filter\n")
    sandbox.write(GLOBAL, "*.png first\n")
    config = sandbox.read(".git/config")
    sandbox.nbscribe("add-filter")
    sandbox.write(GLOBAL, "*.png first second\n")
    sandbox.commit(DIRTY)
    assert sandbox.git("check-attr", "-a", "a.png").out.count(": set") == 2
    sandbox.git("worktree", "add", "../tree")
    for folder in [Folder(sandbox / "../tree"), None]:
        folder = folder or Folder(sandbox.path.rename(sandbox.path.parent / "moved"))
        Folder(folder / "deep").commit(notebook(code("b", "SECRET")))
        assert folder.staged("deep/a.ipynb") == text_of(notebook(code("b")))
    folder.nbscribe("remove-filter")
    assert folder.read(".git/config") == config
    assert not list((folder / ".git/info").glob("*nbscribe*"))


def test_another_cleaner_is_replaced_and_its_exceptions_stay(sandbox):
    with_other_tools(sandbox).write(".gitattributes", "*.ipynb filter=nbstripout\n")
    add_rivals(sandbox)
    assert "nbstripout" in sandbox.nbscribe("add-filter").out
    commit_and_check(sandbox)
    assert "Remove the line of any other notebook cleaner" in sandbox.nbscribe("status").out


def test_attributes_that_only_the_index_has_count(sandbox):
    sandbox.init().commit("*.ipynb -filter\n", "docs/.gitattributes")
    (sandbox / "docs/.gitattributes").unlink()
    install_as_the_first_release_did(sandbox, "")
    sandbox.write("docs/d.ipynb", DIRTY)
    sandbox.git("add", "docs/d.ipynb")
    assert sandbox.staged("docs/d.ipynb") == DIRTY


def test_a_filter_that_fails_stops_git(repository):
    repository.git("config", "filter.vault.clean", "false")
    repository.write(".gitattributes", "private/** filter=vault\n")
    repository.write("private/p.ipynb", DIRTY)
    assert "its filter vault failed" in repository.git("add", ".", expect=None).err


@pytest.mark.parametrize(
    ("line", "cause"), [("* filter=git-crypt", "git-crypt"), ("*.ipynb -filter", "exempt")]
)
def test_with_no_notebook_left_nothing_is_installed(sandbox, line, cause):
    sandbox.init().write(".gitattributes", line)
    assert cause in sandbox.nbscribe("add-filter", expect=78).err
    assert b"nbscribe" not in sandbox.read(".git/config")
