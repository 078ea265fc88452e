import json

import nbformat
from nbformat.v4 import new_code_cell as code
from reporting import md, run, save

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
    setup = """import ipywidgets, pandas as pd, random
df = pd.DataFrame({"x": [int(open("x").read()), *range(50)]})
noise = pd.Series([random.random() for _ in range(9)])"""
    prose = md("<< df.style >> << noise.plot() >> << object() >> << ipywidgets.IntSlider(3) >>")
    file = save(tmp_path / "a.ipynb", code(setup), prose)
    (tmp_path / "x").write_text("1204")
    assert main(["execute", "-q", str(file)]) == 0
    assert "image/png" in nbformat.read(file, 4).cells[1].attachments["<< noise.plot() >>"]
    assert main(["verify", str(file)]) == 0
    assert capsys.readouterr().err.endswith("all values hold\n")
    (tmp_path / "x").write_text("1311")
    assert main(["verify", "-q", str(file)]) == 1
    (line,) = capsys.readouterr().out.splitlines()
    assert "<< df.style >>: x 0 1204 1 0 " in line
    assert "... → x 0 1311 1 0 " in line
