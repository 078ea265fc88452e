import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell
from reporting import PIXEL, notebook, save, stored, texts

from nbscribe.reports.cli import main
from nbscribe.reports.importing.convert import convert


def converted(source, **metadata):
    cell = new_markdown_cell(source, metadata=metadata)
    return convert(notebook(cell)).cells.get(0, cell)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("{{a}}, {{ b }} and {{ d['k'] }}", "<< a >>, << b >> and << d['k'] >>"),
        ("{eval}`x` {eval}``y`` `{python} z` `{r} w`", "<< x >> << y >> << z >> << w >>"),
        ("{{ a >> 1 }}", "<< (a >> 1) >>"),
        (r"$y = {{a}}x + \frac{ {{a}} }{2}$", r"$y = << a >>x + \frac{ << a >> }{2}$"),
        (r"$\frac{{{a}}}{2}$", r"$\frac{<< a >>}{2}$"),
        ("| h |\n|---|\n| {{ a }} |", "| h |\n|---|\n| << a >> |"),
    ],
)
def test_converts(source, expected):
    assert converted(source, variables={"a": "1"}).source == expected


@pytest.mark.parametrize(
    "source",
    [
        r"$\frac{{a}}{b}$ and \frac{{a}}{b}",
        r"$\frac{b}{{a}}$, $\sqrt[3]{{a}}$, $x^{{n}}$, ${{a}+{b}}$",
        r"$${{\rm d}} x$$",
        "`{{ a }}` and ``{eval}`x` `` and `` `{python} x` ``",
        "```\n{{ a }} {eval}`x`\n```\n\n    {{ a }}",
        "```{python}\nx\n```",
        "The `{eval}` role is `new`",
        "<code>{{ a }}</code> <!-- {{ a }} --> [x]({{a}})",
        "{{< video x >}} {{ }} \\{{ a }}",
        "<< f'{{a}}' >>",
        "<{{ a }}",
    ],
)
def test_leaves_alone(source):
    assert converted(source, variables={"a": "1"}).source == source


def test_moves_classic_values():
    variables = {
        " a ": "1 &lt; 2",
        "b": {},
        "c": f'<img src="data:image/png;base64,{PIXEL}"/>',
        "d": "<b>x</b>",
        "e": "$$x^2$$",
        "f": "<p>text</p>\n",
        "unused": "kept",
    }
    cell = converted("{{ a }} {{b}} {{c}} {{d}} {{e}} {{f}}", variables=variables, tags=["t"])
    assert cell.attachments == {
        "<< a >>": stored("1 < 2"),
        "<< c >>": stored({"image/png": PIXEL, "text/plain": "image"}),
        "<< d >>": stored({"text/html": "<b>x</b>", "text/plain": "x"}),
        "<< e >>": stored({"text/latex": "$$x^2$$", "text/plain": "$$x^2$$"}),
        "<< f >>": stored("text"),
    }
    assert cell.metadata == {"variables": {"unused": "kept"}, "tags": ["t"]}


def test_moves_replies():
    results = {
        "a": {"status": "ok", "data": {"text/plain": "'it\\'s'"}, "metadata": {}},
        "b": {"status": "ok", "data": {"text/plain": ["1\n", "2"], "text/html": "<i>"}},
        "c": {"status": "error", "ename": "NameError", "evalue": "c", "traceback": []},
        "d": None,
    }
    replies = [{"expression": name, "result": result} for name, result in results.items()]
    cell = converted("{eval}`a` `{python} b` {eval}`c` {eval}`d`", user_expressions=replies)
    assert texts(cell) == {"a": "it's", "b": "1\n2", "c": "NameError"}
    assert (cell.attachments["<< b >>"]["text/html"], cell.metadata) == ("<i>", {})


@pytest.mark.parametrize("junk", [None, 7, "text", [7, {}], {"a": 7}])
def test_keeps_metadata_that_it_cannot_read(junk):
    cell = converted("{{ a }} {eval}`b`", variables=junk, user_expressions=junk)
    assert cell.source == "<< a >> << b >>"
    assert cell.metadata == {"variables": junk, "user_expressions": junk}


def test_the_command_lists_converts_and_is_done(tmp_path, capsys):
    cell = new_markdown_cell("{{ a }} {{b}}", metadata={"variables": {" a ": "1"}})
    file = save(tmp_path / "a.ipynb", new_code_cell("f'{{ a }}'"), cell)
    file.chmod(0o640)
    before, mode = file.read_bytes(), file.stat().st_mode
    assert (main(["import", "--dry-run", str(file)]), file.read_bytes()) == (0, before)
    assert capsys.readouterr().out.splitlines() == [
        f"{file}: cell 2: {{{{ a }}}} -> << a >>",
        f"{file}: cell 2: {{{{b}}}} -> << b >> (no stored value)",
    ]
    assert main(["import", str(file)]) == 0
    nb = nbformat.read(file, 4)
    nbformat.validate(nb)
    assert [cell.source for cell in nb.cells] == ["f'{{ a }}'", "<< a >> << b >>"]
    assert (texts(nb.cells[1]), file.stat().st_mode) == ({"a": "1"}, mode)
    assert convert(nb).changes == []


def test_braces_without_the_metadata_need_a_flag(tmp_path, capsys):
    file = save(tmp_path / "a.ipynb", new_markdown_cell("Jinja writes {{ name }}"))
    before = file.read_bytes()
    assert (main(["import", str(file)]), file.read_bytes()) == (0, before)
    assert "use --all-braces" in capsys.readouterr().err
    assert main(["import", "--all-braces", str(file)]) == 0
    assert nbformat.read(file, 4).cells[0].source == "Jinja writes << name >>"


def test_refuses_where_expressions_are_off(tmp_path, capsys):
    file = save(
        tmp_path / "a.ipynb", new_markdown_cell("{eval}`a`"), nbscribe={"expressions": False}
    )
    assert main(["import", str(file)]) == 1
    assert "expressions are turned off" in capsys.readouterr().err
