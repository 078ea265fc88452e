"""A report loses and ignores nothing in silence."""

import pandas
import pytest
from nbformat.v4 import new_output
from rendering import front, render, said, shows, text_of
from reporting import md, rest

AXES = "<Axes: title={'center': 'a > b'}, xlabel=\"it's\">"


def subjects(report):
    return [(problem.cell + 1, problem.subject) for problem in report.warnings]


def test_a_line_between_two_rules_is_no_front_matter():
    report = render("html", md("---\nStatus: CONFIDENTIAL\n---\nHi"))
    assert (text_of(report.content), said(report)) == ("Status: CONFIDENTIAL Hi", "")


def test_only_a_result_that_is_all_plot_objects_is_left_out():
    results = [f"(0.93, {AXES})", f"{{'r2': 0.93,\n 'ax': {AXES}}}", "'Use <Axes: > here'"]
    results += [f"(array([0.93]), {AXES})"]
    by_products = [
        f"array([[{AXES},\n <PolarAxes: >]], dtype=object)",
        f"(<Figure size 640x480 with 1 Axes>, {AXES})",
        "(array([1., 0.]),\n array([1. , 1.5, 2. ]),\n <BarContainer object of 2 artists>)",
        "([<matplotlib.axis.XTick at 0x7f>], [Text(1, 0, 'a (b)')])",
        "{'boxes': [<matplotlib.lines.Line2D at 0x7f>], 'means': []}",
    ]
    report = render("html", shows(*({"text/plain": text} for text in results + by_products)))
    assert text_of(report.content) == " ".join(" ".join(results).split())


def test_a_footnote_of_one_word_stays():
    report = render("html", md("So[^a] [it][b].\n\n[^a]: Ibid.\n\n[b]: http://a.b"))
    assert text_of(report.content) == "So[^a] it. [^a]: Ibid."
    assert subjects(report) == [(1, "[^a]")]


def test_options_that_are_not_honoured_are_named():
    report = render(
        "html",
        front(
            "keywords: [a]\nfinal: true\nauthor:\n- {name: A, affiliation: B}\n"
            "execute: {cache: true, echo: false}\nformat:\n  pdf: {margin: 1}"
        ),
        shows({"text/plain": "1"}, source="#| fig-cap: A\n#| layout-ncol: 2\n#| eval: true"),
        shows(source="#| include: false\n#| fig-width: 2"),
        md("[a]{.content-visible when-meta=final}"),
    )
    names = [(1, "keywords"), (1, "author: affiliation"), (1, "cache"), (2, "layout-ncol")]
    assert subjects(report) == names


def test_markup_that_is_not_honoured_is_named():
    markup = ["{#sec-a}", "::: {.callout-note}", "{width=50%}", "{{< include a.qmd >}}", "@eq-a"]
    cells = [md(f"# A {markup[0]}"), md(f"{markup[1]}\nB\n:::"), *map(md, markup[2:])]
    innocent = "`{#a}` $x^[a] {a=1}$ << {.5} >> {a} a@sec-b.org\n\n{{< pagebreak >}}\n\n    {.a}"
    report = render(
        "html",
        *cells,
        md("```{mermaid}\na\n```"),
        md(innocent + "\n\n<!-- {{< a >}} -->", **{"{.5}": "1"}),
    )
    assert subjects(report) == [*enumerate([*markup, "{mermaid}"], 1)]


def test_a_table_that_pandas_cut_is_named():
    long, wide = pandas.DataFrame({"a": range(99)}), pandas.DataFrame([range(99)])
    wordy, whole = pandas.DataFrame(["a" * 99]), pandas.DataFrame(["and so on..."])
    printed = shows()
    printed.outputs = [new_output("stream", text=str(long))]
    with pandas.option_context("display.max_columns", 20):
        tables = [{"text/html": frame._repr_html_()} for frame in (long, wide, wordy, whole)]
    texts = [{"text/plain": repr(long.a)}, {"text/plain": "Wait ... done"}]
    report = render("html", *map(shows, tables + texts), printed, md("<< t >>", t=tables[0]))
    assert [problem.cell + 1 for problem in report.warnings] == [1, 2, 3, 5, 7, 8]
    assert 'pandas has cut a table short with "..."' in said(report)


@pytest.mark.parametrize("last", [md("# End"), rest("End")], ids=["markdown", "reST"])
def test_a_mistake_in_rest_is_a_warning_and_not_part_of_the_report(last):
    report = render("html", md("Hi"), rest("See nowhere_."), rest(".. odd:: text"), last)
    assert text_of(report.content).replace("End", "").strip() == "Hi See nowhere_. .. odd:: text"
    assert sorted(said(report).splitlines()) == [
        'cell 2: reST: Unknown target name: "nowhere".',
        'cell 3: reST: Unknown directive type "odd".',
    ]
