import base64
import io
import json
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

import nbscribe
from nbscribe.embedded import api, entries
from nbscribe.embedded.headless import collect
from nbscribe.embedded.mirror import Mirror

SAMPLE = Path(__file__).parent / "fixtures/embedded-data-v1/sample.ipynb"


@pytest.fixture(autouse=True)
def notebook(tmp_path, monkeypatch):
    """The path of the notebook of a fresh kernel in an empty folder."""
    path = tmp_path / "notebook.ipynb"
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NBSCRIBE_NOTEBOOK", str(path))
    monkeypatch.setattr(api, "mirror", Mirror())
    shutil.copy(SAMPLE, path)
    return path


def never():
    raise AssertionError("computed")


def test_reads_the_sample():
    assert nbscribe.open(Path("./data.csv")).read() == b"a,b\n1,2\n"
    assert nbscribe.open("my notes.txt", "r").read() == "café\n"
    assert nbscribe.open("my notes.txt", "r", encoding="latin-1").read() == "cafÃ©\n"
    assert nbscribe.data("title", never) == "Größe"
    assert repr(nbscribe.data("numbers", never)) == "[1.0, 9007199254740993]"


def test_streams_are_read_only():
    with pytest.raises(io.UnsupportedOperation):
        nbscribe.open("data.csv").write(b"x")
    with pytest.raises(ValueError, match="read-only"):
        nbscribe.open("data.csv", "w")


def test_the_notebook_wins_over_the_disk_and_says_so():
    Path("data.csv").write_text("newer")
    with pytest.warns(UserWarning, match="differs"):
        assert nbscribe.open("data.csv").read() == b"a,b\n1,2\n"


@pytest.mark.parametrize(
    ("value", "stored"),
    [(b"\0\xff", b"\0\xff"), ("", ""), (None, None), ({1: (2, 3.0)}, {"1": [2, 3.0]})],
)
def test_the_first_call_returns_what_later_ones_do(value, stored):
    assert nbscribe.data("new", lambda: value) == stored
    assert nbscribe.data("new", never) == stored


@pytest.mark.parametrize("value", [{1, 2}, object(), "\ud800"])
def test_refuses_what_would_need_a_pickle(value):
    with pytest.raises(TypeError, match="never a pickle"):
        nbscribe.data("new", lambda: value)


def test_refuses_too_much(monkeypatch):
    with Path("big").open("wb") as file:
        file.truncate(api.MAX_SIZE + 1)
    with pytest.raises(ValueError, match=r"25,000,001 bytes.*25 MB.*sample"):
        nbscribe.open("big")
    monkeypatch.setattr(api, "MAX_TOTAL_SIZE", 1000)
    nbscribe.data("first", lambda: bytes(600))
    with pytest.raises(ValueError, match="at most"):
        nbscribe.data("second", lambda: bytes(600))


def test_a_missing_file_says_what_to_do(notebook):
    with pytest.raises(FileNotFoundError, match="save the notebook"):
        nbscribe.open("new.csv")
    notebook.unlink()
    with pytest.raises(FileNotFoundError, match="renamed"):
        nbscribe.open("new.csv")


def test_attachments_of_one_name_must_agree(notebook):
    def attach(*texts):
        bundles = [{"text/csv": base64.b64encode(text).decode()} for text in texts]
        cells = [new_markdown_cell(attachments={"a": bundle}) for bundle in bundles]
        nbformat.write(new_notebook(cells=cells), notebook)

    attach(b"x", b"x")
    assert nbscribe.open("a").read() == b"x"
    attach(b"x", b"x", b"y")
    with pytest.raises(ValueError, match="Several cells"):
        nbscribe.open("a")


@pytest.mark.parametrize(
    "entry", [3, {"type": "pickle", "content": ""}, {"type": "bytes", "content": "!"}]
)
def test_damaged_data_is_reported_and_not_replaced(notebook, entry):
    notebook.write_text(json.dumps({"cells": [], "metadata": {"nbscribe": {"data": {"a": entry}}}}))
    with pytest.raises(ValueError, match="damaged"):
        nbscribe.data("a", never)


def test_a_headless_run_embeds_and_then_needs_no_file(notebook):
    Path("new.csv").write_text("1,2")
    source = [
        "import nbscribe\nfrom IPython.display import clear_output\n"
        "text = nbscribe.open('new.csv', 'r').read()\nclear_output()",
        "%%capture\nn = nbscribe.data('n', lambda: len(open('new.csv').read()))",
        "print(text, n)",
    ]
    content = new_notebook(cells=[new_code_cell(code) for code in source])
    for _ in range(2):
        nbformat.write(content, notebook)
        NotebookClient(content, kernel_name="python3").execute()
        collect(content)
        nbformat.validate(content)
        assert [[out.text for out in cell.outputs] for cell in content.cells] == [
            [],
            [],
            ["1,2 3\n"],
        ]
        Path("new.csv").unlink(missing_ok=True)


@pytest.mark.parametrize("options", [{"version": 2}, [], {"data": 1}])
def test_collect_leaves_unknown_metadata_alone(options):
    message = {"version": 1, "data": {"a": entries.encode("x")}}
    output = new_output("display_data", {entries.NEW_DATA_MIME: message})
    content = new_notebook(cells=[new_code_cell(outputs=[output])], metadata={"nbscribe": options})
    before = json.dumps(content)
    with pytest.warns(UserWarning, match="Did not embed 'a'"):
        collect(content)
    assert json.dumps(content) == before


def test_a_kernel_loads_only_the_standard_library():
    code = (
        "import sys; before = set(sys.modules); import nbscribe; nbscribe.open('data.csv');"
        "print(*set(sys.modules) - before)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {name.split(".")[0] for name in loaded} - sys.stdlib_module_names == {"nbscribe"}
    assert not [name for name in loaded if name.startswith("nbscribe.server")]
