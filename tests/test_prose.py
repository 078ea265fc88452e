"""What a reader sees in each export. ui-tests/inline-prose.spec.ts holds JupyterLab to the same."""

import copy
import json
import random
import re
import unicodedata

import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup
from conftest import load_cases
from nbconvert.utils.pandoc import pandoc
from nbformat.v4 import new_code_cell as code
from rendering import as_html, needs_poppler, piped, render
from reporting import export, md, needs, notebook, page, save, words

from nbscribe.reports.cli import main
from nbscribe.reports.freeze import freeze
from nbscribe.reports.render.cells import write_values
from nbscribe.reports.render.pandoctargets import LatexTarget
from nbscribe.reports.render.targets import HtmlTarget

PROSE = load_cases("prose.json")
STRICT = {"InlineValuesPreprocessor": {"strict": True}}
#: How each case that has a formula reads on paper, where an exponent follows its base.
TYPESET = {
    "money, then a formula": "It costs $3400 when n = 7.",
    "a formula that starts with a value": "7x",
    "a formula, then a value": "3400\u00b17",
    "text inside a formula": "5 kg of 7",
    "a negative base": "(\u22122)2",
    "a power of ten as a base": "(1 \u00d7 10\u22127)2",
    "a sum as a factor": "2(x + 1)",
    "a sum alone": "y = x + 1",
}


@pytest.fixture(scope="module")
def executed(tmp_path_factory):
    cells = [code(PROSE["setup"]), *(md(case["markdown"]) for case in PROSE["cases"])]
    file = save(tmp_path_factory.mktemp("prose") / "a.ipynb", *cells)
    assert main(["execute", "-q", str(file)]) == 0
    return nbformat.read(file, 4)


def glyphs(tex):
    return re.sub(r"\\(?:left|right|text|,)|[{}\s]", "", tex)


def as_mathjax_reads(html):
    """It finds a formula within one run of text."""
    formulas = []
    for text in html.find_all(string=re.compile(r"\$.*\$")):
        formulas += re.findall(r"\$(.*?)\$", text)
    return " ".join(html.get_text().replace("¶", "").split()), formulas


def as_pandoc_reads(text, format):
    tree = pandoc(text, format, "json")
    formulas = [json.loads(tex) for tex in re.findall(r'"InlineMath"\},(".*?")\]\}', tree)]
    html = BeautifulSoup(pandoc(tree, "json", "html", ["--mathjax"]), "html.parser")
    return words(html), formulas


def check(case, reading):
    text, formulas = reading
    assert [*map(glyphs, formulas)] == [*map(glyphs, case["formulas"])], case["name"]
    assert case.get("has", "") in text, case["name"]
    assert text == case.get("reads", text), case["name"]


@pytest.mark.parametrize("route", ["direct", "frozen"])
def test_html(executed, route):
    nb = freeze(executed)[0] if route == "frozen" else executed
    cells = page(nb, **STRICT).select(".text_cell_render")
    for case, cell in zip(PROSE["cases"], cells, strict=True):
        check(case, as_mathjax_reads(cell))


@needs("pandoc")
@pytest.mark.parametrize(
    ("format", "reader"), [("markdown", "gfm+tex_math_dollars"), ("latex", "latex"), ("rst", "rst")]
)
def test_other_formats(executed, format, reader):
    nb = copy.deepcopy(executed)
    for cell in nb.cells[1:]:
        cell.source = f"CUTHERE\n\n{cell.source}"
    nb.cells.append(md("CUTHERE"))
    parts = export(format, nb, **STRICT)[0].split("CUTHERE")[1:-1]
    for case, part in zip(PROSE["cases"], parts, strict=True):
        check(case, as_pandoc_reads(re.sub(r"(?m)^ {4}$|^ {4}(?=\Z)", "", part), reader))


@needs_poppler
@pytest.mark.parametrize("kind", ["html", "docx", "pdf"])
def test_finished_reports(executed, kind):
    cells = [copy.deepcopy(cell) for cell in executed.cells]
    for cell in cells[1:]:
        cell.source = f"CUTHERE\n\n{cell.source}"
    report = render(kind, *cells, md("CUTHERE"))
    assert not report.warnings
    if kind == "pdf":
        # It has no TeX, so formulas are told by their glyphs.
        text = piped(report.content, "pdftotext", "-raw", "-", "-")
        parts = re.sub("\u2022|\\d\\s*\f", "", text).split("CUTHERE")[1:-1]
        for case, part in zip(PROSE["cases"], parts, strict=True):
            if case["formulas"]:
                typeset = "".join(unicodedata.normalize("NFKC", part).split())
                assert typeset == TYPESET[case["name"]].replace(" ", ""), case["name"]
            else:
                assert " ".join(part.split()) == case["reads"], case["name"]
        return
    parts = str(as_html(report.content).body).split("CUTHERE")[1:-1]
    for case, part in zip(PROSE["cases"], parts, strict=True):
        html = BeautifulSoup(part, "html.parser")
        check(case, (words(html), [tex.get_text() for tex in html("annotation")]))


@pytest.mark.parametrize("target", [HtmlTarget(), LatexTarget(str)], ids=["html", "latex"])
def test_no_placeholder_reaches_a_reader(target):
    fragments, chance = load_cases("fragments.json"), random.Random(1)
    shown = 0
    for _ in range(2000):
        source = "".join(chance.choices(fragments, k=chance.randint(2, 14)))
        cell = md(source, a="?VALUE")
        write_values(cell, target)
        assert not re.search("[\ue000-\uf8ff]", cell.source), source
        assert "VALUE" in cell.source or cell.source == source, source
        shown += "VALUE" in cell.source
    assert shown > 500


def test_what_is_not_live_gets_a_warning_that_strict_lets_through(caplog):
    export("markdown", notebook(md("<< a +\nb >>\n\n[r]: http://a.b/<< c >>")), **STRICT)
    assert "cell 1: << a + b >>: it is not evaluated, because" in caplog.text
    assert "cell 1: << c >>: it is not evaluated in a link's target" in caplog.text


def test_front_matter_shows_values_as_text():
    source = (
        "---\ntitle: Sales << t >>\nauthor: [<< who >>]\ndate: << d >>\ntoc: true\n---\n<< t >>"
    )
    title = 'in: "N" *& #1 << who >>'
    nb = notebook(md(source, t=title, who="Finance, <b>", d="2024-06-06"))
    assert words(page(nb, **STRICT)) == f"Sales {title} Finance, <b> 2024-06-06 {title}"
    assert yaml.safe_load(export("markdown", nb, **STRICT)[0].split("---")[1]) == {
        "title": f"Sales {title}",
        "author": ["Finance, <b>"],
        "date": "2024-06-06",
        "toc": True,
    }


def test_a_heading_has_the_anchor_that_jupyterlab_gives_it():
    html = page(notebook(md("## N = << n >> *now* ##\n\n[up](#N-=-<<-n->>-now)", n="12")))
    assert words(html.find(id="N-=-<<-n->>-now").find_parent("h2")) == "N = 12 now"
