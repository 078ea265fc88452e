import nbformat
from bs4 import BeautifulSoup
from nbconvert import HTMLExporter
from reporting import PIXEL, TABLE, md, save, words

from nbscribe.reports.cli import main


def test_a_frozen_copy_needs_no_nbscribe(tmp_path):
    cell = md(
        "# << n >>\n\n$<< n >>$ << p >> << h >> ![](attachment:own.png)\n\n<< t >>",
        n="1.5",
        p={"image/png": PIXEL},
        h={"text/html": f'<img src="data:image/png;base64,{PIXEL}">'},
        t={"text/html": TABLE},
    )
    cell.attachments["own.png"] = {"image/png": PIXEL}
    file = save(tmp_path / "a.ipynb", cell)
    before = file.read_bytes()
    assert (main(["freeze", str(file)]), file.read_bytes()) == (0, before)
    frozen = nbformat.read(tmp_path / "a.frozen.ipynb", 4)
    nbformat.validate(frozen)
    _, name = sorted(frozen.cells[0].attachments)
    assert frozen.cells[0].attachments == {key: {"image/png": PIXEL} for key in ("own.png", name)}
    assert frozen.cells[0].source == (
        '# 1.5<span id="&lt;&lt;-n-&gt;&gt;"></span>'
        f'\n\n${{1.5}}$ ![p](attachment:{name}) <img src="attachment:{name}"/> '
        "![](attachment:own.png)\n\n| region | total |\n| --: | --: |\n| N&#124;\\*a\\* | 41.5 |"
    )
    stock = HTMLExporter(template_name="basic").from_notebook_node(frozen)[0]
    assert [words(td) for td in BeautifulSoup(stock, "html.parser")("td")] == ["N|*a*", "41.5"]


def test_never_replaces_the_original(tmp_path):
    file = save(tmp_path / "a.ipynb", md("<< a >>", a="1"))
    before = file.read_bytes()
    (tmp_path / "a.frozen.ipynb").hardlink_to(file)
    assert main(["freeze", str(file), "-o", str(file)]) == 64
    assert (main(["freeze", str(file)]), file.read_bytes()) == (64, before)


def test_a_missing_value_warns_or_fails(tmp_path, capsys):
    file = save(tmp_path / "a.ipynb", md("<< a >>"))
    assert main(["freeze", "--strict", str(file)]) == 1
    assert list(tmp_path.iterdir()) == [file]
    capsys.readouterr()
    assert main(["freeze", str(file)]) == 0
    assert "cell 1: << a >>: it has no stored value" in capsys.readouterr().err
    assert nbformat.read(tmp_path / "a.frozen.ipynb", 4).cells[0].source == "&lt;&lt; a &gt;&gt;"


def test_one_bad_file_does_not_stop_the_others(tmp_path):
    file = save(tmp_path / "a.ipynb", md("<< é >>", é="ü"))
    file.write_text(file.read_text(encoding="utf-8"), encoding="utf-16")
    assert main(["freeze", str(tmp_path / "missing.ipynb"), str(file)]) == 66
    assert nbformat.read(tmp_path / "a.frozen.ipynb", 4).cells[0].source == "ü"
