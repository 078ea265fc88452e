"""What the reader of a finished report sees."""

import base64
import io
import re
import zipfile
from itertools import pairwise

import altair
import pandas
import plotly.graph_objects
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_markdown_cell, new_output
from rendering import (
    KINDS,
    as_html,
    front,
    needs_poppler,
    part,
    piped,
    render,
    said,
    shows,
    text_of,
)
from reporting import PIXEL, SVG, export, md, notebook, rest

from nbscribe.reports import charts
from nbscribe.reports.publish.errors import Refusal
from nbscribe.reports.publish.files import Files
from nbscribe.reports.publish.styles import hex_colour

pytestmark = needs_poppler
every_kind = pytest.mark.parametrize("kind", KINDS)
on_paper = pytest.mark.parametrize("kind", ["docx", "pdf"])
PNG = {"image/png": PIXEL, "text/plain": "<Figure size 640x480 with 1 Axes>"}
MARKUP = [
    '#read("/etc/passwd") #panic() ] $x$ @fig-a [@a]',
    "<script>alert(1)</script> </w:t> &amp; *a* _b_ `c`",
    "= 1. -- ... 'q' \"q\" ~ // /* \\ <l> (x).y; {{< pagebreak >}}",
]


def count_images(content):
    if content.startswith(b"%PDF"):
        return len(re.findall(r"(?m)^ *\d+ +\d+ image ", piped(content, "pdfimages", "-list", "-")))
    return len(as_html(content).select("img"))


@every_kind
def test_it_shows_the_report_and_none_of_the_work(kind):
    noisy = shows({"text/plain": "<Axes: >"}, PNG, source="HIDDEN_code")
    noisy.outputs += [new_output("stream", name="stderr", text="HIDDEN warning")]
    noisy.outputs += [new_output("stream", name="stdout", text="10%\r\x1b[1mprinted\x1b[0m\n")]
    report = render(
        kind,
        md("---\ntitle: For << who >>\nauthor: [Ann, Bo]\ndate: 6 Jun 2024\n---\nHi", who="N"),
        noisy,
        shows({"text/plain": "result"}, source="#| echo: true\nshown_code"),
        shows({"text/plain": "HIDDEN"}, source="#| include: false\nHIDDEN"),
        shows({"text/plain": "HIDDEN"}, metadata={"tags": ["remove-output"]}),
        shows(source="#| echo: true\nHIDDEN", metadata={"tags": ["remove-input"]}),
        new_markdown_cell("HIDDEN << missing >>", metadata={"tags": ["remove-cell"]}),
        md("<!-- HIDDEN --><b hidden>HIDDEN</b>"),
        rest("Some *reST*."),
    )
    text = text_of(report.content).replace("Ann, Bo", "Ann Bo")
    expected = "For N Ann Bo 6 Jun 2024 Hi printed shown_code result Some reST."
    assert text == expected + (" 1" if kind == "pdf" else "")
    assert count_images(report.content) == 1
    assert b"HIDDEN" not in report.content
    assert not report.warnings


@every_kind
def test_values_stay_text(kind):
    values = {f"v{n}": text for n, text in enumerate(MARKUP)}
    places = ["<< X >>", "**b**<< X >>", "# << X >>", "|h|\n|-|\n|<< X >>|", "<div><< X >></div>"]
    source = "\n\n".join(place.replace("X", name) for name in values for place in places)
    top = "---\ntitle: << v0 >>\nsubtitle: << v1 >>\nauthor: << v2 >>\n---\n"
    text = text_of(render(kind, md(top + source, **values)).content)
    assert [text.count(value) for value in MARKUP] == [len(places) + 1] * 3


@every_kind
def test_a_value_in_math_stays_text(kind):
    report = render(kind, md(r"$a = << v >> + \text{of << v >>}$", v='"; #panic() $ \\ x'))
    assert not report.warnings
    assert text_of(report.content).count("panic") >= 2


@every_kind
def test_captions_references_and_citations(kind, tmp_path):
    (tmp_path / "a.bib").write_text("@book{ann, author={Lee, Ann}, title={Sums}, year=2020}")
    report = render(
        kind,
        front("bibliography: a.bib\ntoc: true\nnumber-sections: true"),
        md("## Start\n@fig-b, [@tbl-a], a@fig-b.org, @someone, `@fig-z`, [see @ann, p. 3], @ann."),
        shows(PNG, source="#| label: fig-gone\n#| include: false"),
        shows(PNG, source="#| label: fig-a\n#| fig-cap: One: *first*"),
        shows({"text/html": "<table><tr><td>7"}, source="#| label: tbl-a\n#| tbl-cap: 'Rows'"),
        shows(PNG, source="#| label: fig-b"),
        md("## <a name='e'></a>End\n[up](#Start), [nowhere](#gone) [to](#e)[]()"),
        files=Files(tmp_path),
    )
    text = text_of(report.content)
    assert re.search(r"Contents 1 Start.* Start Figure 2, Table 1, a@fig-b.org, @someone, ", text)
    assert "@fig-z, (see Lee 2020, 3), Lee (2020). Figure 1: One: first Table 1: Rows 7" in text
    assert re.search("7 Figure 2 (2 )?End up, nowhere to Lee, Ann. 2020. Sums.", text)


def test_it_refuses_what_is_wrong_unless_a_draft_is_wanted():
    outdated = md("<< old >>", old="5")
    outdated.attachments["<< old >>"]["application/vnd.nbscribe.value+json"]["origin"] = "other"
    failed = md("<< bad >>", bad={"error": {"name": "E", "message": "m", "traceback": []}})
    twice = [shows(PNG, source="#| label: fig-a\n#| fig-cap: << c >>") for _ in range(2)]
    cells = [md("<< new >> @fig-no"), outdated, failed, *twice]
    with pytest.raises(Refusal, match=r"--execute.*mend the references.*--draft") as refusal:
        render("html", *cells)
    assert [str(problem)[:38] for problem in refusal.value.problems] == [
        "cell 1: << new >>: it has no stored va",
        "cell 2: << old >>: its value is outdat",
        "cell 3: << bad >>: E: m",
        "cell 4: << c >>: it has no stored valu",
        "cell 5: << c >>: it has no stored valu",
        "cell 5: fig-a: an earlier cell has thi",
        "cell 1: @fig-no: no cell that the repo",
    ]
    draft = render("html", *cells, is_draft=True)
    assert re.match(r"Draft\..* << new >> \?@fig-no 5 << bad >>", text_of(draft.content))
    assert draft.warnings == refusal.value.problems


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ("title: A: b", "line 2 of the front matter is not YAML"),
        ("toc: maybe", "toc: it must be true or false"),
        ('lang: en") #panic("', "lang: it must be a language"),
        ("css: .env", "css: .env: its name must end in .css"),
        ("bibliography: a.bib", "bibliography: a.bib: it is missing"),
    ],
)
def test_wrong_front_matter_is_named(fields, message):
    with pytest.raises(Refusal, match=f"cell 1: {message}"):
        render("html", front(fields))


def test_word_has_real_tables_math_and_page_numbers():
    columns = pandas.MultiIndex.from_product([["A"], ["x", "y"]])
    index = pandas.MultiIndex.from_product([["R"], ["p", "q"]])
    styler = pandas.DataFrame([[1, 2], [3, 4]], index, columns).style
    html = styler.highlight_max(axis=None, props="background-color: navy; color: #fff").to_html()
    content = render("docx", shows({"text/html": html}), md(r"$\frac{a}{b}$")).content
    xml = part(content)
    assert (xml.count("<w:tblHeader"), xml.count('<w:gridSpan w:val="2"')) == (2, 1)
    assert '<w:vMerge w:val="restart"' in xml
    assert re.search(r'w:fill="000080"(?:(?!</w:tc>).)*w:color w:val="FFFFFF".*?>4<', xml)
    assert "<m:f>" in xml
    assert "nbscribe-" not in xml
    assert 'w:instr="PAGE"' in part(content, "word/footer1.xml")
    pdf = render("pdf", shows({"text/html": html})).content
    assert "rgb(0%, 0%, 50.1" in piped(pdf, "pdftocairo", "-svg", "-", "-").replace(
        ",", ", "
    ).replace("  ", " ")


@pytest.mark.parametrize(
    ("css", "colour"),
    [("#08f", "0088FF"), ("rgba(0, 0, 0, 0.5)", "808080"), ("hsl(120, 100%, 25%)", "008000")]
    + [(css, None) for css in ("transparent", "var(--a)", "#12", "rgb()", "")],
)
def test_colours(css, colour):
    assert hex_colour(css) == colour


def test_nothing_overlaps_or_leaves_a_page_and_headings_repeat():
    numbers = [[1_000_000 + 100 * row + n for n in range(30)] for row in range(70)]
    wide = pandas.DataFrame(numbers, columns=[f"WWW_column_{n}" for n in range(30)])
    prose = pandas.DataFrame({"a": ["word " * 80], "b": ["W" * 200], "c": [5]})
    tables = [shows({"text/html": frame.to_html()}) for frame in (wide, prose)]
    content = render("pdf", *tables, shows({"text/plain": "x" * 400 + " y" * 200})).content
    pages = BeautifulSoup(piped(content, "pdftotext", "-bbox", "-", "-"), "html.parser")("page")
    for page in pages:
        words = sorted(page("word"), key=lambda word: (word["ymax"], float(word["xmin"])))
        assert all(60 < float(word["xmin"]) < float(word["xmax"]) < 535 for word in words)
        for left, right in pairwise(words):
            assert left["ymax"] != right["ymax"] or float(left["xmax"]) < float(right["xmin"])
        assert "WWW_column" in page.get_text() or not re.search(r"\d{7}", page.get_text())
    assert {str(n) for row in numbers for n in row} <= set(text_of(content).split())
    for table in re.findall("<w:tblGrid>.*?</w:tblGrid>", part(render("docx", *tables).content)):
        assert sum(map(int, re.findall(r'w:w="(\d+)"', table))) <= 11907 - 2 * 1304


@every_kind
def test_no_figure_vanishes_in_silence(kind, tmp_path):
    (tmp_path / "a b.png").write_bytes(base64.b64decode(PIXEL))
    (tmp_path / "secret.png").write_text("SECRET")
    report = render(
        kind,
        md("![](a%20b.png) ![](gone.png) ![](http://u:p@127.0.0.1:9/a.png?t) ![](secret.png)"),
        shows({"application/vnd.jupyter.widget-view+json": {}, "text/plain": "Slider()"}),
        shows({"application/vnd.other+json": {"a": 1}}),
        shows(source="#| label: fig-empty"),
        files=Files(tmp_path),
    )
    notes = [
        "he image gone.png is not shown: it is missing",
        "he image http://127.0.0.1:9/a.png is not shown: it is remote",
        "he image secret.png is not shown: it is not a PNG",
        " widget is not shown",
        "n output is not shown: a report cannot hold application/vnd.other+json",
        "he figure is not shown: its cell has no output",
    ]
    squeezed = text_of(report.content).replace(" ", "")
    assert all(note in said(report) and note.replace(" ", "") in squeezed for note in notes)
    assert count_images(report.content) == 1


def test_one_bad_image_or_formula_does_not_cost_the_pdf():
    cut = base64.b64encode(base64.b64decode(PIXEL)[:40]).decode()
    report = render("pdf", md(r"ok $\nosuch{x}$"), shows({"image/png": cut}), shows(PNG))
    assert "cell 1: \\nosuch{x}: this formula is shown as its TeX" in said(report)
    assert "cell 2: an image is not shown: it is damaged" in said(report)
    assert count_images(report.content) == 1


def test_math_in_an_output_is_typeset_in_html_too():
    table = pandas.DataFrame({r"$\alpha$": ["$5 to $10"]}).to_html()
    page = as_html(render("html", shows({"text/html": table})).content)
    assert (page.select_one("th math mi").string, page.td.string) == ("\u03b1", "$5 to $10")


def test_a_value_in_raw_front_matter_does_not_pass_for_a_title():
    with pytest.raises(Refusal) as refusal:
        render("html", front("title: For << a >>"))
    assert "needs a markdown cell" in str(refusal.value.problems[0])


def test_word_gets_a_bitmap_of_an_svg():
    content = render("docx", shows({"image/svg+xml": SVG})).content
    assert [n[-4:] for n in zipfile.ZipFile(io.BytesIO(content)).namelist() if "media" in n] == [
        ".png"
    ]


def chart_cells():
    bars = altair.Chart(pandas.DataFrame({"url": ["</script>"], "y": [1]})).mark_bar()
    figure = plotly.graph_objects.Figure(plotly.graph_objects.Bar(y=[1, 2]))
    return [
        shows(bars.encode(x="url", y="y")._repr_mimebundle_()),
        shows({"application/vnd.plotly.v1+json": figure.to_plotly_json()}),
        shows({"text/html": figure.to_html(include_plotlyjs="cdn", full_html=False)}),
    ]


def test_charts_are_live_in_html_with_no_network():
    report = render("html", *chart_cells())
    page = as_html(report.content)
    assert [script.string[:9] for script in page.body("script")] == ["vegaEmbed"] + 2 * [
        "Plotly.ne"
    ]
    assert (len(page.head("script")), page.select("[src], link"), said(report)) == (2, [], "")


@on_paper
def test_charts_become_pictures_or_name_their_converter(kind, monkeypatch):
    monkeypatch.setattr(charts, "find_spec", lambda name: name == "vl_convert")
    remote = shows({"application/vnd.vegalite.v5+json": {"data": {"url": "data.csv"}}})
    report = render(kind, *chart_cells(), remote)
    assert count_images(report.content) == 1
    assert text_of(report.content).count("pip install kaleido") == 2
    assert "cell 4: an Altair chart is not shown: it needs data.csv" in said(report)
    monkeypatch.setattr(charts, "find_spec", lambda name: None)
    assert "pip install vl-convert-python" in said(render(kind, chart_cells()[0]))


def test_nbconvert_keeps_charts_or_says_why_not(monkeypatch, caplog):
    assert export("html", notebook(chart_cells()[1]))[0].count('Plotly.newPlot("nbscribe') == 1
    monkeypatch.setattr(charts, "find_spec", lambda name: name == "vl_convert")
    text, resources = export("markdown", notebook(*chart_cells()))
    assert (len(resources["outputs"]), text.count("pip install kaleido")) == (1, 2)
    assert "cell 2: a Plotly chart is not shown" in caplog.text


def test_house_styles(tmp_path):
    (tmp_path / "house").mkdir()
    (tmp_path / "house/logo.png").write_bytes(base64.b64decode(PIXEL))
    (tmp_path / "house/a.css").write_text("h1 { background: url('logo.png') }")
    (tmp_path / "house/a.typ").write_text('#set page(header: [ACME #box(image("logo.png"))])')
    plain = render("docx", front("papersize: a5")).content
    (tmp_path / "house/a.docx").write_bytes(plain)
    top = front(
        "format:\n  html: {css: house/a.css}\n  typst: {template: house/a.typ}\n"
        "  docx: {reference-doc: house/a.docx}"
    )
    html, docx, pdf = (render(k, top, md("Hi"), files=Files(tmp_path)).content for k in KINDS)
    assert f"url(data:image/png;base64,{PIXEL})".encode() in html
    assert re.search('<w:pgSz [^>]*w:w="8392"', part(docx))
    assert (text_of(pdf), count_images(pdf)) == ("ACME Hi 1", 1)


@pytest.mark.parametrize(
    "template",
    [
        "#let conf(..rest) = [ACME #rest.pos().last()]",
        "$for(header-includes)$$it$$endfor$\nACME $body$",
    ],
)
def test_a_typst_template_may_follow_pandocs_conventions(template, tmp_path):
    (tmp_path / "a.typ").write_text(template)
    report = render("pdf", front("template: a.typ"), md("|Hi|\n|-|"), files=Files(tmp_path))
    assert text_of(report.content) == "ACME Hi"


def test_a_root_confines_all_that_a_notebook_names(tmp_path):
    root = tmp_path / "root"
    root.mkdir()
    for file in (tmp_path / "out.png", root / ".hidden.png"):
        file.write_bytes(base64.b64decode(PIXEL))
    (tmp_path / "out.txt").write_text("SECRET")
    (root / "link.png").symlink_to(tmp_path / "out.png")
    (root / "link.txt").symlink_to(tmp_path / "out.txt")
    files = Files(root, root, allows_hidden=False)
    names = ["../out.png", "%2E%2E/out.png", tmp_path / "out.png", "link.png", ".hidden.png"]
    cells = [
        front("filters: [a.lua]"),
        md(" ".join(f"![]({name})" for name in names)),
        md('<p typst:text:fill="panic()">a</p>\n\n```{=typst}\n#panic()\n```'),
        shows({"image/svg+xml": SVG.replace("<path", f'<image href="{names[2]}"/><path')}),
    ]
    report = render("pdf", *cells, files=files)
    assert count_images(report.content) == 0
    assert said(report).count("outside the server's root") == 4
    assert "cell 1: filters: it is ignored" in said(report)
    for name in ("../out.txt", "link.txt", tmp_path / "out.txt"):
        (root / "a.typ").write_text(f'#read("{name}")')
        with pytest.raises(Refusal, match="Typst cannot set it"):
            render("pdf", front("template: a.typ"), files=files)
