"""Values in documentation builds and in Voilà."""

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell as code
from rendering import shows
from reporting import (
    CONFLICT,
    PIXEL,
    TABLE,
    md,
    needs,
    notebook,
    recorded,
    run,
    save,
    tagged,
    words,
)

from nbscribe.verdict import Conflicted
from nbscribe.voila import prelaunch_hook

TEXT = "% {role}`x` *a* <b> :ref:`y` $1 $2"


@needs("pandoc")
@pytest.mark.parametrize("extension", ["nbsphinx", "myst_nb"])
def test_sphinx_shows_values(extension, tmp_path):
    (tmp_path / "conf.py").write_text(f"extensions = ['nbscribe.sphinx', '{extension}']")
    (tmp_path / "index.rst").write_text("Docs\n====\n\n.. toctree::\n\n   stored\n   scrubbed\n")
    values = {"n": "7", "text": TEXT, "table": {"text/html": TABLE}, "dot": {"image/png": PIXEL}}
    source = "# Of << n >>\n\n<< text >>\n\n<< table >>\n\n<< dot >> << gone >>"
    save(tmp_path / "stored.ipynb", md(source, **values), shows({"text/plain": "1"}, source="1/0"))
    count = code("open('runs', 'a').write('x'); n = 6")
    save(tmp_path / "scrubbed.ipynb", count, md("# Run\n\nIt is << n * 7 >>.", **{"n * 7": "old"}))
    done = run(tmp_path, "sphinx", "-q", ".", "out")
    assert done.returncode == 0, done.stderr
    assert "stored.ipynb: WARNING: cell 1: << gone >>: it has no stored value" in done.stderr
    stored, scrubbed = (
        BeautifulSoup((tmp_path / f"out/{name}.html").read_text(), "html.parser").select_one(
            ".body"
        )
        for name in ("stored", "scrubbed")
    )
    assert words(stored).startswith(f"Of 7 {TEXT} region total N|*a* 41.5 << gone >>")
    assert (len(stored("table")), len(stored("img"))) == (1, 1)
    assert "It is 42." in words(scrubbed)
    assert (tmp_path / "runs").read_text() == "x"


@needs("pandoc")
@pytest.mark.parametrize("extension", ["nbsphinx", "myst_nb"])
def test_sphinx_gives_the_verdict_of_other_exports(extension, tmp_path):
    def body(name):
        page = (tmp_path / f"out/{name}.html").read_text()
        return BeautifulSoup(page, "html.parser").select_one(".body")

    (tmp_path / "conf.py").write_text(f"extensions = ['nbscribe.sphinx', '{extension}']")
    (tmp_path / "index.rst").write_text("Docs\n====\n\n.. toctree::\n   :glob:\n\n   *\n")
    save(tmp_path / "plain.ipynb", md("# A"), shows({"text/plain": "1"}))
    old = recorded(notebook(md("# A"), shows({"text/plain": "1"})), origin="other")
    nbformat.write(old, tmp_path / "old.ipynb")
    save(tmp_path / "summary.ipynb", md("# Of << n >>"), code("n = 6"))
    options = [code("#| eval: false\nprint(6 * 7)"), code("#| error: true\n1 / 0")]
    save(tmp_path / "options.ipynb", md("# A"), *options)
    done = run(tmp_path, "sphinx", "-q", ".", "out")
    assert done.returncode == 0, done.stderr
    assert "old.ipynb: WARNING: cell 2: its output is outdated" in done.stderr
    assert len(body("old")("div")) == len(body("plain")("div"))
    assert words(body("summary")).startswith("Of 6")
    assert "42" not in words(body("options")) and "ZeroDivisionError" in words(body("options"))
    save(tmp_path / "plain.ipynb", md(CONFLICT))
    done = run(tmp_path, "sphinx", "-q", ".", "out")
    assert done.returncode and "cell 1: it has an unresolved merge conflict" in done.stderr


def test_voila_shows_tagged_text_at_the_end_and_skips_and_refuses_as_others_do():
    late = tagged(md("<< n >>"), "evaluate-last")
    cells = [code("n = 1"), late, code("n = 2"), code("#| eval: false\nn = 3")]
    nb = NotebookClient(prelaunch_hook(None, notebook(*cells), ".")).execute()
    assert [output.data for output in nb.cells[-1].outputs] == [{"text/markdown": "2"}]
    with pytest.raises(Conflicted):
        prelaunch_hook(None, notebook(md(CONFLICT)), ".")


def test_the_voila_hook_has_the_kernel_show_each_cell_in_its_turn():
    cells = [code("n = 6"), md("**<< n * 7 >>**, '<< '*' >>'", **{"n * 7": "old"}), code("n = 0")]
    nb = NotebookClient(prelaunch_hook(None, notebook(*cells), ".")).execute()
    assert [output.data for output in nb.cells[1].outputs] == [{"text/markdown": r"**42**, '\*'"}]
