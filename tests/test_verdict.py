"""Every export gives one verdict on outputs, the files that they rest on, and conflicts."""

import copy

import nbformat
import pytest
from nbconvert.utils.exceptions import ConversionException
from nbformat.v4 import new_code_cell as code
from nbformat.v4 import new_output
from rendering import render, said, shows, text_of
from reporting import CONFLICT, export, md, notebook, recorded, save, tagged

from nbscribe.inputs import InputFiles
from nbscribe.kernels.observer.digests import digest_of
from nbscribe.origin import DISORDERED, NO_CODE
from nbscribe.reports.cli import main
from nbscribe.reports.freeze import freeze
from nbscribe.reports.preview.page import render_page
from nbscribe.reports.publish.errors import Refusal
from nbscribe.trust.digest import digest
from nbscribe.verdict import Judge

STRICT = {"InlineValuesPreprocessor": {"strict": True}}
OUTDATED = "cell 2: its output is outdated: the code in or above it is not the code that had run"


def table(source="x"):
    return shows({"text/plain": "20"}, source=source)


def edited(*cells):
    nb = recorded(notebook(code("x = 20", execution_count=1), *cells))
    nb.cells[0].source = "x = 90"
    return nb


def judged(nb, folder=None):
    """The reasons to refuse all outputs, and the notes."""
    judge = Judge(nb, InputFiles(folder))
    return [it.reason for it in judge.outputs(judge.cells)], [*map(str, judge.notes())]


def test_every_export_names_an_outdated_output(tmp_path, capsys, caplog):
    nb, file = edited(table()), tmp_path / "a.ipynb"
    nbformat.write(nb, file)
    for command in (["render", "-o", str(tmp_path / "a.html")], ["freeze", "--strict"]):
        assert main([*command, str(file)]) == 1
        assert OUTDATED in capsys.readouterr().err
    assert [*tmp_path.iterdir()] == [file]
    assert text_of(render("html", *nb.cells, is_draft=True).content).startswith("Draft.")
    with pytest.raises(ConversionException, match=OUTDATED):
        export("html", nb, **STRICT)
    assert "20" in export("markdown", nb)[0] and OUTDATED in caplog.text
    assert OUTDATED in str(render_page(nb, InputFiles(None))[1][0])


def test_only_what_an_export_shows_can_be_refused():
    warning = code("x", outputs=[new_output("stream", name="stderr", text="a")])
    unshown = [table("#| output: false\nx"), tagged(table(), "remove-cell"), warning]
    assert said(render("html", *edited(*unshown, shows({"text/plain": "<Axes: >"})).cells)) == ""
    nb = edited(tagged(table(), "x"))
    export("markdown", nb, **STRICT, TemplateExporter={"exclude_output": True})
    for option in ("remove_cell_tags", "remove_all_outputs_tags"):
        export("markdown", nb, **STRICT, TagRemovePreprocessor={"enabled": True, option: ["x"]})
    nb.cells[1].metadata.update(jupyter={"outputs_hidden": True}, slideshow={"slide_type": "skip"})
    export("slides", nb, **STRICT)
    assert render_page(nb, InputFiles(None))[1] == []


def test_removing_a_cell_outdates_no_output():
    nb = recorded(notebook(tagged(code("x = 20"), "x"), table()))
    hiding = {"enabled": True, "remove_cell_tags": ["x"]}
    assert "20" in export("markdown", nb, **STRICT, TagRemovePreprocessor=hiding)[0]


@pytest.mark.parametrize("format", ["html", "markdown", "latex", "rst"])
def test_the_record_leaves_no_trace_in_an_export(format):
    plain = notebook(table())
    assert export(format, recorded(copy.deepcopy(plain)))[0] == export(format, plain)[0]


def test_nor_in_a_report_a_preview_or_a_frozen_copy():
    plain = notebook(table())
    nb = recorded(copy.deepcopy(plain))
    assert render("html", *nb.cells).content == render("html", *plain.cells).content
    assert freeze(nb)[0].cells == plain.cells
    assert render_page(nb, InputFiles(None)) == render_page(plain, InputFiles(None))


def test_a_record_alone_is_no_output():
    nb = edited(table("#| tbl-cap: Pay\nx"))
    del nb.cells[1].outputs[0]
    assert "the table is not shown: its cell has no output" in said(render("html", *nb.cells))


def test_a_cell_that_is_not_meant_to_run_may_lack_an_output():
    assert said(render("html", code("#| eval: false\nx"))) == ""


def test_a_disordered_result_is_outdated_although_its_code_is_the_same():
    reason = "its output is outdated: it is not what a run from the top would give"
    assert judged(recorded(notebook(table()), origin=DISORDERED)) == ([reason], [])


def test_text_on_top_that_a_release_evaluated_there_still_renders():
    nb = recorded(notebook(md("Of << a >>", a="1"), code("x = 1")), origin=NO_CODE)
    assert text_of(render("html", *nb.cells).content) == "Of 1"


def test_outputs_with_no_record_get_one_warning_if_their_counts_are_out_of_order():
    nb = notebook(*(table() for _ in range(4)))
    for counts, first in {(1, 2, 5, 9): None, (1, 7, 3, 2): 2}.items():
        for cell, count in zip(nb.cells, counts, strict=True):
            cell.execution_count = count
        warnings = render("html", *nb.cells).warnings
        assert [it.cell + 1 for it in warnings] == ([first] if first else [])
    assert "the execution counts are out of order" in warnings[0].reason
    assert judged(recorded(nb)) == ([], [])


def test_a_changed_file_outdates_and_a_missing_one_is_noted_once(tmp_path, capsys):
    (data := tmp_path / "sales.csv").write_text("1")
    files = {"sales.csv": digest_of(str(tmp_path), "sales.csv"), "extra.csv": "absent"}
    nb = recorded(notebook(table(), md("<< a >>", a="1")), files)
    nbformat.write(nb, file := tmp_path / "a.ipynb")

    def told():
        status = main(["freeze", "--strict", str(file)])
        said = capsys.readouterr().err.splitlines()
        return status, [it.removeprefix(f"{file}: ") for it in said if it.startswith(f"{file}: ")][
            :2
        ]

    assert told() == (0, [])
    data.write_text("2")
    subjects = ("cell 2: << a >>: its value", "cell 1: its output")
    assert told() == (1, [f"{it} is outdated: sales.csv has changed" for it in subjects])
    with pytest.raises(ConversionException, match=r"sales\.csv has changed"):
        export("markdown", nb, folder=tmp_path, **STRICT)
    data.unlink()
    assert told() == (0, ["sales.csv: it is missing, so it was not checked for changes"])
    (tmp_path / "extra.csv").touch()
    assert judged(nb, tmp_path)[0] == ["its output is outdated: extra.csv has changed"]


def test_files_past_the_limit_share_one_note(tmp_path):
    nb = recorded(notebook(table()), {f"{number}.csv": "absent" for number in range(1005)})
    note = "some files were not checked: the limits are 1,000 files and 2 GB"
    assert judged(nb, tmp_path) == ([], [note])


def test_the_notebooks_own_copies_are_judged_by_their_content():
    holder = md("[a](attachment:e%CC%81%20a.csv)")
    holder["attachments"] = {"e%CC%81%20a.csv": {"text/csv": "YQ=="}}
    data = {"é a.csv": {"type": "text", "content": "b"}, "n": {"type": "json", "content": "[1.0]"}}
    files = {"attachment:é a.csv": digest("YQ==")[:16], "attachment:n": digest([1])[:16]}
    nb = recorded(notebook(holder, table(), nbscribe={"data": data}), files)
    assert judged(nb) == ([], [])
    without = notebook(*nb.cells)
    assert judged(without)[0] == ["its output is outdated: the notebook's copy of n has changed"]
    del nb.cells[0]
    assert judged(nb)[0] == ["its output is outdated: the notebook's copy of é a.csv has changed"]


@pytest.mark.parametrize(
    ("source", "is_stale"),
    [
        ("nbscribe.open('a.csv')", True),
        ('nbscribe.open("./a.csv", "r")', True),
        ("nbscribe.open(f'{name}.csv')", True),
        ("import nbscribe as ns; ns.open(name)", True),
        ("from nbscribe import data, open as read\nread('a.csv')", True),
        ("nbscribe.open('b.csv'); open('a.csv')", False),
        ("# nbscribe.open('a.csv')", False),
        ("nbscribe.open(name); nbscribe.data('a.csv', fetch)", False),
    ],
)
def test_a_copy_is_stale_only_if_the_code_opens_it(tmp_path, source, is_stale):
    nb = notebook(code(source), nbscribe={"data": {"a.csv": {"type": "bytes", "content": "YQ=="}}})
    assert judged(nb, tmp_path)[1] == []
    for content, count in (("a", 0), ("b", is_stale)):
        (tmp_path / "a.csv").write_text(content)
        assert len(judged(nb, tmp_path)[1]) == count


def test_a_stale_copy_reaches_the_terminal_and_fails_verify(tmp_path, capsys):
    reading = code("import nbscribe; n = nbscribe.open('data.csv', 'r').read()")
    file = str(save(tmp_path / "a.ipynb", reading, md("<< n >>")))
    (tmp_path / "data.csv").write_text("1")
    assert (main(["execute", "-q", file]), capsys.readouterr().err) == (0, "")
    (tmp_path / "data.csv").write_text("2")
    rendering = ["render", "-o", str(tmp_path / "a.html")]
    for command in (["execute"], rendering, [*rendering, "--execute"], ["verify"]):
        assert main([*command, "-q", file]) == (command == ["verify"])
        [line] = capsys.readouterr().err.splitlines()
        assert "cell 1: data.csv: the file differs" in line and "Attachments panel" in line


def test_a_captioned_cell_that_failed_is_refused_unless_it_is_meant_to():
    error = new_output("error", ename="KeyError", evalue="a", traceback=[])
    cell = code("#| label: tbl-a\n#| tbl-cap: Pay\nx", outputs=[error], execution_count=1)
    with pytest.raises(Refusal) as refusal:
        render("html", cell)
    assert [*map(str, refusal.value.problems)] == ["cell 1: the code of the table failed"]
    cell.source = "#| error: true\n" + cell.source
    assert "KeyError" in text_of(render("html", cell).content)


@pytest.mark.parametrize("command", ["render --draft", "render --execute", "freeze", "verify"])
def test_no_command_passes_over_a_conflict(tmp_path, capsys, command):
    file = save(tmp_path / "a.ipynb", code("open('ran', 'w')"), tagged(md(CONFLICT), "remove-cell"))
    assert (main([*command.split(), str(file)]), [*tmp_path.iterdir()]) == (1, [file])
    assert capsys.readouterr().err == f"{file}: cell 2: it has an unresolved merge conflict\n"


def test_nbconvert_keeps_a_conflict_only_in_a_notebook():
    nb = notebook(md(CONFLICT))
    for format in ("html", "markdown", "script"):
        with pytest.raises(ConversionException, match="cell 1: it has an unresolved merge"):
            export(format, nb)
    assert nbformat.reads(export("notebook", nb)[0], 4).cells[0].source == CONFLICT
