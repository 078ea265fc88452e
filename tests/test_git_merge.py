"""Git's own commands, with the merge and diff drivers that `add-filter` installs."""

import json

import nbformat
import pytest
from commandline import NBSCRIBE, code, corpus, notebook, program
from conftest import load_cases

pytest_plugins = ["sandboxes"]

# These take uncommitted edits along, and succeed even if that gives a conflict.
CARRYING = ("merge --autostash", "switch -m")


def unrun(*sources):
    return notebook(*map(code, sources))


def ran(*sources):
    return notebook(*[code(source, f"<{source}>") for source in sources])


def sources(folder, name="a.ipynb"):
    return ["".join(cell["source"]) for cell in json.loads(folder.read(name))["cells"]]


def is_valid(content):
    ids = [cell["id"] for cell in content["cells"] if "id" in cell]
    validator = nbformat.validator.get_validator(4, content.get("nbformat_minor"))
    return len(ids) == len(set(ids)) and not list(validator.iter_errors(content))


def diverge(repository, base, ours, theirs, name="a.ipynb"):
    """Commit `theirs` on the branch topic and `ours` on main, which is left checked out."""
    repository.write("notes.txt", "x")
    repository.commit(base, name)
    repository.git("switch", "-qc", "topic")
    repository.commit(theirs, name)
    repository.git("switch", "-q", "main")
    repository.commit(ours, name)


def from_rows(rows):
    def cell(name, kind, source):
        fields = code(source) if kind == "code" else {"metadata": {}, "source": [source]}
        return {**fields, "cell_type": kind, **({"id": name} if name else {})}

    return rows and {
        **notebook(*[cell(*row) for row in rows]),
        "nbformat_minor": 5 if rows[0][0] else 4,
    }


@pytest.mark.parametrize("case", load_cases("merge.json")["cases"], ids=lambda case: case["name"])
def test_cases(repository, case):
    diverge(repository, *[from_rows(case[side]) for side in ("base", "ours", "theirs")])
    repository.git("merge", "topic", expect=int("conflict" in case))
    result = json.loads(repository.read("a.ipynb"))
    assert is_valid(result)
    texts = [[cell["cell_type"], "".join(cell["source"])] for cell in result["cells"]]
    if "merged" in case:
        assert texts == [row[-2:] for row in case["merged"]]
        assert repository.status() == ""
    else:
        assert all(text in "".join(sources(repository)) for text in case["conflict"])
        assert repository.status() == f"{'UU' if case['base'] else 'AA'} a.ipynb\n"
        assert "unresolved conflict" in repository.nbscribe("check", "a.ipynb", expect=1).out


@pytest.mark.parametrize("about", ["title", "type"])
def test_a_criss_cross_merge_asks_again_where_each_kept_its_own(repository, about):
    def version(value):
        content = from_rows([["a", value if about == "type" else "code", "a"]])
        return {**content, "metadata": {"title": value} if about == "title" else {}}

    base, ours, theirs = map(version, ["code", "raw", "markdown"])
    diverge(repository, base, ours, theirs)
    repository.git("tag", "before")
    for branch, other, own in [("main", "topic", ours), ("topic", "before", theirs)]:
        repository.git("switch", "-q", branch)
        repository.git("merge", other, expect=1)
        repository.commit({**own, "cells": [*own["cells"], code(f"in_{branch}()")]})
    repository.git("switch", "-q", "main")
    assert len(repository.git("merge-base", "--all", "main", "topic").out.split()) == 2
    repository.git("merge", "topic", expect=1)
    assert "markdown" in sources(repository)[0]
    assert sources(repository)[-2:] == ["in_main()", "in_topic()"]


def test_a_line_deleted_after_a_squash_merge_does_not_come_back_in_silence(repository):
    repository.write("notes.txt", "x")
    repository.commit()
    repository.git("switch", "-qc", "topic")
    repository.commit(unrun("a = 1\nb = 2"))
    repository.git("switch", "-q", "main")
    repository.git("merge", "--squash", "topic")
    repository.git("commit", "-qm", "Squash")
    repository.commit(unrun("a = 1"))
    repository.git("merge", "topic", expect=1)
    assert sources(repository) == ["a = 1\n<<<<<<< ours\n=======\nb = 2\n>>>>>>> theirs"]


def real_notebooks():
    """Those that are valid, and have cells enough to move one."""
    for file in corpus():
        try:
            content = json.loads(file.read_bytes())
        except ValueError:
            continue
        sourced = ["source" in cell for cell in content.get("cells", [])]
        if len(sourced) >= 5 and all(sourced) and is_valid(content):
            yield f"{file.parent.name} {file.name}", content


@pytest.mark.parametrize("mover", ["main", "topic"])
def test_real_notebooks_with_a_move_beside_an_edit(repository, mover):
    def changed(content, is_moved, is_edited):
        cells = list(content["cells"])
        texts = ["".join(cell["source"]) for cell in cells]
        at = max(index for index, text in enumerate(texts) if texts.count(text) == 1)
        if is_edited:
            cells[at] = {**cells[at], "source": f"{texts[at]}\n# edited".splitlines(True)}
        if is_moved:
            cells.insert(0, cells.pop(at))
        return {**content, "cells": cells}

    def commit(*changes):
        for name, content in originals.items():
            repository.write(name, changed(content, *changes))
        repository.commit()

    originals = dict(real_notebooks())
    assert originals
    commit(False, False)
    repository.git("branch", "topic")
    for branch in ("topic", "main"):
        repository.git("switch", "-q", branch)
        commit(branch == mover, branch != mover)
    repository.git("merge", "topic")
    for name, content in originals.items():
        assert is_valid(json.loads(repository.read(name)))
        expected = changed(content, True, True)["cells"]
        assert sources(repository, name) == ["".join(cell["source"]) for cell in expected]
    assert repository.status() == ""
    print(f"{len(originals)} notebooks")


@pytest.mark.parametrize("command", ["merge", "rebase", "cherry-pick"])
def test_outputs_come_back(repository, command):
    name = "it's 100% a.ipynb"
    diverge(
        repository, unrun("a", "b", "c"), ran("c", "a = 1", "b"), unrun("a", "b", "c = 2"), name
    )
    repository.git(command, "topic")
    assert sources(repository, name) == ["c = 2", "a = 1", "b"]
    assert repository.outputs(name) == [None, "<a = 1>", "<b>"]
    assert b"output_type" not in repository.staged(name)
    assert repository.status() == ""


def test_stash_pop_merges(repository):
    diverge(repository, unrun("a", "b", "c"), ran("c", "a = 1", "b"), unrun("a", "b", "c = 2"))
    repository.git("reset", "-q", "HEAD~")
    repository.git("stash")
    repository.git("merge", "topic")
    repository.git("stash", "pop")
    assert sources(repository) == ["c = 2", "a = 1", "b"]
    assert repository.outputs() == [None, "<a = 1>", "<b>"]


@pytest.mark.parametrize(
    "command",
    ["merge", "cherry-pick", "rebase", "rebase --apply", "stash", *CARRYING],
)
def test_a_conflict_says_which_side_is_mine(repository, command):
    diverge(repository, unrun("x", "a"), ran("x", "a = mine"), unrun("x", "a = other"))
    if command in ("stash", *CARRYING):
        repository.git("reset", "-q", "HEAD~")
    if command == "stash":
        repository.git("stash")
        repository.git("merge", "topic")
        result = repository.git("stash", "pop", expect=1)
    else:
        result = repository.git(*command.split(), "topic", expect=int(command not in CARRYING))
    assert "a.ipynb: a conflict in cell 2" in result.err or "--autostash" in command
    assert sources(repository)[1] == (
        "<<<<<<< ours\na = mine\n=======\na = other\n>>>>>>> theirs"
        if command in ("merge", "cherry-pick")
        else "<<<<<<< ours\na = other\n=======\na = mine\n>>>>>>> theirs [mine]"
    )
    assert repository.outputs() == ["<x>", None]


def test_an_aborted_merge_gives_all_outputs_back(repository):
    diverge(repository, unrun("x", "a"), ran("x", "a = 1"), unrun("x", "a = 2"))
    repository.git("merge", "topic", expect=1)
    assert "<<<<<<< ours" in repository.git("diff").out
    assert "+ <<<<<<< ours" in repository.nbscribe("diff", expect=1).out
    repository.git("merge", "--abort")
    assert repository.outputs() == ["<x>", "<a = 1>"]


def test_check_tells_a_conflict_from_a_tutorial(sandbox):
    markers = "<<<<<<< HEAD\na\n=======\nb\n>>>>>>> topic"
    tutorial = {"cell_type": "markdown", "metadata": {}, "source": f"```\n{markers}\n```"}
    sandbox.write(
        "a.ipynb",
        notebook(
            tutorial,
            code(
                f'"""\n{markers}\n"""',
                markers,
                metadata={"keep_output": True},
                execution_count=None,
            ),
        ),
    )
    sandbox.nbscribe("check", "a.ipynb")
    sandbox.write("a.ipynb", notebook(tutorial, code(markers)))
    assert (
        sandbox.nbscribe("check", "a.ipynb", expect=1).out
        == "a.ipynb: cell 2: unresolved conflict\n"
    )
    report = json.loads(sandbox.nbscribe("check", "--json", "a.ipynb", expect=1).out)
    assert report["files"][0]["findings"] == [{"kind": "conflict", "cell": 2}]


def test_git_shows_cells_as_text(repository):
    def version(place, image, value):
        attachments = {
            "map.png": {"image/png": image * 4000},
            "<< n >>": {"application/vnd.nbscribe.value+json": {"version": 1}, "text/plain": value},
        }
        source = ["# Sales\n", f'<< n >> in the "{place}"']
        prose = {
            "attachments": attachments,
            "cell_type": "markdown",
            "metadata": {},
            "source": source,
        }
        return notebook(
            prose,
            code("log()", f"{value}\n" * 2, metadata={"keep_output": True}),
            code("a", "SECRET"),
        )

    repository.write("nbscribe.toml", "keep-inline-values = true")
    repository.commit(version("north", "A", "3"))
    repository.write("a.ipynb", version("south", "B", "4"))
    shown = [repository.git("diff").out]
    repository.commit()
    shown += [repository.git("show").out, repository.git("log", "-p", "-1").out]
    for text in shown:
        assert [line.split(" kB")[0] for line in text.splitlines() if line[:1] in ("-", "+")][
            2:
        ] == [
            '-<< n >> in the "north"',
            "-%% attachment map.png: (image/png, 4",
            "-%% value << n >>: 3",
            '+<< n >> in the "south"',
            "+%% attachment map.png: (image/png, 4",
            "+%% value << n >>: 4",
            "-%% output stdout: 3 ⏎ 3",
            "+%% output stdout: 4 ⏎ 4",
        ]
        assert "SECRET" not in text


def drivers(folder):
    lines = folder.git("check-attr", "diff", "merge", "--", "a.ipynb").out.splitlines()
    return [line.split()[-1] for line in lines]


@pytest.mark.parametrize("where", [[], ["--gitattributes"], ["--global"]])
def test_other_drivers_stay_unless_asked(sandbox, where):
    theirs = "*.ipynb diff=jupyternotebook merge=jupyternotebook\n"
    file = sandbox.init().write(
        "../user/.config/git/attributes" if "--global" in where else ".gitattributes", theirs
    )
    sandbox.nbscribe("add-filter", *where)
    assert drivers(sandbox) == ["jupyternotebook", "jupyternotebook"]
    status = sandbox.nbscribe("status").out
    assert "--merge-driver" in status
    assert "outputs that the filter has restored" in status
    sandbox.nbscribe("add-filter", *where, "--merge-driver")
    assert drivers(sandbox) == ["jupyternotebook", "nbscribe"]
    sandbox.nbscribe("add-filter", *where, "--diff-driver")
    assert drivers(sandbox) == ["nbscribe", "nbscribe"]
    assert "Note:" not in sandbox.nbscribe("status").out
    sandbox.nbscribe("remove-filter", *where)
    assert file.read_text() == theirs
    assert drivers(sandbox) == ["jupyternotebook", "jupyternotebook"]
    assert "nbscribe" not in sandbox.git("config", "--list").out


def test_status_tells_an_older_installation_how_to_get_merges(sandbox):
    sandbox.init().nbscribe("add-filter", "--keep-counts")
    sandbox.git("config", "--remove-section", "merge.nbscribe")
    sandbox.write(".git/info/attributes", "*.[iI][pP][yY][nN][bB] filter=nbscribe diff=nbscribe\n")
    status = sandbox.nbscribe("status").out
    assert "merges notebooks as lines of JSON" in status
    assert "Run: nbscribe add-filter --keep-counts" in status
    sandbox.nbscribe("add-filter", "--keep-counts")
    assert drivers(sandbox) == ["nbscribe", "nbscribe"]
    assert "Note:" not in sandbox.nbscribe("status").out


def test_mercurial(sandbox):
    def hg(*arguments):
        return sandbox.run(program("hg"), *arguments, HGUSER="test", HGRCPATH="")

    hg("init")
    sandbox.write(
        ".hg/hgrc",
        "[merge-patterns]\n**.ipynb = nbscribe\n[merge-tools]\nnbscribe.premerge = false\n"
        f"nbscribe.executable = {NBSCRIBE[0]}\n"
        f'nbscribe.args = "{NBSCRIBE[1]}" merge $base $local $other\n',
    )
    for content in (unrun("a", "b", "c"), unrun("c", "a", "b"), unrun("a", "b", "c = 2")):
        sandbox.write("a.ipynb", content)
        hg("commit", "-Am", "change")
        hg("update", "0")
    hg("update", "2")
    hg("merge")
    assert sources(sandbox) == ["c = 2", "a", "b"]
