"""What an author hid stays hidden: in reports, in the preview, and from `verify`."""

import copy
import random
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell as code
from nbformat.v4 import new_output
from rendering import KINDS, front, needs_poppler, part, piped, render, said, shows, text_of
from reporting import md, notebook, recorded, rest, save, tagged, words

from nbscribe.inputs import InputFiles
from nbscribe.reports.cli import main
from nbscribe.reports.conditions import Conditions
from nbscribe.reports.hiddentext import HiddenText
from nbscribe.reports.preview.page import render_page

SECRET = {"text/plain": "SECRET"}
CAPTION = "#| label: fig-a\n#| fig-cap: SECRET << missing >>\n"
HIDDEN = "::: {.content-hidden}"
#: Each part of this would show, or refuse the report.
LOADED = "# SECRET << missing >>\n\n@fig-gone << a +\nb >> ![](gone.png)\n\n\\newpage\n\nSECRET"


def printing(*tags, **streams):
    outputs = [new_output("stream", name=name, text=text) for name, text in streams.items()]
    return tagged(code("#| warning: true\nx", outputs=outputs, execution_count=1), *tags)


def cut(source, kind="html", **options):
    warnings = []
    text = HiddenText(Conditions(kind, options), warnings)
    shown = text.read(source, 0)
    text.end()
    return " ".join(shown.split()), "\n".join(map(str, warnings))


HIDING = {
    **{
        f"{place} {name}": [front(place.format(f"{name}: false")), shows(SECRET, source=CAPTION)]
        for name in ("output", "include")
        for place in ("execute:\n  {}", "format:\n  html:\n    {}")
    },
    "a value in front matter": [md("---\noutput: << a >>\n---", a="False"), shows(SECRET)],
    "below papermill's cell": [
        tagged(shows(), "injected-parameters"),
        front("output: false"),
        shows(SECRET),
    ],
    **{
        f"metadata {metadata}": [shows(SECRET, source=CAPTION, metadata=metadata)]
        for metadata in ({"output": False}, {"include": "false"}, {"nbsphinx": "hidden"})
    },
    **{tag: [tagged(shows(SECRET, source=CAPTION), tag)] for tag in ("hide-cell", "hide_output")},
    **{
        tag: [tagged(shows(source="#| echo: true\nSECRET"), tag), tagged(md(LOADED), tag)]
        for tag in ("hide-input", "remove_input", "hide-code")
    },
    "streams": [
        printing("remove-stdout", stdout="SECRET"),
        printing("remove_stderr", stderr="SECRET"),
    ],
    "after a comment": [shows(SECRET, source="# why\n#|  include:false\nSECRET")],
    "a block": [md(f"{HIDDEN}\n::: inner\n:::\n```\n:::\n```\n{LOADED}\n:::")],
    "a block over cells": [md(HIDDEN), shows(SECRET, source=CAPTION), rest("SECRET"), md(":::")],
    "a comment": [md(f"<!--\n{LOADED}\n-->")],
    "a comment over cells": [md("<!-- SECRET"), shows(SECRET), md("SECRET"), md("SECRET -->")],
    "an element": [md(f"<div style='display: none'>\n\n<div></div>\n\n{LOADED}\n\n</div>")],
    "a span": [md("[SECRET << missing >> [@fig-gone]]{.content-hidden}")],
    "markdown in an output": [shows({"text/markdown": f"{HIDDEN}\nSECRET\n:::", **SECRET})],
    "beside reST": [tagged(md("# SECRET"), "hide-cell"), tagged(rest("SECRET"), "remove-cell")],
}


@pytest.mark.parametrize("cells", HIDING.values(), ids=HIDING)
def test_it_neither_shows_nor_refuses(cells):
    # Every result is outdated too, but for the value that front matter needs.
    nb = notebook(*copy.deepcopy(cells), md("End"))
    recorded(notebook(*[cell for cell in nb.cells if cell.cell_type == "code"]), origin="other")
    report = render("html", *nb.cells)
    assert (text_of(report.content), said(report)) == ("End", "")
    assert b"SECRET" not in report.content
    page, problems = render_page(nb, InputFiles(None))
    assert ("SECRET" in str(page), problems) == (False, [])
    assert words(page.main).endswith("End")


@needs_poppler
@pytest.mark.parametrize("kind", KINDS)
def test_each_format_shows_its_own(kind):
    only = [f'::: {{.content-visible when-format="{it}"}}\nin {it}\n:::' for it in KINDS]
    report = render(
        kind,
        front("title: A[ SECRET]{.content-hidden}\nexecute:\n  output: false\n  echo: false"),
        md("\n".join(only) + f"\n<!--\n{LOADED}\n-->\n\n<ul hidden>\n\n\\newpage\n\nSECRET</ul>"),
        shows(SECRET, source=CAPTION),
        shows(
            {"text/plain": "seen"},
            source="#| output: true\n#| label: fig-b\n#| fig-cap: B[<< c >>]{.content-hidden}",
        ),
        printing("remove-stdout", stdout="SECRET", stderr="SECRET"),
    )
    expected = f"A in {kind} seen Figure 1: B" + (" 1" if kind == "pdf" else "")
    assert (text_of(report.content), said(report)) == (expected, "")


@needs_poppler
def test_a_page_break_breaks_the_page_but_not_code():
    cell = md("a\n\n{{< pagebreak >}}\n\n```\nb\n\n\\newpage\n\nc\n```")
    pages = piped(render("pdf", cell).content, "pdftotext", "-raw", "-", "-").split("\f")
    assert [page.split() for page in pages] == [["a", "1"], ["b", "\\newpage", "c", "2"], []]
    assert part(render("docx", cell).content).count('w:type="page"') == 1


def test_a_tag_for_one_stream_leaves_the_other():
    report = render("html", printing("remove-stdout", stdout="SECRET", stderr="seen"))
    assert text_of(report.content) == "seen"


def test_the_output_format_of_r_markdown_hides_nothing():
    report = render("html", front("output: html_document"), shows({"text/plain": "seen"}))
    assert text_of(report.content) == "seen"


@pytest.mark.parametrize(
    ("attributes", "kinds"),
    [
        (".content-visible", "html docx pdf"),
        (".content-hidden", ""),
        (".hidden", ""),
        ("#a .content-hidden when-format='html'", "docx pdf"),
        (".content-hidden unless-format=docx", "docx"),
        ('.content-visible when-format="latex"', "pdf"),
        ('.content-visible when-format="revealjs"', ""),
        ('.content-visible when-format="typst" when-format="html"', "html pdf"),
        ('.content-visible when-format="html" unless-format="html:js"', ""),
        ('.content-visible when-meta="a.on" unless-meta="off"', "html docx pdf"),
        ('.content-hidden when-meta="a.on"', ""),
    ],
)
@pytest.mark.parametrize("form", ["[X]{%s}", "::: {%s}\nX\n:::", "```{%s}\nX\n```"])
def test_conditions(attributes, kinds, form):
    for kind in KINDS:
        shown, warnings = cut(form % attributes, kind, a={"on": "true"}, off="false")
        assert (shown.strip("` "), warnings) == ("X" if kind in kinds else "", "")


@pytest.mark.parametrize(
    "condition",
    ['when-profile="a"', 'unless-meta="gone"', 'when-format="word"', 'wen-format="pdf"'],
)
@pytest.mark.parametrize("name", ["content-hidden", "content-visible"])
def test_a_condition_that_cannot_be_judged_hides(name, condition):
    warning = f"cell 1: {condition}: this condition cannot be judged, so its text is hidden"
    assert cut(f"a [X]{{.{name} {condition}}}") == ("a", warning)


@pytest.mark.parametrize(
    ("source", "shown", "warning"),
    [
        ("a\n:::: content-hidden ::::\r\nX\r\n::::\r\nb", "a b", ""),
        ("> a\n> ::: {.content-hidden}\n> X\n> :::\n> b", "> a > > > b", ""),
        ("::: note\na\n:::{.content-hidden}\nX\n:::\n:::", "::: note a :::", ""),
        ("::: {.content-hidden}\n<!--\n:::\n-->\nX\n:::\na", "a", ""),
        (f"{HIDDEN}\n::: tip With a title\n:::\nX\n:::\na", "a", ""),
        ("<p class=content-hidden>X</p><ul hidden><li><< X >></ul><p>a", "<p>a", ""),
        ("it`s\n::: {.content-hidden}\nit`s X\n:::", "it`s", ""),
        ('a <span class="content-hidden">X <span>X</span> X</span> b', "a b", ""),
        ("a [X $[0, 1)$ `]` \\] << d[']'] >>\nX]{.content-hidden} b", "a b", ""),
        ("$5 [X $6]{.content-hidden} $7", "$5 $7", ""),
        ("[a [X]{.content-hidden} [b](c)]{.content-visible}", "a [b](c)", ""),
        ("![X](x.png){.content-hidden} [a](b){.content-visible}", "[a](b)", ""),
        ("a <!-- X\n\n```\nX --> b", "a <!----> b", ""),
        ("a\n\n<!-- X\n\nX", "a", ""),
        ("a\n\n# X {.content-hidden}\nb", "a b", "it belongs to no block or [span]"),
        ("a\n\n[X (0, 1] X]{.content-hidden}", "a", "it belongs to no block or [span]"),
        (f"a\n\n{HIDDEN}\nX", "a", f"cell 1: {HIDDEN}: it is never closed"),
    ],
)
def test_what_is_cut(source, shown, warning):
    text, warnings = cut(source)
    assert text == shown
    assert warning in warnings if warning else not warnings


@pytest.mark.parametrize(
    "source",
    [
        "`[a]{.content-hidden}` and `<!--` b `-->`",
        f"```\n{HIDDEN}\n<!-- a -->\n```\n\n    [a]{{.content-hidden}}",
        "<pre>[a]{.content-hidden}</pre> << '<!-- a -->' >>",
        "a <!-- b",
        '<div title="hidden" aria-hidden="true">a</div> $[a]{hidden}$ \\left[x\\right]{y}',
    ],
)
def test_what_only_looks_hidden_stays(source):
    assert cut(source) == (" ".join(source.split()), "")


def test_text_that_hides_nothing_comes_through_unchanged():
    pieces = [*"[]`$\\\n\n !(){}>", "```", "    ", ":::", "::: a\n", "<div>", "</div>", "<< a >>"]
    chance = random.Random(1)
    for _ in range(500):
        source = "".join(chance.choices(pieces, k=12)) + ":::"
        assert HiddenText(Conditions("html", {}), []).read(source, 0) == source


def test_a_comment_that_may_be_an_accident_is_named():
    report = render("html", md("a <!-- b"), md("c --> d"))
    assert text_of(report.content) == "a d"
    assert said(report) == 'cell 1: <!--: it hides all up to the "-->" in a later cell'


def test_the_preview_hides_part_of_a_title_and_what_is_collapsed():
    title = front("title: A[SECRET]{.content-hidden}\ndate: 2024-06-06")
    collapsed = shows(SECRET, metadata={"jupyter": {"outputs_hidden": True}})
    assert "SECRET" not in str(render_page(notebook(title, collapsed), InputFiles(None))[0])


def test_the_stored_values_of_a_caption_that_is_now_hidden_do_no_harm():
    nb = nbformat.read(Path(__file__).parent / "fixtures/captions-v1/sample.ipynb", 4)
    nb.cells[0].source = "# why\n#|  eval:false\n#| output:false\n" + nb.cells[0].source
    assert "Of 7" not in text_of(render("html", nb.cells[0], md("End")).content)
    assert render_page(notebook(nb.cells[0]), InputFiles(None))[1] == []


def test_an_option_that_cannot_be_read_is_named():
    report = render(
        "html",
        shows(SECRET, source="#| include: !expr draft"),
        shows({"text/plain": "seen"}, source="x\n#| output: false"),
    )
    assert text_of(report.content) == "seen"
    assert "cell 1: include: !expr draft: it is neither true nor false" in said(report)
    assert "cell 2: #| output: false: it hides nothing" in said(report)


def test_verify_compares_what_any_report_shows(tmp_path, capsys):
    file = save(
        tmp_path / "a.ipynb",
        front("output: false\nformat:\n  docx:\n    output: true"),
        code("import os; n = os.urandom(8).hex(); n", metadata={"include": False}),
        tagged(code("print(n)"), "remove-stdout"),
        md("[<< n >>]{.content-hidden} [<< n + '' >>]{.content-visible when-format=pdf}"),
        code("n"),
    )
    assert main(["execute", "-q", str(file)]) == 0
    assert nbformat.read(file, 4).cells[2].outputs
    assert main(["verify", "-q", str(file)]) == 1
    found = [line.split(": ")[1:3] for line in capsys.readouterr().out.splitlines()]
    assert found == [["cell 4", "<< n + '' >>"], ["cell 5", "its output"]]
