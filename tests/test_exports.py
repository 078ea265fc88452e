import base64
import subprocess

import nbformat
import pytest
from bs4 import BeautifulSoup
from docutils.core import publish_doctree
from markdown_it import MarkdownIt
from nbconvert import get_exporter
from nbconvert.utils.exceptions import ConversionException
from nbformat.v4 import new_code_cell
from reporting import (
    PIXEL,
    SVG,
    TABLE,
    export,
    md,
    needs,
    notebook,
    page,
    run,
    save,
    words,
)

HOSTILE = [
    "*a* _b_ `c` ~~d~~ [e](f) ![g](h) <i>j</i> &amp; k|l",
    r"$5 and $6, \(x\) \\(y\\) \input{z} 50% #1 ^ {}",
    'a--b "c" ... @d http://e.f www.g.h',
    "1. no list",
    "- no list",
    "# no heading",
    "> no quote",
    "---",
    ".. raw:: html",
    "<< a >>",
]
ERROR = {"error": {"name": "NameError", "message": "no b", "traceback": []}}


def hostile_notebook():
    values = {f"v{number}": text for number, text in enumerate(HOSTILE)}
    return notebook(md("\n\n".join(f"<< {name} >>" for name in values), **values))


def rich_notebook():
    return notebook(
        md(
            "# Total << n >>\n\nSo $ y = << n >>x $ and << f >>.\n\n"
            "- Before << t >> after\n\n<< p >>\n\n<< s >>",
            n="1,234.5",
            f={"text/latex": r"$\displaystyle \sqrt{z}$", "text/plain": "sqrt(z)"},
            t={"text/html": TABLE, "text/plain": "plain table"},
            p={"image/png": PIXEL, "text/plain": "<Figure>"},
            s={"image/svg+xml": SVG, "text/plain": "<SVG>"},
        )
    )


def test_text_stays_text_in_html():
    paragraphs = page(hostile_notebook()).select(".text_cell_render > *")
    assert [words(paragraph) for paragraph in paragraphs] == HOSTILE
    assert {tag.name for p in paragraphs for tag in [p, *p.find_all()]} == {"p", "span"}
    # MathJax finds its delimiters in runs of text.
    assert not [text for text in paragraphs[1].strings if len(text) > 1 and {*text} & {*"$\\"}]


def test_text_stays_text_in_markdown():
    markdown, _ = export("markdown", hostile_notebook())
    html = MarkdownIt("js-default", {"html": True}).render(markdown)
    body = BeautifulSoup(html, "html.parser")
    assert [words(paragraph) for paragraph in body.select("p")] == HOSTILE
    assert {tag.name for tag in body.find_all()} == {"p", "span"}


@needs("pandoc")
def test_text_stays_text_in_rst():
    document = publish_doctree(export("rst", hostile_notebook())[0])
    assert [" ".join(node.astext().split()) for node in document] == HOSTILE
    assert {node.tagname for node in document} == {"paragraph"}


@needs("pandoc", "xelatex", "pdftotext", "pdfimages", "rsvg-convert")
def test_pdf_shows_text_tables_and_images(tmp_path):
    lines = md("<< s >>", s="first\nsecond")
    save(tmp_path / "my report.ipynb", *rich_notebook().cells, *hostile_notebook().cells, lines)
    result = run(
        tmp_path, "nbconvert", "--to=pdf", "--PDFExporter.latex_count=1", "my report.ipynb"
    )
    assert result.returncode == 0, result.stderr
    assert sorted(file.name for file in tmp_path.iterdir()) == ["my report.ipynb", "my report.pdf"]

    def poppler(*command):
        return subprocess.check_output(command, cwd=tmp_path, encoding="utf-8")

    text = poppler("pdftotext", "-layout", "my report.pdf", "-")
    shown = [" ".join(line.split()) for line in text.splitlines()]
    assert {"region total", "N|*a* 41.5", "first", "second", "1 Total 1,234.5"} <= set(shown)
    assert [text for text in HOSTILE if text not in shown] == []
    assert " image " in poppler("pdfimages", "-list", "my report.pdf")


@pytest.mark.parametrize("format", ["html", "slides"])
def test_rich_values_in_html(format):
    html, resources = export(format, rich_notebook())
    body = BeautifulSoup(html[html.index("<body") :], "html.parser")
    assert words(body.h1) == "Total 1,234.5"
    assert words(body.p) == r"So $ y = {1{,}234.5}x $ and $\sqrt{z}$."
    assert [words(cell) for cell in body.select("li table td")] == ["N|*a*", "41.5"]
    assert [words(p) for p in body.select("li > p")] == ["Before", "after"]
    assert [image["src"] for image in body.select("img")] == [
        f"data:image/png;base64,{PIXEL}",
        f"data:image/svg+xml;base64,{base64.b64encode(SVG.encode()).decode()}",
    ]
    assert not resources.get("outputs")


@needs("pandoc", "rsvg-convert")
@pytest.mark.parametrize(
    ("format", "expected", "extensions"),
    [
        ("markdown", ["{1{,}234.5}x", "  | region | total |", "![p](my%20files/"], ["png", "svg"]),
        ("latex", [r"\(y = {1{,}234.5}x\)", "longtable}[", "graphics{my files/"], ["pdf", "png"]),
        (
            "rst",
            [":math:`y = {1{,}234.5}x`", "region total", r"image:: my\ files/"],
            ["png", "svg"],
        ),
    ],
)
def test_rich_values_in_files(format, expected, extensions):
    text, resources = export(format, rich_notebook())
    assert [part for part in expected if part not in text] == []
    assert "color: red" not in text
    assert sorted(name[-3:] for name in resources["outputs"]) == extensions
    assert all(name.removeprefix("my files/") in text for name in resources["outputs"])


@pytest.mark.parametrize(
    ("source", "selector", "expected"),
    [
        ("<< n >>. Next", "p", "3. Next"),
        ("[a]<< brackets >>", "p", "[a](b)"),
        ("**<< empty >>**", "p > strong", ""),
        ("| h |\n|---|\n| << bar >> |", "td", "a|b"),
        ("| h |\n|---|\n| $<< bar >>$ |", "td", r"${\text{a}{\vert }\text{b}}$"),
        ("<div>\n<< star >> $<< tag >>$\n</div>", "div div", r"*a* ${{<}\text{b}{>}}$"),
        ("> Quote << t >> end", "blockquote td", "N|*a*"),
        ("*See << t >> here*", "em td", "N|*a*"),
        ("Mid << list >> end", "ul", "one two"),
        ("<< html >>!", "p > b", "a*b*c"),
        ("`<< n >>` \\<< n >>", "p", "<< n >> << n >>"),
    ],
)
def test_values_fit_their_place(source, selector, expected):
    cell = md(
        source,
        n="3",
        brackets="(b)",
        empty="",
        bar="a|b",
        star="*a*",
        tag="<b>",
        t={"text/html": TABLE},
        list={"text/markdown": "- one\n- two"},
        html={"text/html": "<b>a*b*c</b>"},
    )
    body = page(notebook(cell)).select_one(".text_cell_render")
    assert words(body.select_one(selector)) == expected


def test_stored_html_obeys_the_sanitize_option():
    html = '<script>if (a < b) {\n\n  go(a*b*c)\n}</script><span onclick="x()">shown</span>'
    nb = notebook(md("See << a >>", a={"text/html": html}))
    assert page(nb).script.string == "if (a < b) {\n  go(a*b*c)\n}"
    clean = page(nb, HTMLExporter={"sanitize_html": True})
    assert clean.select("script, [onclick]") == []
    assert "shown" in [span.string for span in clean.select("span")]
    listed = page(nb, Exporter={"preprocessors": ["nbconvert.preprocessors.sanitize.SanitizeHTML"]})
    assert listed.select("script, [onclick]") == []


def test_missing_and_failed_values_show_their_source(caplog):
    hidden = new_code_cell(metadata={"tags": ["hide"]})
    cell = md("<< a >>, << b >>, << c >>, << d >>, $<< a >>$", b=ERROR, c="", d={"image/png": "?"})
    cell.attachments["<< c >>"]["application/vnd.nbscribe.value+json"]["version"] = 2
    nb = notebook(hidden, cell)
    shown = words(page(nb, TagRemovePreprocessor={"remove_cell_tags": ["hide"]}))
    assert shown == r"<< a >>, << b >>, << c >>, << d >>, ${{<}{<}\text{ a }{>}{>}}$"
    assert caplog.messages == [
        "report: cell 2: << a >>: it has no stored value",
        "report: cell 2: << b >>: NameError: no b",
        "report: cell 2: << c >>: its value is damaged or from a newer nbscribe",
        "report: cell 2: << d >>: its image is damaged",
    ]
    with pytest.raises(ConversionException, match="cell 2: << b >>: NameError"):
        page(nb, InlineValuesPreprocessor={"strict": True})


def test_a_notebook_export_keeps_expressions_and_values():
    nb = rich_notebook()
    nb.metadata.date = "2024-06-06T10:00"
    assert nbformat.reads(export("notebook", nb)[0], 4) == nb


def test_expressions_can_be_turned_off(caplog):
    nb = notebook(md("Il dit << a >>", a="1"), nbscribe={"expressions": False})
    markdown, resources = export("markdown", nb)
    assert (markdown.strip(), resources["outputs"], caplog.messages) == ("Il dit << a >>", {}, [])


@needs("pandoc")
@pytest.mark.parametrize("format", ["html", "markdown", "rst", "python"])
def test_other_notebooks_export_as_without_nbscribe(format):
    nb = notebook(md("# A\n\n$x$ and `<< y >>`"), new_code_cell("1"), md("## B"))
    resources = {"metadata": {"name": "report"}}
    assert export(format, nb)[0] == get_exporter(format)().from_notebook_node(nb, resources)[0]


def test_attached_files_can_be_downloaded_from_html():
    cell = md("[the data](attachment:a%20b.html)")
    cell["attachments"] = {"a b.html": {"text/html": "PGI+"}}
    assert page(notebook(cell)).select_one("a[download]").attrs == {
        "download": "a b.html",
        "href": "data:application/octet-stream;base64,PGI+",
    }


def test_the_command_needs_no_configuration_and_keeps_the_users(tmp_path):
    (tmp_path / "shout.py").write_text(
        "def shout(nb, resources):\n"
        "    nb.cells[0].source = nb.cells[0].source.upper()\n"
        "    return nb, resources\n"
    )
    (tmp_path / "mine.py").write_text("c.Exporter.preprocessors = ['shout.shout']")
    save(tmp_path / "a.ipynb", md("a is << a >>", a="one"), new_code_cell("open('ran', 'w')"))
    env = {"PYTHONDONTWRITEBYTECODE": "1"}
    result = run(tmp_path, "nbconvert", "--to=markdown", "--config=mine.py", "a.ipynb", env=env)
    assert result.returncode == 0, result.stderr
    assert (tmp_path / "a.md").read_text().startswith("A IS ONE\n")
    assert {file.name for file in tmp_path.iterdir()} == {"a.ipynb", "a.md", "mine.py", "shout.py"}


def test_the_hook_joins_a_users_jupyter_config_and_is_no_format(tmp_path):
    (tmp_path / "jupyter_config.py").write_text("c.TemplateExporter.exclude_input = True")
    save(tmp_path / "a.ipynb", md("a is << a >>", a="one"), new_code_cell("hidden"))
    env = {"JUPYTER_CONFIG_PATH": str(tmp_path)}
    result = run(tmp_path, "nbconvert", "--to=markdown", "--stdout", "a.ipynb", env=env)
    assert result.stdout.strip() == "a is one"
    assert "hookup" not in run(tmp_path, "nbconvert", "--help").stdout
