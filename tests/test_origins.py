"""Each way in which a stored value can outlive its code ends in the right number or a refusal."""

import json
from pathlib import Path

import nbformat
import pytest
from nbconvert.utils.exceptions import ConversionException
from nbformat.v4 import new_code_cell as code
from reporting import export, md, page, run, save, texts, words

from nbscribe.reports.cli import main
from nbscribe.trust.digest import notebook_digests
from nbscribe.values import origin_of, with_origin

STRICT = {"InlineValuesPreprocessor": {"strict": True}}
OUTDATED = "cell 2: << n >>: its value is outdated: the code above it is not the code that had run"


@pytest.fixture(scope="module")
def executed(tmp_path_factory):
    cells = [code("n = 10", metadata={"tags": ["parameters"]}), md("N is << n >>."), code("m = 1")]
    file = save(
        tmp_path_factory.mktemp("run") / "a.ipynb", *cells, language_info={"name": "python"}
    )
    assert main(["execute", "-q", str(file)]) == 0
    return file.read_text()


@pytest.fixture
def nb(executed):
    return nbformat.reads(executed, 4)


@pytest.fixture
def file(executed, tmp_path):
    (tmp_path / "a.ipynb").write_text(executed)
    return tmp_path / "a.ipynb"


def sentence(nb, **settings):
    return words(page(nb, **STRICT, **settings).select_one(".text_cell_render p"))


def test_an_edit_above_warns_and_strict_fails(nb, tmp_path, caplog, capsys):
    nb.cells[0].source = "n = 99"
    assert "N is 10." in export("markdown", nb)[0]
    assert OUTDATED in caplog.text
    with pytest.raises(ConversionException, match=OUTDATED):
        sentence(nb)
    nbformat.write(nb, tmp_path / "a.ipynb")
    assert main(["freeze", "--strict", str(tmp_path / "a.ipynb")]) == 1
    assert OUTDATED in capsys.readouterr().err
    assert not (tmp_path / "a.frozen.ipynb").exists()


def test_prose_code_below_empty_cells_and_scrubbing_outdate_nothing(nb):
    nb.cells[2].source = "n = 99"
    nb.cells[1].source += " More."
    nb.cells[0].update(execution_count=None, metadata={})
    nb.cells.insert(0, code(" "))
    assert sentence(nb) == "N is 10. More."


def test_a_value_of_the_first_release_is_never_outdated_and_is_trusted_alike(nb):
    digests = notebook_digests(nb)
    attachments = nb.cells[1].attachments
    assert origin_of(attachments["<< n >>"])
    attachments["<< n >>"] = with_origin(attachments["<< n >>"], None)
    nb.cells[0].source = "n = 99"
    assert (sentence(nb), notebook_digests(nb)) == ("N is 10.", digests)


def test_cells_that_an_export_hides_still_count(nb):
    hiding = {"TagRemovePreprocessor": {"enabled": True, "remove_cell_tags": ["parameters", "x"]}}
    assert sentence(nb, **hiding) == "N is 10."
    nb.cells.insert(1, code("n = 99", metadata={"tags": ["x"]}))
    hiding["TagRemovePreprocessor"]["remove_cell_tags"] = ["x"]
    with pytest.raises(ConversionException, match="cell 3: << n >>: its value is outdated"):
        sentence(nb, **hiding)
    assert sentence(nb, **hiding, ExecutePreprocessor={"enabled": True}) == "N is 10."


def test_a_skipped_cell_outdates_nothing(tmp_path):
    cells = [code("1 / 0", metadata={"tags": ["skip-execution"]}), code("n = 1"), md("<< n >>")]
    assert main(["execute", "-q", str(save(tmp_path / "a.ipynb", *cells))]) == 0
    assert sentence(nbformat.read(tmp_path / "a.ipynb", 4)) == "1"


def test_jupyter_execute_after_an_edit_is_refused(nb, file):
    nb.cells[0].source = "n = 99"
    nbformat.write(nb, file)
    assert run(file.parent, "jupyter", "execute", "--inplace", "a.ipynb").returncode == 0
    with pytest.raises(ConversionException, match=OUTDATED):
        sentence(nbformat.read(file, 4))


def papermill(file, *flags):
    result = run(file.parent, "papermill", *flags, "a.ipynb", "b.ipynb")
    return result, nbformat.read(file.with_name("b.ipynb"), 4)


def test_papermill_alone_is_refused_and_with_the_engine_is_right(file):
    _, plain = papermill(file, "-p", "n", "99")
    with pytest.raises(ConversionException, match="cell 3: << n >>: its value is outdated"):
        sentence(plain)
    result, ours = papermill(file, "--engine", "nbscribe", "-p", "n", "99")
    assert result.returncode == 0, result.stderr
    assert sentence(ours) == "N is 99."


def test_the_engine_fails_on_a_failed_expression_and_leaves_no_old_value(nb, file):
    nb.cells[1].source += " << 1 / n >>"
    nbformat.write(nb, file)
    result, failed = papermill(file, "--engine", "nbscribe", "-p", "n", "0")
    assert result.returncode == 1
    assert "cell 3: << 1 / n >>: ZeroDivisionError" in result.stderr
    assert texts(failed.cells[2]) == {"n": "0", "1 / n": "ZeroDivisionError"}
    nb.cells[0].source += "\nopen('absent')"
    nbformat.write(nb, file)
    result, stopped = papermill(file, "--engine", "nbscribe")
    assert (result.returncode, "FileNotFoundError" in result.stderr) == (1, True)
    assert [texts(cell) for cell in stopped.cells] == [{}] * len(stopped.cells)


def test_clear_output_clears_values_and_keeps_other_attachments(nb, file):
    nb.cells[1].attachments["a.png"] = {"image/png": "AAAA"}
    nbformat.write(nb, file)
    result = run(file.parent, "nbconvert", "--clear-output", "a.ipynb")
    assert result.returncode == 0, result.stderr
    cells = json.loads(file.read_text())["cells"]
    assert (cells[0]["execution_count"], list(cells[1]["attachments"])) == (None, ["a.png"])


def test_a_notebook_export_that_clears_nothing_keeps_values(nb):
    assert texts(nbformat.reads(export("notebook", nb)[0], 4).cells[1]) == {"n": "10"}


def test_the_stored_sample_is_current_until_its_code_changes():
    nb = nbformat.read(Path(__file__).parent / "fixtures/values-v1-origin/sample.ipynb", 4)
    assert sentence(nb) == "N is 10."
    nb.cells[0].source = "n = 11"
    with pytest.raises(ConversionException, match=OUTDATED):
        sentence(nb)
