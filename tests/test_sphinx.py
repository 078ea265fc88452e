"""Values in documentation builds and in Voilà."""

import pytest
from bs4 import BeautifulSoup
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell as code
from rendering import shows
from reporting import PIXEL, TABLE, md, needs, notebook, run, save, words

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


def test_the_voila_hook_has_the_kernel_show_each_cell_in_its_turn():
    cells = [code("n = 6"), md("**<< n * 7 >>**, '<< '*' >>'", **{"n * 7": "old"}), code("n = 0")]
    nb = NotebookClient(prelaunch_hook(None, notebook(*cells), ".")).execute()
    assert [output.data for output in nb.cells[1].outputs] == [{"text/markdown": r"**42**, '\*'"}]
