"""`nbscribe diff`, and what `git diff` shows of a notebook."""

import os
import subprocess

from commandline import NBSCRIBE, code, notebook, posix_only

pytest_plugins = ["sandboxes"]


def prose(source, origin="a", files=None, **values):
    attachments = {
        f"<< {name} >>": {
            "application/0-nbscribe": "",
            "application/vnd.nbscribe.value+json": {"origin": origin, "version": 1},
            "text/plain": [text],
        }
        for name, text in values.items()
    }
    attachments |= {name: {"image/png": data} for name, data in (files or {}).items()}
    return {"attachments": attachments, "cell_type": "markdown", "metadata": {}, "source": [source]}


def diff(folder, a, b, *flags, expect=1):
    folder.write("a.ipynb", a)
    folder.write("b.ipynb", b)
    return folder.nbscribe("diff", *flags, "a.ipynb", "b.ipynb", expect=expect)


def test_cells_words_and_values(sandbox):
    before = notebook(
        code("import os"),
        code("n = 1204", "1204\n"),
        prose("We sold << n >> in the north.", n="1,204"),
        code("gone()"),
        code("last"),
        title="Sales",
    )
    after = notebook(
        code("last"),
        code("import os"),
        code("n = 1311", "1311\n"),
        prose("We sold << n >> in the south.", n="1,311"),
        prose("New"),
        title="Units",
    )
    assert (
        diff(sandbox, before, after).out
        == """\
--- a.ipynb
+++ b.ipynb

cell 1 (code): moved from 5
  last

cell 3 (code): edited, outputs changed
- n = [-1204-]
+ n = {+1311+}
- output stdout: 1204
+ output stdout: 1311

cell 4 (markdown): edited, values changed
- We sold << n >> in the [-north-].
+ We sold << n >> in the {+south+}.
~ << n >>: 1,204 → 1,311

old cell 4 (code): removed
- gone()

cell 5 (markdown): added
+ New

notebook
~ metadata title: "Sales" → "Units"
"""
    )


def test_a_run_with_the_same_results_is_no_difference(sandbox):
    timed = code("a", "x\n", execution_count=9, metadata={"execution": {"started": "now"}})
    before = notebook(code("a", "x\n"), prose("<< n >>", n="1"))
    after = notebook(timed, prose("<< n >>", origin="b", n="1"), language_info={"name": "python"})
    assert diff(sandbox, before, after, expect=0).out == ""


def test_a_change_past_the_end_of_a_summary_shows(sandbox):
    a, b = (
        notebook(code("a", "x" * 500 + end), prose("", files={"f.png": end * 4})) for end in "AB"
    )
    lines = diff(sandbox, a, b).out.splitlines()
    assert [line[:8] for line in lines if line[:2] in ("- ", "+ ", "~ ")] == [
        "- output",
        "+ output",
        "~ attach",
    ]


def test_trouble_exits_with_2(sandbox):
    assert "b.ipynb: line 1" in diff(sandbox, notebook(), "{", expect=2).err
    assert "c.ipynb: no such file" in sandbox.nbscribe("diff", "a.ipynb", "c.ipynb", expect=2).err
    assert "unknown flag" in sandbox.nbscribe("diff", "--fast", expect=2).err
    assert "two notebooks" in sandbox.nbscribe("diff", "a.ipynb", expect=2).err


@posix_only
def test_colour_is_for_terminals_and_a_notebook_cannot_add_any(sandbox):
    import pty

    plain = diff(sandbox, notebook(code("a = 1")), notebook(code("a = 2 # \x1b[2J"))).out
    assert "\x1b" not in plain
    reader, terminal = pty.openpty()
    env = {**os.environ, "TERM": "xterm", "NO_COLOR": ""}
    subprocess.run(
        [*NBSCRIBE, "diff", "a.ipynb", "b.ipynb"], cwd=sandbox.path, stdout=terminal, env=env
    )
    shown = os.read(reader, 4096).decode()
    os.close(reader)
    os.close(terminal)
    assert "\x1b[31m- a = \x1b[7m1\x1b[27m" in shown
    assert "\x1b[2J" not in shown


def test_revisions(repository):
    def changed(*arguments, folder=repository, expect=1):
        lines = folder.nbscribe("diff", *arguments, expect=expect).out.splitlines()
        return [line for line in lines if line[:1] in ("-", "+")]

    def edit(old, new, old_name, new_name):
        return [f"--- {old_name}", f"+++ {new_name}", f"- n = [-{old}-]", f"+ n = {{+{new}+}}"]

    repository.write("notes.txt", "x")
    repository.commit(notebook(code("n = 1", "SECRET")))
    repository.commit(notebook(code("n = 2", "SECRET")))
    # The file has outputs, but git would not store them.
    assert (
        changed(expect=0)
        == changed("HEAD", expect=0)
        == changed("HEAD:a.ipynb", "a.ipynb", expect=0)
        == []
    )
    committed = edit(1, 2, "HEAD~:a.ipynb", "HEAD:a.ipynb")
    assert changed("HEAD~", "HEAD") == changed("HEAD~..", "a.ipynb") == committed
    assert changed("HEAD~:a.ipynb", "HEAD:a.ipynb") == committed
    repository.write("a.ipynb", notebook(code("n = 3", "SECRET")))
    assert changed() == changed("a.ipynb") == edit(2, 3, "index:a.ipynb", "a.ipynb")
    below = type(repository)(repository / "sub")
    assert changed("HEAD", "--", "../a.ipynb", folder=below) == edit(
        2, 3, "HEAD:a.ipynb", "a.ipynb"
    )
    repository.git("add", "a.ipynb")
    assert changed("--staged") == edit(2, 3, "HEAD:a.ipynb", "index:a.ipynb")
    repository.git("rm", "-qf", "a.ipynb")
    assert changed("HEAD", "a.ipynb") == ["--- HEAD:a.ipynb", "+++ /dev/null", "- n = 2"]
    assert "neither a file nor a revision" in repository.nbscribe("diff", "mian", expect=2).err
