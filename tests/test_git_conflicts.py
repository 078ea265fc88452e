"""Git's ways to settle, find and redo a conflict, and a merge whose driver cannot start."""

import json
import shutil

import pytest
from commandline import NBSCRIBE, Folder, code, copy_program, notebook, posix_only, ran, unrun

pytest_plugins = ["sandboxes"]

MARKED = "<<<<<<< ours\na = 1\n=======\na = 2\n>>>>>>> theirs"


def diverge(repository, base=None, ours=None, theirs=None):
    """Commit `theirs` on the branch topic and `ours` on main. By default they conflict."""
    repository.commit(base or unrun("x", "a", "y"))
    repository.git("switch", "-qc", "topic")
    repository.commit(theirs or unrun("x", "a = 2", "y", "theirs"))
    repository.git("switch", "-q", "main")
    repository.commit(ours or ran("ours", "x", "a = 1", "y"))


@posix_only
@pytest.mark.parametrize(
    ("command", "kept"),
    [
        ("merge -X ours topic", "a = 1"),
        ("merge -Xtheirs topic", "a = 2"),
        ("merge -qXours --strategy-option theirs topic", "a = 2"),
        ("pull --no-rebase -X theirs . topic", "a = 2"),
        ("cherry-pick --strategy-option=ours topic", "a = 1"),
        ("rebase -X ours topic", "a = 2"),
        ("-c branch.main.mergeOptions=-Xtheirs merge topic", "a = 2"),
        ("-c nbscribe.favor=theirs merge topic", "a = 2"),
    ],
)
def test_a_favoured_side_settles_the_conflicts_and_the_rest_merges(repository, command, kept):
    diverge(repository)
    repository.git(*command.split())
    assert repository.sources() == ["ours", "x", kept, "y", "theirs"]
    assert repository.status() == ""


@posix_only
@pytest.mark.parametrize("command", ["rebase", "cherry-pick"])
def test_the_favoured_side_holds_after_a_stop(repository, command):
    repository.write("notes.txt", "base")
    repository.commit(unrun("a"))
    for branch, source in [("topic", "a = 2"), ("main", "a = 1")]:
        repository.git("switch", "-qC", branch, "main")
        if branch == "topic":
            (repository / "notes.txt").unlink()
        repository.commit(None if branch == "topic" else "edited", "notes.txt")
        repository.commit(unrun(source))
    target = "topic" if command == "rebase" else "main..topic"
    repository.git(command, "-X", "theirs", target, expect=1)
    repository.git(command, "--skip")
    assert repository.sources() == ["a = 1" if command == "rebase" else "a = 2"]


@posix_only
@pytest.mark.parametrize("command", ["merge", "rebase"])
def test_no_side_is_favoured_against_uncommitted_edits(repository, command):
    diverge(repository, ours=unrun("ours", "x", "a", "y"))
    repository.write("a.ipynb", unrun("ours", "x", "a = 1", "y"))
    repository.git("-c", "nbscribe.favor=ours", command, "-Xours", "--autostash", "topic")
    assert "a = 1" in repository.sources()[2]


@posix_only
def test_a_message_or_another_option_favours_no_side(repository):
    diverge(repository)
    repository.git("merge", "-m", "-Xours", "-Xpatience", "topic", expect=1)


@pytest.mark.parametrize("side", ["ours", "theirs"])
def test_a_favoured_side_settles_deletions_moves_types_and_metadata(repository, side):
    def version(names, title, **changed):
        cells = [{**changed.get(name, code(name)), "id": name} for name in names]
        return {**notebook(*cells, title=title), "nbformat_minor": 5}

    def typed(kind):
        return {"cell_type": kind, "metadata": {}, "source": ["t"]}

    def noted(text):
        return code("b", metadata={"note": text})

    sides = {
        "ours": version("mabcdet", "Ours", t=typed("markdown"), e=code("edited"), b=noted("ours")),
        "theirs": version("abmcdt", "Theirs", t=typed("raw"), b=noted("theirs")),
    }
    diverge(repository, version("abcdetm", "Old"), **sides)
    repository.git("-c", f"nbscribe.favor={side}", "merge", "topic")
    result = json.loads(repository.staged())
    for content in (result, sides[side]):
        for cell in content["cells"]:
            del cell["id"]
    assert result == sides[side]


@posix_only
@pytest.mark.parametrize(("side", "kept"), [("ours", "a = 1"), ("theirs", "a = 2")])
def test_no_side_is_favoured_between_two_ancestors(repository, side, kept):
    diverge(repository, unrun("a"), unrun("a = 1"), unrun("a = 2"))
    repository.git("merge", "-s", "ours", "topic")
    repository.git("switch", "-q", "topic")
    repository.git("merge", "-s", "ours", "main~")
    repository.git("switch", "-q", "main")
    repository.git("merge", "-X", side, "topic")
    assert repository.sources() == [kept]


@posix_only
def test_the_message_gives_the_commands_that_find_a_conflict(repository):
    diverge(repository)
    repository.git("config", "rerere.enabled", "true")
    message = repository.git("merge", "topic", expect=1).err
    assert "nbscribe check --conflicts a.ipynb" in message
    assert "git mergetool a.ipynb" in message
    listed = repository.nbscribe("check", "--conflicts", "a.ipynb", expect=1).out
    assert listed == "a.ipynb: cell 3: unresolved conflict\n"
    repository.git("config", "mergetool.take.cmd", 'cp "$LOCAL" "$MERGED"')
    repository.git("config", "mergetool.take.trustExitCode", "true")
    repository.git("mergetool", "--tool=take", "--no-prompt", "a.ipynb")
    assert repository.outputs()[2] == "<a = 1>"
    repository.nbscribe("check", "--conflicts", "a.ipynb")


@posix_only
def test_a_conflict_where_the_command_line_is_hidden(repository, monkeypatch):
    diverge(repository)
    platform = "Object.defineProperty(process, 'platform', { value: 'win32' });"
    preload = repository.write("../windows.cjs", platform).resolve()
    monkeypatch.setenv("NODE_OPTIONS", f'--require "{preload}"')
    assert "-c nbscribe.favor=" in repository.git("merge", "-Xours", "topic", expect=1).err
    diff = repository.git("diff").out
    assert "<<<<<<< ours" in diff
    assert "%% output" not in diff
    repository.git("config", "mergetool.take.cmd", 'cp "$LOCAL" "$MERGED"')
    repository.git("config", "mergetool.take.trustExitCode", "true")
    repository.git("mergetool", "--tool=take", "--no-prompt")
    assert repository.outputs()[2] == "<a = 1>"


@posix_only
@pytest.mark.parametrize("command", ["add .", "commit -am merge"])
def test_staging_markers_gets_one_warning(repository, command):
    diverge(repository)
    repository.git("merge", "topic", expect=1)
    assert repository.git("diff").err == ""
    [warning] = repository.git(*command.split()).err.splitlines()
    assert "a.ipynb: still has an unresolved conflict in cell 3" in warning
    repository.write("a.ipynb", unrun(f'"""\n{MARKED}\n"""'))
    assert repository.git(*command.split()).err == ""


def test_a_file_that_git_broke_gets_the_way_out(sandbox):
    diverge(sandbox.init(), unrun("a", "b"), unrun("a = 1", "b"), unrun("a = 2", "b"))
    sandbox.git("merge", "topic", expect=1)
    assert "git checkout -m a.ipynb" in sandbox.nbscribe("check", "a.ipynb", expect=65).err
    assert "git checkout -m FILE" in sandbox.nbscribe("add-filter").out
    assert "git checkout -m a.ipynb" in sandbox.git("diff").err
    sandbox.git("checkout", "-m", "a.ipynb")
    assert sandbox.sources() == [MARKED, "b"]
    assert "checkout -m" not in sandbox.nbscribe("status").out


def as_released(folder, scope="--local"):
    """Put back the merge driver that the second release wrote."""
    process = folder.git("config", "filter.nbscribe.process").out.strip()
    driver = process.replace("filter-process", "merge --driver --name=%P -- %O %A %B")
    folder.git("config", scope, "merge.nbscribe.driver", driver)
    folder.git("config", scope, "--unset", "merge.nbscribe.recursive")
    folder.git("config", scope, "--remove-section", "merge.nbscribe-ancestors")


@posix_only
@pytest.mark.parametrize("command", ["merge", "rebase", "cherry-pick"])
@pytest.mark.parametrize("lost", ["nbscribe.cjs", "comparing.cjs"])
def test_a_merge_fails_as_a_whole_when_nbscribe_is_gone(sandbox, command, lost):
    program = copy_program(Folder(sandbox / "../env"))
    sandbox.init().run(NBSCRIBE[0], program, "add-filter")
    as_released(sandbox)
    diverge(sandbox, theirs=unrun("x", "a", "y", "theirs"))
    sandbox.status()
    program.with_name(lost).unlink()
    tools = Folder(sandbox / "../tools")
    for name in ["git", "sh", "dd", "tee", "wc", "cat", "rm", "mktemp"]:
        (tools / name).symlink_to(shutil.which(name))
    result = sandbox.git(command, "topic", PATH=str(tools.path), expect=None)
    assert "a.ipynb cannot be merged" in result.err
    assert sandbox.git("ls-files", "--unmerged").out == ""
    assert not (sandbox / ".git/MERGE_HEAD").exists()
    sandbox.nbscribe("add-filter")
    sandbox.git(command, "--continue" if command == "rebase" else "topic")
    assert sandbox.sources() == ["ours", "x", "a = 1", "y", "theirs"]


def test_a_released_global_driver_merges_and_status_tells_how_to_update_it(sandbox):
    sandbox.init().nbscribe("add-filter", "--global")
    as_released(sandbox, "--global")
    diverge(sandbox, theirs=unrun("x", "a", "y", "theirs"))
    sandbox.git("merge", "topic")
    assert "Run: nbscribe add-filter --global" in sandbox.nbscribe("status").out
    sandbox.nbscribe("add-filter", "--global")
    assert "Note:" not in sandbox.nbscribe("status").out
