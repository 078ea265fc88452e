"""`nbscribe render`: its runs, parameters and rows."""

import shutil
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell as code
from rendering import needs_poppler, text_of
from reporting import md, needs, notebook, run, save

from nbscribe.reports.arguments import Failure
from nbscribe.reports.cli import main
from nbscribe.reports.publish import tools
from nbscribe.reports.publish.batch.filenames import FileNames
from nbscribe.reports.publish.batch.parameters import Parameters, WrongValue
from nbscribe.reports.publish.batch.rows import read_table

CODE_LIKE = "\"); stop('x') \\ {a} é\U0001f600"


def tagged(source, tag="parameters"):
    return code(source, metadata={"tags": [tag]})


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_it_runs_nothing_unless_asked_and_never_changes_the_notebook(tmp_path):
    caption = "#| label: fig-a\n#| fig-cap: Of << n >>\nn = 6; open('ran', 'w').close(); n"
    file = save(tmp_path / "a.ipynb", code(caption), md("<< n * 7 >>"))
    before = file.read_bytes()
    refused = run(tmp_path, "nbscribe.launcher", "render", "a.ipynb", "-o", "a.html")
    assert refused.returncode == 1
    assert "a.ipynb: cell 2: << n * 7 >>: it has no stored value" in refused.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["a.ipynb"]
    done = run(tmp_path, "nbscribe.launcher", "render", "a.ipynb", "-oa.html", "--execute", "-q")
    # Nor does the kernel warn of an unencrypted connection.
    assert (done.returncode, done.stderr) == (0, "")
    assert text_of(Path("a.html").read_bytes()) == "6 Figure 1: Of 6 42"
    assert file.read_bytes() == before


def test_a_captions_values_are_stored_verified_and_outdated_like_others(tmp_path, capsys):
    Path("n").write_text("1")
    file = save(tmp_path / "a.ipynb", code("#| fig-cap: Of << n >>\nn = open('n').read()"))
    assert main(["execute", "-q", "a.ipynb"]) == 0
    assert main(["render", "a.ipynb", "-o", "a.html"]) == 0
    Path("n").write_text("2")
    assert main(["verify", "-q", "a.ipynb"]) == 1
    assert "cell 1: << n >>: 1 \u2192 2" in capsys.readouterr().out
    file.write_text(file.read_text().replace(".read()", ".read(9)"))
    assert main(["render", "a.ipynb", "-o", "a.html"]) == 1
    assert "cell 1: << n >>: its value is outdated" in capsys.readouterr().err
    assert run(tmp_path, "nbscribe.launcher", "clean", "a.ipynb").returncode == 0
    assert nbformat.read(file, 4).cells[0].outputs == []


def test_it_reads_the_first_format_of_caption_values():
    sample = Path(__file__).parent / "fixtures/captions-v1/sample.ipynb"
    assert main(["render", str(sample), "-o", "a.html"]) == 0
    assert text_of(Path("a.html").read_bytes()) == "7 Figure 1: Of 7"


def test_without_the_extra_it_names_the_command(tmp_path, monkeypatch, capsys):
    save(tmp_path / "a.ipynb", md("Hi"))
    tools.find_pandoc.cache_clear()
    monkeypatch.setattr(tools, "find_spec", lambda name: None)
    assert main(["render", "a.ipynb"]) == 69
    assert "pip install '.[render]'" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o a.txt", "must end in .docx, .pdf or .html"),
        ("-o a.txt -o a.pdf", "must end in .docx, .pdf or .html"),
        ("--each a.csv -o {n}.pdf -o a.html", "as in -o 'out/{n}.html'"),
        ("-p regoin x", 'it has no parameter "regoin" (it has: n)'),
        ("-p n many", 'n: "many" is not a plain number'),
        ("--each a.csv -o a.pdf", "each row needs a file of its own"),
        ("--each a.csv -o {m}.pdf", "--output has {m}, which is no column"),
    ],
)
def test_wrong_usage(flags, message, tmp_path, capsys):
    save(tmp_path / "a.ipynb", tagged("n = 1"))
    Path("a.csv").write_text("n\n1\n2")
    assert main(["render", "a.ipynb", *flags.split()]) == 64
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(("flags", "name"), [("-p n 5", "5"), ("--each a.csv", "7")])
def test_one_run_gives_several_formats(flags, name, tmp_path):
    save(tmp_path / "a.ipynb", tagged("n = 1; print('ran', file=open('log', 'a'))"), md("<< n >>"))
    Path("a.csv").write_text("n\n7")
    assert main(["render", "a.ipynb", *flags.split(), "-o", "{n}.docx", "-o", "{n}.html"]) == 0
    word, page = (Path(f"{name}.{kind}").read_bytes() for kind in ("docx", "html"))
    assert (word[:2], page[:2], text_of(word), text_of(page)) == (b"PK", b"<!", name, name)
    assert Path("log").read_text() == "ran\n"


def test_no_format_is_written_if_one_is_refused(tmp_path, capsys):
    save(tmp_path / "a.ipynb", md("[<< missing >>]{.content-visible when-format=docx} Hi"))
    assert main(["render", "a.ipynb", "-o", "a.html", "-o", "a.docx"]) == 1
    assert [path.name for path in tmp_path.iterdir()] == ["a.ipynb"]
    assert main(["render", "a.ipynb", "-o", "a.html", "-o", "b.html"]) == 0
    assert capsys.readouterr().err.endswith("a.ipynb: wrote a.html\na.ipynb: wrote b.html\n")


def test_no_row_takes_the_file_that_another_has_under_another_pattern():
    by_a, by_b = FileNames.of([Path("{a}.pdf"), Path("{b}.pdf")])
    by_a.claim({"a": "x"}, 2)
    with pytest.raises(ValueError, match="is the file of row 2"):
        by_b.claim({"b": "x"}, 3)


def test_each_row_gets_a_report_and_a_bad_one_stops_no_other(tmp_path, capsys):
    cells = [tagged("name = 'a'\nn = 1\nyear = 0"), tagged("n = 9", "injected-parameters")]
    cells += [code("assert 'share' not in dir(); share = 10 // n")]
    save(tmp_path / "a.ipynb", *cells, md("<< name >> << share >> << year >>"))
    Path("a.csv").write_text("name,n,note\n007,2,\nzero,0,\n../up,5,\nZERO,1,\nword,x,\n")
    flags = ["--each", "a.csv", "-o", "out/{name}.html", "--jobs", "2", "-p", "year", "2024"]
    assert main(["render", "a.ipynb", *flags]) == 1
    written = {file.as_posix(): text_of(file.read_bytes()) for file in Path().rglob("*.html")}
    assert written == {"out/007.html": "007 5 2024", "out/-up.html": "../up 2 2024"}
    said = capsys.readouterr().err
    assert 'the column "note" is no parameter' in said
    assert "] 3/3" in said
    assert [line.removeprefix("a.ipynb: ")[:50] for line in said.splitlines()[-4:]] == [
        "wrote 2 of 5 reports",
        "row 3 failed: cell 3: assert 'share' not in dir();",
        "row 5 failed: out/ZERO.html is the file of row 3",
        'row 6 failed: n: "x" is not a plain number, as its',
    ]


@needs("R")
def test_parameters_in_r(tmp_path):
    cells = [tagged("id <- 'a' # text\nn = 1L\nok <- TRUE\nodd <- ''")]
    save(tmp_path / "a.ipynb", *cells, md("<< id >> << n + 1 >> << !ok >> << odd >>"), kernel="ir")
    flags = ["-p", "id", "007", "-p", "n", "007", "-p", "ok", "false", "-p", "odd", CODE_LIKE]
    assert main(["render", "a.ipynb", "-o", "a.html", *flags]) == 0
    assert text_of(Path("a.html").read_bytes()) == f"007 8 TRUE {CODE_LIKE}"


@pytest.mark.parametrize(
    ("default", "text", "value"),
    [
        ("x = ''", "007", "007"),
        ("x = ''", CODE_LIKE + "\nimport os", CODE_LIKE + "\nimport os"),
        ("x: str | None = None", "12", "12"),
        ("x = None", "007", "007"),
        ("x = None", "2.0", 2.0),
        ("x = None", "1.2.0", "1.2.0"),
        ("x: float = None", "2.50", 2.5),
        *(("x = None", text, WrongValue) for text in ("2.50", ".5", "+5", "1e3", "1,000")),
        ("x = len('')", "12", 12),
        ("y, x = 'a', 1", "12345678901234567890", 12345678901234567890),
        ("x = 1.0", "2", 2.0),
        ("x = 1", "2.5", 2.5),
        ("x = True", "FALSE", False),
        ("x = [1]", '["a"]', ["a"]),
        *(("x = 1", text, WrongValue) for text in ("", "1,234", "1,5", "nan", "1e999", "1+1")),
    ],
)
def test_a_value_gets_the_type_of_its_default(default, text, value):
    parameters, names = Parameters(notebook(tagged(default)), "python"), {}
    if value is WrongValue:
        with pytest.raises(WrongValue):
            parameters.code({"x": text})
    else:
        exec(parameters.code({"x": text})["x"], names)
        assert repr(names["x"]) == repr(value)


@pytest.mark.parametrize(
    "source",
    [
        "year = 2024\nprevious = year - 1",
        "year = 2024\nprevious = year - 1\nglobals().update(year=0)",
        "é = 'é'; year = 2024; previous = year - 1  # year = 0",
        "%env é=1\r\nyear = (\r\n  2024\r\n)  # A comment\r\nprevious = year - 1",
        "year, month = 2024, 1\nif month:\n    year += 1  # Fiscal\nprevious = year - 1",
    ],
)
def test_what_is_derived_from_a_parameter_follows_it(source):
    nb, names = notebook(tagged(source)), {}
    parameters = Parameters(nb, "python")
    parameters.apply(nb, parameters.code({"year": "2030"}))
    exec(nb.cells[0].source.replace("%env", "#"), names)
    assert (names["year"], names["previous"]) == (2030, 2029)


@needs("R")
def test_what_is_derived_from_a_parameter_follows_it_in_r(tmp_path):
    source = "a <- ')#'; year <- 2000 +  # (\n  sum(\n24)\nprevious = year - 1; b <- nchar(a)"
    save(tmp_path / "a.ipynb", tagged(source), md("<< previous >> << b >>"), kernel="ir")
    assert main(["render", "a.ipynb", "-o", "a.html", "-p", "year", "2030", "-p", "a", "x"]) == 0
    assert text_of(Path("a.html").read_bytes()) == "2029 1"


def test_each_parameter_is_set_in_its_own_cell_and_may_start_with_a_dash(tmp_path):
    cells = [tagged("boxes = 3"), code("cost = boxes * 10"), tagged("change = ''")]
    save(tmp_path / "a.ipynb", *cells, md("<< boxes >> boxes cost << cost >>, << change >>."))
    assert main(["render", "a.ipynb", "-p", "change", "-5%", "-p", "boxes", "7", "-oa.html"]) == 0
    assert text_of(Path("a.html").read_bytes()) == "7 boxes cost 70, -5%."
    assert main(["render", "a.ipynb", "-p", "change", "--draft", "-oa.html"]) == 64


def test_parameters_that_a_run_would_skip_are_refused():
    with pytest.raises(Failure, match="a run skips its cell"):
        Parameters(notebook(tagged("#| eval: false\nx = 1")), "python")


def test_a_decimal_comma_is_read_unless_it_may_mark_thousands():
    parameters = Parameters(notebook(tagged("x = 1.0")), "python")
    assert parameters.code({"x": "0,125"}, has_decimal_comma=True) == {"x": "x = 0.125"}
    with pytest.raises(WrongValue, match="thousands"):
        parameters.code({"x": "1.234"}, has_decimal_comma=True)


@pytest.mark.parametrize(
    "content",
    [
        "\ufeffregion,id\r\nSüd,007\r\n,\r\n".encode(),
        "Regions 2024;\r\n;\r\nRegion ; ID\r\nSüd;007\r\n".encode("cp1252"),
        "region\tid\rSüd\t007\r".encode("utf-16"),
        'sep=;\nregion;id;\n"Süd";="007";'.encode(),
    ],
)
def test_tables_as_spreadsheets_save_them(content):
    Path("a.csv").write_bytes(content)
    [row] = read_table(Path("a.csv"), ["region", "id"]).rows
    assert (row.texts, row.defect) == ({"region": "Süd", "id": "007"}, None)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "it is empty"),
        (b"a\n", "it has no rows"),
        (b"b\n1", "no column is named after a parameter"),
        (b"a,A\n1,2", 'two columns named "a"'),
        (b'a\n"1\n2', "row 2 has a misplaced quotation mark"),
        (b"PK\x03\x04", "it is a workbook"),
    ],
)
def test_a_table_that_cannot_be_read_says_why(content, message):
    Path("a.csv").write_bytes(content)
    with pytest.raises(Failure, match=message):
        read_table(Path("a.csv"), ["a"])


def test_no_row_leaves_the_output_folder(tmp_path):
    Path("out").mkdir()
    Path("out/link").symlink_to(tmp_path)
    names = FileNames(Path("out/{a}/report.pdf"))
    assert names.claim({"a": "/etc"}) == Path("out/-etc/report.pdf")
    for name in ("..", "", "link"):
        with pytest.raises(ValueError, match=r"cannot be part|leads out of"):
            names.claim({"a": name})


@needs_poppler
def test_the_example(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "examples/report", tmp_path, dirs_exist_ok=True)
    assert main(["render", "report.ipynb", "-p", "region", "South", "-o", "{region}.pdf"]) == 0
    text = text_of(Path("South.pdf").read_bytes())
    assert "Figure 1: Monthly sales in the South" in text
    assert "(Knuth 1984)" in text
