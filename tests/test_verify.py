import json

import nbformat
from nbformat.v4 import new_code_cell as code
from nbformat.v4 import new_output
from rendering import shows
from reporting import PIXEL, md, notebook, recorded, run, save, tagged

from nbscribe.reports.cli import main


def test_lists_what_differs_fails_or_is_missing_and_writes_nothing(tmp_path):
    stored = {"total:,": "1,204", "same": "1", "1 / 0": "2"}
    prose = md("<< total:, >> << same >> << 1 / 0 >> << 'new' >> << total:, >>", **stored)
    file = save(tmp_path / "report.ipynb", code("total = 1311; same = 1"), prose)
    before = file.read_bytes()
    result = run(tmp_path, "nbscribe.launcher", "verify", "-q", "report.ipynb")
    assert (result.returncode, file.read_bytes(), [*tmp_path.iterdir()]) == (1, before, [file])
    assert result.stdout.splitlines() == [
        "report.ipynb: cell 2: << total:, >>: 1,204 → 1,311",
        "report.ipynb: cell 2: << 1 / 0 >>: ZeroDivisionError: division by zero",
        "report.ipynb: cell 2: << 'new' >>: (no stored value) → new",
    ]


def test_json_has_every_notebook_also_those_that_stop_or_cannot_be_read(tmp_path, capsys):
    cells = [code("pass"), md("<< 1 >>", **{"1": "2"}), code("1 / 0"), md("<< 3 >>")]
    stops = save(tmp_path / "a.ipynb", *cells)
    assert main(["verify", "--json", str(stops), str(tmp_path / "b.ipynb")]) == 66
    first, second = json.loads(capsys.readouterr().out)["notebooks"]
    assert first == {
        "path": str(stops),
        "ok": False,
        "error": "cell 3: 1 / 0: ZeroDivisionError: division by zero",
        "values": [
            {
                "cell": 2,
                "expression": "<< 1 >>",
                "status": "differs",
                "stored": "2",
                "computed": "1",
                "error": None,
            }
        ],
    }
    assert (second["ok"], second["error"]) == (False, "cannot read it: No such file or directory")


def test_figures_and_random_ids_raise_no_alarm_but_a_number_in_a_table_does(tmp_path, capsys):
    imports = code("import ipywidgets, pandas as pd, random")
    setup = """df = pd.DataFrame({"x": [int(open("x").read()), *range(50)]})"""
    draw = code("noise = pd.Series([random.random() for _ in range(9)])")
    prose = md("<< df.style >> << noise.plot() >> << object() >> << ipywidgets.IntSlider(3) >>")
    file = save(tmp_path / "a.ipynb", imports, code(setup), draw, prose)
    (tmp_path / "x").write_text("1204")
    assert main(["execute", "-q", str(file)]) == 0
    assert "image/png" in nbformat.read(file, 4).cells[3].attachments["<< noise.plot() >>"]
    assert main(["verify", str(file)]) == 0
    assert capsys.readouterr().err.endswith("all values hold\n")
    (tmp_path / "x").write_text("1311")
    assert main(["verify", "-q", str(file)]) == 1
    (line,) = capsys.readouterr().out.splitlines()
    assert "<< df.style >>: x 0 1204 1 0 " in line
    assert "... → x 0 1311 1 0 " in line


def verify(file, capsys, *flags):
    status = main(["verify", str(file), *flags])
    said = capsys.readouterr()
    return status, said.out.replace(f"{file}: ", ""), said.err


def test_tables_and_printed_text_are_compared_where_a_report_shows_them(tmp_path, capsys):
    cells = [
        code("import pandas as pd, sys, uuid; n = int(open('n').read())"),
        code("pd.DataFrame({'pay': [n]}).style"),
        code("print('n is', n)"),
        code("if n > 1: print('late')"),
        code("print(object(), uuid.uuid4(), uuid.uuid4().hex); print(n, file=sys.stderr)"),
        code("#| verify: false\nprint(n)"),
        tagged(code("print(n)"), "skip-verify"),
        tagged(md("<< n >>"), "skip-verify"),
        code("#| output: false\nprint(n)"),
        code("#| warning: true\nprint(n, file=sys.stderr)"),
    ]
    file = save(tmp_path / "a.ipynb", *cells)
    (tmp_path / "n").write_text("1")
    assert main(["execute", "-q", str(file)]) == 0
    assert verify(file, capsys, "-q") == (0, "", "")
    (tmp_path / "n").write_text("2")
    status, listed, _ = verify(file, capsys)
    assert status == 1
    assert listed.splitlines() == [
        "cell 2: its output: pay 0 1 → pay 0 2",
        "cell 3: its output: n is 1 → n is 2",
        'cell 4: its output: "" → late',
        "cell 10: its output: 1 → 2",
    ]
    [verdict] = json.loads(verify(file, capsys, "--json")[1])["notebooks"]
    assert (verdict["ok"], verdict["values"], len(verdict["outputs"])) == (False, [], 4)


def test_an_outdated_figure_fails_and_outdated_text_that_holds_is_noted(tmp_path, capsys):
    bundles = [{"text/plain": "1"}, {"image/png": PIXEL}]
    cells = [shows(bundle, source=f"display({bundle}, raw=True)") for bundle in bundles]
    nbformat.write(recorded(notebook(*cells), origin="other"), tmp_path / "a.ipynb")
    status, listed, said = verify(tmp_path / "a.ipynb", capsys)
    assert (status, listed[:30], listed.count("\n")) == (1, "cell 2: its output is outdated", 1)
    assert "cell 1: its output is outdated" in said


def test_what_was_scrubbed_is_not_compared_and_a_fresh_clone_is_told_what_to_do(tmp_path, capsys):
    printing = code("print(1); display('large')")
    status, _, said = verify(save(tmp_path / "a.ipynb", printing, md("<< 2 >>")), capsys)
    assert status == 1 and "In CI, check that it runs with `nbscribe execute`" in said
    printing.outputs = [new_output("stream", text="1\n")]
    file = save(tmp_path / "a.ipynb", printing, code("3"), md("<< 2 >>", **{"2": "2"}))
    assert verify(file, capsys, "-q") == (0, "", "")
