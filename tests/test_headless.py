import json

import nbformat
import pytest
from conftest import load_cases
from nbformat.v4 import new_code_cell as code
from reporting import export, md, needs, notebook, page, run, save, texts, words

from nbscribe.reports.cli import main

EXECUTE = {"ExecutePreprocessor": {"enabled": True}}


def execute(file, *flags):
    status = main(["execute", str(file), *map(str, flags)])
    return status, nbformat.read(file, 4)


def test_runs_in_document_order_and_rebuilds_the_same_bytes(tmp_path):
    file = save(
        tmp_path / "a.ipynb",
        code("import os; a = 1"),
        md("<< a >> << os.environ['NBSCRIBE_NOTEBOOK'] >> << os.getcwd() >>", a="old", gone="old"),
        code("a = 2; print(a)"),
        md("<< a >> << a >> << a / 3:.2f >>"),
        date="6 Jun 2024",
    )
    before = nbformat.read(file, 4)
    result = run(tmp_path, "nbscribe.launcher", "execute", "a.ipynb")
    assert result.returncode == 0, result.stderr
    assert "a.ipynb: running cell 4 of 4 (expressions)" in result.stderr
    first = file.read_bytes()
    status, nb = execute(file)
    assert (status, file.read_bytes()) == (0, first)
    nbformat.validate(nb)
    assert sorted(texts(nb.cells[1]).values()) == [str(tmp_path), str(file), "1"]
    assert texts(nb.cells[3]) == {"a": "2", "a / 3:.2f": "0.67"}
    assert (nb.cells[2].execution_count, nb.cells[2].outputs[0].text) == (2, "2\n")
    assert [nb.metadata, *(cell.metadata for cell in nb.cells)] == [before.metadata, {}, {}, {}, {}]


def test_gives_the_values_of_the_shared_cases(tmp_path):
    shared = load_cases("python-values.json")
    cells = [md(f"<< {case['expression']} >>") for case in shared["values"]]
    _, nb = execute(save(tmp_path / "a.ipynb", code(shared["setup"]), *cells), "-q")
    assert [texts(cell) for cell in nb.cells[1:]] == [
        {case["expression"]: case["shown"]} for case in shared["values"]
    ]


def test_a_failing_expression_is_named_and_stored(tmp_path, capsys):
    file = save(tmp_path / "a.ipynb", md("<< 1 / 0 >> << 'x' * 2000 >>"), md("<< 2 >>"))
    status, nb = execute(file, "--quiet", "--max-value-size=0.001")
    assert (status, texts(nb.cells[1])) == (1, {"2": "2"})
    assert capsys.readouterr().err.splitlines() == [
        f"{file}: cell 1: << 1 / 0 >>: ZeroDivisionError: division by zero",
        f"{file}: cell 1: << 'x' * 2000 >>: the value takes 2,055 bytes, and the limit is 1,000",
    ]


def test_a_failing_cell_stops_the_run_and_leaves_no_old_value(tmp_path, capsys):
    cells = [code("0"), md("<< 1 >>"), code("oops"), md("<< a >>", a="old")]
    file = save(tmp_path / "a.ipynb", *cells)
    before = file.read_bytes()
    assert (execute(file)[0], file.read_bytes()) == (1, before)
    assert "cell 3: oops: NameError: name 'oops' is not defined" in capsys.readouterr().err
    assert execute(file, "-o", tmp_path / "b.ipynb")[0] == 1
    partial = nbformat.read(tmp_path / "b.ipynb", 4)
    assert [texts(cell) for cell in partial.cells] == [{}, {"1": "1"}, {}, {}]
    status, nb = execute(file, "--allow-errors")
    assert (status, texts(nb.cells[3])) == (0, {"a": "NameError"})


@pytest.mark.parametrize(
    ("expression", "timeout", "reason"),
    [
        ("__import__('time').sleep(600)", 1, "timed out after 1 s"),
        ("__import__('os')._exit(1)", 0, "the kernel died"),
    ],
)
def test_an_expression_that_never_answers(tmp_path, capsys, expression, timeout, reason):
    file = save(tmp_path / "a.ipynb", md(f"<< {expression} >>"))
    assert execute(file, "--timeout", timeout)[0] == 1
    assert f"cell 1: << {expression} >>: {reason}" in capsys.readouterr().err


def test_keeps_a_file_that_changed_during_the_run(tmp_path):
    file = save(
        tmp_path / "a.ipynb", md("<< __import__('pathlib').Path('a.ipynb').write_text('x') >>")
    )
    assert (main(["execute", str(file)]), file.read_text()) == (73, "x")
    assert [*texts(nbformat.read(tmp_path / "a.executed.ipynb", 4).cells[0]).values()] == ["1"]


def test_embeds_data_and_respects_expressions_being_off(tmp_path):
    cells = [code("import nbscribe; nbscribe.data('n', lambda: 'text')"), md("<< oui >>")]
    status, nb = execute(save(tmp_path / "a.ipynb", *cells, nbscribe={"expressions": False}))
    assert (status, texts(nb.cells[1])) == (0, {})
    assert nb.metadata.nbscribe.data == {"n": {"type": "text", "content": "text"}}


@needs("R")
def test_r(tmp_path):
    cells = [
        code("df <- data.frame(x = 1:2)"),
        md('<< mean(df$x) >> << "a" >> << 1:3 >> << nope >>'),
        code("df$x <- 5"),
        md("<< mean(df$x) >>"),
    ]
    status, nb = execute(save(tmp_path / "a.ipynb", *cells, kernel="ir"))
    assert texts(nb.cells[1]) == {
        "mean(df$x)": "1.5",
        '"a"': "a",
        "1:3": "1, 2, 3",
        "nope": "Error",
    }
    assert (status, texts(nb.cells[3])) == (1, {"mean(df$x)": "5"})


@needs("R")
def test_r_shows_a_number_that_ends_in_full(tmp_path):
    shown = {
        "round(1234567.891, 2)": "1234567.89",
        "round(123456789012.341, 2)": "123456789012.34",
        "100000": "100000",
        "100000L": "100000",
        "0.1 + 0.2": "0.3",
        "1 / 3": "0.3333333",
        "1e-4": "0.0001",
        "1e-20": "1e-20",
        "c(0, NA, -Inf)": "0, NA, -Inf",
        'as.Date("2024-06-06")': "2024-06-06",
    }
    cell = md(" ".join(f"<< {each} >>" for each in shown))
    assert texts(execute(save(tmp_path / "a.ipynb", cell, kernel="ir"))[1].cells[0]) == shown


@needs("R")
def test_r_asks_the_device_whether_it_has_drawn(tmp_path):
    # As on Windows, where the file is there before the first page.
    eager = "trace(grDevices::png, exit = quote(file.create(filename)), print = FALSE)"
    expressions = ["6 * 7", "{par(mar = rep(1, 4)); 5}", "plot(1:3)", "grid::grid.rect()"]
    cells = [code(eager), md(" ".join(f"<< {each} >>" for each in expressions))]
    _, nb = execute(save(tmp_path / "a.ipynb", *cells, kernel="ir"))
    assert texts(nb.cells[1]) == dict(zip(expressions, ["42", "5", "plot", "plot"], strict=True))


def test_bash(tmp_path, capsys):
    cells = [code("a=1"), md("<< $a >> << false >> << true >> << expr $a + 1 >>", true="kept")]
    status, nb = execute(save(tmp_path / "a.ipynb", *cells, kernel="bash"))
    assert texts(nb.cells[1]) == {"$a": "1", "false": "Error", "true": "kept", "expr $a + 1": "2"}
    assert status == 1
    assert "<< true >>: the kernel gave no value" in capsys.readouterr().err


def test_nbconvert_execute_gives_fresh_values(tmp_path):
    file = save(
        tmp_path / "a.ipynb",
        code("import os; a = 'new'"),
        md("<< a >>, << b >>, << os.environ['NBSCRIBE_NOTEBOOK'][-7:] >>", a="old", b="old"),
    )
    result = run(tmp_path, "nbconvert", "--execute", "--to=markdown", "--stdout", file)
    assert "new, &lt;&lt; b &gt;&gt;, a.ipynb" in result.stdout
    assert "cell 2: << b >>: NameError" in result.stderr


def test_nbconvert_execute_stores_values_in_a_notebook(caplog):
    nb = notebook(code("a = 1"), md("<< a >> << b >>", a="old"), code("a"))
    result = nbformat.reads(export("notebook", nb, **EXECUTE)[0], 4)
    assert result.cells[1].source == "<< a >> << b >>"
    assert texts(result.cells[1]) == {"a": "1", "b": "NameError"}
    assert result.cells[2].execution_count == 2
    hint = 'If code below defines it, give this cell the tag "evaluate-last"'
    assert f"report: cell 2: << b >>: NameError: name 'b' is not defined. {hint}" in caplog.messages


def test_a_runner_among_the_users_preprocessors():
    nb = notebook(md("<< 1 + 1 >>", **{"1 + 1": "old"}))
    listed = {"preprocessors": ["nbconvert.preprocessors.ExecutePreprocessor"]}
    markdown, resources = export("markdown", nb, Exporter=listed)
    assert (markdown.strip(), resources["outputs"]) == ("2", {})


def test_the_papermill_recipe(tmp_path):
    parameters = code("year = 2000", metadata={"tags": ["parameters"]})
    language = {"language_info": {"name": "python"}}
    save(tmp_path / "in.ipynb", parameters, md("In << year >>", year="2000"), **language)
    arguments = ["--prepare-only", "-p", "year", "2024", "in.ipynb", "out.ipynb"]
    run(tmp_path, "papermill", *arguments, check=True)
    status, nb = execute(tmp_path / "out.ipynb")
    assert (status, words(page(nb).select_one(".text_cell"))) == (0, "In 2024")


def test_names_a_missing_kernel(tmp_path, capsys):
    assert execute(save(tmp_path / "a.ipynb", kernel="nope"))[0] == 69
    assert 'no kernel is named "nope"' in capsys.readouterr().err


@pytest.mark.parametrize("command", ["execute", "freeze", "import"])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ('{"cells": [', "cut short at line 1"),
        ('{\n<<<<<<< HEAD\n"cells": []}', "merge conflict at line 2"),
        ("version https://git-lfs.github.com/spec/v1", "Git LFS pointer"),
        ("[" * 100_000, "nested too deeply"),
        ('{"nbformat": 3}', "notebook format 3"),
        (json.dumps({"nbformat": 4, "metadata": {}, "cells": [{}]}), "cell 1 has no valid"),
    ],
    ids=lambda text: text[:20],
)
def test_names_what_is_wrong_with_a_file(tmp_path, capsys, command, content, message):
    (tmp_path / "a.ipynb").write_text(content)
    assert main([command, str(tmp_path / "a.ipynb")]) == 65
    assert message in capsys.readouterr().err
    assert [file.read_text() for file in tmp_path.iterdir()] == [content]


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["execute"], 64),
        (["execute", "a", "--timeout=-1"], 64),
        (["freeze", "a", "b", "-o", "c"], 64),
        (["import", "missing.ipynb"], 66),
        (["freeze", "--help"], 0),
    ],
)
def test_exit_codes(arguments, status):
    assert main(arguments) == status
