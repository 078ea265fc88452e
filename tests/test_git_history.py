"""What git's diffs, searches and blame show of notebooks: all that git stores, and no more."""

import os

import pytest
from commandline import CLEAN, DIRTY, code, notebook, posix_only, ran, text_of, unrun

pytest_plugins = ["sandboxes"]

# As a client that runs no filter.
UNFILTERED = ["-c", "filter.nbscribe.process=", "-c", "filter.nbscribe.required=false"]
PADDING = "A line of no interest.\n" * 20


def bypass(repository, content, name="a.ipynb"):
    """Stage a notebook as it is. Its time is set back, so that git trusts its index."""
    os.utime(repository.write(name, content), (1, 1))
    repository.git(*UNFILTERED, "add", name)


def changes(result):
    lines = [line for line in result.out.splitlines() if not line.startswith(("---", "+++"))]
    return [line for line in lines if line.startswith(("-", "+"))]


def test_blame_gives_each_line_of_a_cell_its_commit(repository, line_endings):
    for author, content in [("Ann", ran("a = 1\nb = 2")), ("Bob", ran("c", "a = 1\nb = 3"))]:
        repository.write("sub/a.ipynb", content)
        repository.git("add", ".")
        repository.git("commit", "-m", "change", GIT_AUTHOR_NAME=author)

    def authors():
        result = repository.git("-C", "sub", "blame", "--line-porcelain", "a.ipynb")
        assert result.err.count("nbscribe") == 0
        lines = result.out.splitlines()
        names = [line.removeprefix("author ") for line in lines if line.startswith("author ")]
        texts = [line[1:] for line in lines if line.startswith("\t")]
        return {text: name for text, name in zip(texts, names, strict=True) if text[:1].isalpha()}

    assert authors() == {"c": "Bob", "a = 1": "Ann", "b = 3": "Bob"}
    repository.write("sub/a.ipynb", ran("d", "a = 1\nb = 3"))
    assert authors() == {"d": "Not Committed Yet", "a = 1": "Ann", "b = 3": "Bob"}


def test_a_file_that_holds_the_text_of_a_diff_is_still_refused(repository):
    repository.write("a.ipynb", "%% code\na\n%% output stdout: SECRET\n")
    repository.git("add", ".", expect=None)


def shown(data, **more):
    output = {"output_type": "display_data", "data": data, "metadata": {}, **more}
    return notebook(code("a", outputs=[output]))


def prose(**attachments):
    return notebook(
        {"cell_type": "markdown", "metadata": {}, "source": "<< n >>", "attachments": attachments}
    )


ERROR = {"output_type": "error", "ename": "E", "evalue": "", "traceback": [PADDING, "TOKEN"]}
VALUE = {"application/vnd.nbscribe.value+json": {"version": 1}, "text/plain": PADDING + "TOKEN"}
HIDING_PLACES = {
    "short": notebook(code("a", "TOKEN")),
    "long": notebook(code("a", PADDING + "TOKEN")),
    "traceback": notebook(code("a", outputs=[ERROR])),
    "html": shown({"text/plain": "table", "text/html": ["<td>TOKEN</td>"]}),
    "svg": shown({"image/svg+xml": "<svg>TOKEN</svg>"}),
    "json": shown({"application/json": {"rows": [{"key": "TOKEN"}]}}),
    "output metadata": shown({"text/plain": "1"}, metadata={"url": "TOKEN"}),
    "value": prose(**{"<< n >>": VALUE}),
    "attachment": prose(**{"notes.txt": {"text/plain": PADDING + "TOKEN"}}),
    "widgets": notebook(code("a"), widgets={"state": {"a": PADDING, "b": "TOKEN"}}),
    "cell metadata": notebook(code("a", metadata={"papermill": [PADDING, "TOKEN"]})),
    "unknown member of a cell": notebook(code("a", extra="TOKEN")),
    "unknown member of the notebook": {**unrun("a"), "extra": "TOKEN"},
}


def test_a_search_finds_whatever_was_committed(repository):
    for name, content in HIDING_PLACES.items():
        bypass(repository, content, f"{name}.ipynb")
    repository.git("commit", "-m", "leak")
    found = repository.git("log", "-STOKEN", "--name-only", "--format=").out
    assert found.splitlines() == sorted(f"{name}.ipynb" for name in HIDING_PLACES)


def test_a_committed_output_shows_until_it_is_removed(repository):
    repository.commit(CLEAN)
    bypass(repository, DIRTY)
    added = ["-%% code", "+%% code [1]", "+%% output stdout: SECRET"]
    assert changes(repository.git("diff", "--cached")) == added
    assert changes(repository.git("diff", "HEAD")) == added
    repository.git("commit", "-m", "leak")
    assert changes(repository.git("show")) == added
    repository.check_out_again()
    os.utime(repository / "a.ipynb", (2, 2))
    assert changes(repository.git("diff", "HEAD~")) == added
    repository.nbscribe("clean", "--staged")
    assert "-%% output stdout: SECRET" in changes(repository.git("diff", "--cached"))


@pytest.mark.parametrize(
    ("file", "text"),
    [("sub/nbscribe.toml", "keep-outputs = true"), (".gitattributes", "sub/** -filter")],
)
def test_a_diff_follows_the_rules_of_the_notebooks_folder(repository, file, text):
    repository.write(file, text)
    repository.commit(CLEAN, "sub/a.ipynb")
    repository.write("sub/a.ipynb", DIRTY)
    assert "+%% output stdout: SECRET" in changes(repository.git("diff"))
    repository.git("add", ".")
    assert "+%% output stdout: SECRET" in changes(repository.git("diff", "--cached"))


def test_what_stays_out_of_git_stays_out_of_its_diffs(repository):
    repository.write("sub/nbscribe.toml", 'remove-tagged-cells = ["scratch"]')
    scratch = code("SECRET", metadata={"tags": ["scratch"]})
    for source in "bcd":
        repository.commit()
        repository.write("sub/a.ipynb", notebook(code("a", "SECRET"), scratch, code(source)))
    for command in ["diff", "diff HEAD~", "log -p", "show", "blame sub/a.ipynb", "status -vv"]:
        text = repository.git(*command.split()).out
        assert "%% code" in text
        assert "SECRET" not in text


@posix_only
def test_other_diff_tools_still_get_the_outputs(repository):
    repository.commit(DIRTY)
    repository.write("a.ipynb", notebook(code("a", "SECRET"), code("b")))
    external = ["-c", "diff.external=sh -c 'cat \"$2\"' -"]
    for command in [["difftool", "-yx", "sh -c 'cat \"$0\"'"], [*external, "diff"]]:
        assert repository.git(*command).stdout == DIRTY
    assert "SECRET" not in repository.git(*external, "log", "-p").out


def test_status_finds_what_a_client_without_filters_stored(sandbox):
    sandbox.init().commit(text_of(ran("before the filter")))
    sandbox.nbscribe("add-filter")
    sandbox.commit(CLEAN)
    assert "Note:" not in sandbox.nbscribe("status").out
    bypass(sandbox, DIRTY)
    status = sandbox.nbscribe("status").out
    assert "staged with outputs" in status
    assert "committed with outputs" not in status
    sandbox.git("commit", "-m", "leak")
    leak = sandbox.git("rev-parse", "--short", "HEAD").out.strip()
    sandbox.nbscribe("clean", "--staged")
    sandbox.git("commit", "-m", "clean")
    sandbox.nbscribe("add-filter")
    [note] = sandbox.nbscribe("status").out.split("Note:")[1:]
    assert [line.strip() for line in note.splitlines() if ".ipynb" in line] == [f"{leak} a.ipynb"]


def test_status_finds_outputs_that_came_with_the_resolution_of_a_merge(repository):
    repository.commit(unrun("a"))
    for branch in ["topic", "main"]:
        repository.git("switch", "-qC", branch, "main")
        repository.commit(unrun(branch))
    repository.git("merge", "topic", expect=1)
    bypass(repository, DIRTY)
    repository.git("commit", "-m", "merge")
    merge = repository.git("rev-parse", "HEAD").out[:7]
    assert f"{merge} a.ipynb" in repository.nbscribe("status").out


def test_without_a_record_of_the_installation_status_looks_at_unpushed_commits(sandbox):
    sandbox.init().nbscribe("add-filter", "--global")
    bypass(sandbox, DIRTY)
    sandbox.git("commit", "-m", "leak")
    sandbox.commit(unrun("b"))
    assert "These commits" in sandbox.nbscribe("status").out
    sandbox.git("update-ref", "refs/remotes/origin/main", "HEAD")
    assert "Note:" not in sandbox.nbscribe("status").out
