"""Installing the filter, and the other tools that run the command."""

import os
import shutil
import sys
from pathlib import Path

from commandline import (
    CLEAN,
    DIRTY,
    NBSCRIBE,
    PROJECT,
    Folder,
    code,
    copy_program,
    notebook,
    program,
)

pytest_plugins = ["sandboxes"]


def test_adding_and_removing_are_idempotent_and_spare_other_tools(sandbox):
    sandbox.init()
    attributes = b"# caf\xe9\r\n*.ipynb\tdiff=jupyternotebook\r\n*.ipynb filter=nb-clean\r\n"
    sandbox.write(".git/info/attributes", attributes)
    config = sandbox.read(".git/config")
    sandbox.nbscribe("status", expect=1)
    assert "nb-clean" in sandbox.nbscribe("add-filter").out
    once = sandbox.read(".git/config"), sandbox.read(".git/info/attributes")
    sandbox.nbscribe("add-filter")
    assert (sandbox.read(".git/config"), sandbox.read(".git/info/attributes")) == once
    assert sandbox.git("check-attr", "diff", "filter", "--", "A.IPYNB", "a.ipynb").out.endswith(
        "A.IPYNB: filter: nbscribe\na.ipynb: diff: jupyternotebook\na.ipynb: filter: nbscribe\n"
    )
    for _ in range(2):
        sandbox.nbscribe("remove-filter")
        assert sandbox.read(".git/config") == config
        assert sandbox.read(".git/info/attributes") == attributes


def test_global_installation(sandbox):
    sandbox.nbscribe("add-filter", "--global")
    sandbox.init().commit(DIRTY)
    assert sandbox.staged() == CLEAN
    assert "global configuration" in sandbox.nbscribe("status").out
    sandbox.nbscribe("remove-filter", "--global")
    sandbox.nbscribe("status", expect=1)


def test_committed_attributes_tell_a_clone_what_it_lacks(sandbox):
    sandbox.init().nbscribe("add-filter", "--gitattributes")
    sandbox.commit(DIRTY)
    sandbox.git("clone", "-q", ".", "../clone")
    clone = Folder(sandbox / "../clone")
    assert "Run: nbscribe add-filter" in clone.nbscribe("status", expect=78).out
    clone.nbscribe("add-filter", "--gitattributes")
    assert clone.status() == ""
    assert "--gitattributes" in clone.nbscribe("remove-filter").out
    clone.nbscribe("remove-filter", "--gitattributes")
    assert clone.status() == " D .gitattributes\n"


def test_worktrees_and_submodules(sandbox):
    sandbox.init().commit(CLEAN)
    library = Folder(sandbox / "../library").init()
    library.commit(CLEAN)
    sandbox.git("-c", "protocol.file.allow=always", "submodule", "add", str(library.path), "a b")
    sandbox.git("worktree", "add", "-b", "other", "../other tree")
    for name in ["a b", "../other tree"]:
        tree = Folder(sandbox / name)
        Folder(tree / "deep").nbscribe("add-filter")
        tree.commit(notebook(code("new", name)))
        assert b"stdout" not in tree.staged()
        (tree / "a.ipynb").unlink()
        tree.git("checkout", ".")
        assert tree.outputs() == [name]


def test_status_shows_rules_and_mends_a_broken_installation(sandbox):
    moved = copy_program(Folder(sandbox / "../o'ld bin"))
    sandbox.init().write("nbscribe.toml", "remove-empty-cells = true")
    sandbox.run(NBSCRIBE[0], moved, "add-filter", "--preserve-cell-metadata", "a b")
    rows = [" ".join(line.split()) for line in sandbox.nbscribe("status").out.splitlines()]
    assert 'keep-cell-metadata = ["a b"] flag of the filter' in rows
    assert "remove-empty-cells = true nbscribe.toml" in rows
    assert "keep-outputs = false default" in rows

    moved.unlink()
    sandbox.write("a.ipynb", DIRTY)
    report = sandbox.nbscribe("status", expect=78).out
    assert "which is gone" in report
    assert "Run: nbscribe add-filter '--preserve-cell-metadata-field=a b'" in report

    sandbox.nbscribe("add-filter")
    sandbox.write("nbscribe.toml", "keep = 1")
    assert "keep is not an option" in sandbox.git("add", "a.ipynb", expect=None).err
    assert sandbox.nbscribe("status", expect=78).out.count("Problem") == 1


def test_an_incomplete_installation_names_what_is_missing(sandbox):
    moved = copy_program(Folder(sandbox / "../bin"))
    moved.with_name("cleaning.cjs").unlink()
    refusal = sandbox.run(NBSCRIBE[0], moved, "check", ".", expect=69).err
    assert "cleaning.cjs is missing. Install nbscribe again." in refusal


def test_a_node_that_is_too_old_is_refused_with_each_commands_own_code(sandbox):
    old = sandbox.write("old.cjs", "Object.defineProperty(process.versions, 'node', {value: '18'})")
    for command, exit_code in [("check", 69), ("diff", 2)]:
        refusal = sandbox.run(NBSCRIBE[0], "-r", old, NBSCRIBE[1], command, expect=exit_code).err
        assert "needs Node 20 or newer" in refusal


def test_what_stops_an_installation(sandbox):
    sandbox.init().write(".gitattributes", "*.ipynb filter=lfs")
    assert "LFS" in sandbox.nbscribe("add-filter", expect=78).err
    assert "not on PATH" in sandbox.nbscribe("add-filter", PATH="", expect=69).err


def path_with_launcher():
    return os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])


def test_pre_commit(sandbox):
    hooks = Folder(sandbox / "../hooks").init()
    hooks.commit((PROJECT / ".pre-commit-hooks.yaml").read_bytes(), ".pre-commit-hooks.yaml")
    revision = hooks.git("rev-parse", "HEAD").out.strip()
    # As `system`, the hooks use the command that is built already, and download nothing.
    used = [{"id": f"nbscribe-{name}", "language": "system"} for name in ("check", "clean")]
    config = {"repos": [{"repo": str(hooks.path), "rev": revision, "hooks": used}]}
    sandbox.init().write(".pre-commit-config.yaml", config)
    sandbox.write("A.IPYNB", DIRTY)
    env = {"PATH": path_with_launcher(), "PRE_COMMIT_HOME": str(sandbox / "../cache")}
    sandbox.git("add", ".")
    result = sandbox.run(program("pre-commit"), "run", expect=1, **env)
    assert "A.IPYNB: cell 1: outputs" in result.out
    assert sandbox.read("A.IPYNB") == CLEAN
    sandbox.git("add", ".")
    assert sandbox.run(program("pre-commit"), "run", **env).out.count("Passed") == 2


def test_the_recipe_for_mercurial(sandbox):
    recipe = (PROJECT / "docs/git.md").read_text(encoding="utf-8").split("```ini\n")[1]
    env = {"PATH": path_with_launcher(), "HGRCPATH": "", "HGUSER": "test"}

    def hg(*arguments):
        return sandbox.run(program("hg"), *arguments, **env).stdout

    hg("init")
    sandbox.write(".hg/hgrc", recipe.split("```")[0])
    sandbox.write("a.ipynb", DIRTY)
    hg("commit", "-Am", "one")
    assert hg("cat", "a.ipynb") == CLEAN
    sandbox.write("a.ipynb", notebook(code("a", "1"), code("b", "2")))
    hg("commit", "-m", "two")
    shutil.copy(sandbox / "a.ipynb", sandbox / "old.ipynb")
    hg("update", "0")
    sandbox.nbscribe("restore", "--from", "old.ipynb", "a.ipynb")
    assert sandbox.outputs() == ["1"]
    assert hg("diff") == b""
