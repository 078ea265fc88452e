import pytest
from nbconvert.utils.exceptions import ConversionException
from nbformat.v4 import new_code_cell, new_raw_cell
from reporting import export, md, needs, notebook, page, run, save, words

from nbscribe.reports.dates import calendar_date

FRONT_MATTER = "---\ntitle: Q_2 & on\nauthor: R&D\ndate: 2024-06-06T23:30:00-12:00\n---\n"


@pytest.mark.parametrize(
    ("written", "date", "had_time"),
    [
        ("2024-02-29", "2024-02-29", False),
        ("20240606", "20240606", False),
        (" 6 Jun 2024", "6 Jun 2024", False),
        ("06 june 2024", "06 june 2024", False),
        ("2024-06-06T23:59:59.5-12:00", "2024-06-06", True),
        ("2024-06-06 00:30Z", "2024-06-06", True),
        ("6 Jun 2024, 9:15 pm", "6 Jun 2024", True),
    ],
)
def test_reads_calendar_dates(written, date, had_time):
    assert calendar_date(written) == (date, had_time)


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("2023-02-29", "the calendar has no such day"),
        ("31 Jun 2024", "the calendar has no such day"),
        ("06/07/2024", "either way round"),
        ("6 Juin 2024", '"Juin" is not a month'),
        ("today", "not a calendar date"),
    ],
)
def test_explains_other_dates(written, message, caplog):
    nb = notebook(md("Text"), date=written)
    assert words(page(nb)) == f"{written} Text"
    [warning] = caplog.messages
    assert warning.startswith(f'report: date "{written}": ') and message in warning
    with pytest.raises(ConversionException, match=message):
        page(nb, InlineValuesPreprocessor={"strict": True})


def test_the_date_goes_under_the_title():
    assert words(page(notebook(md("# Title\nText"), date="6 Jun 2024"))) == "Title 6 Jun 2024 Text"
    assert words(page(notebook(new_code_cell(), date="6 Jun 2024"))).startswith("6 Jun 2024")


@needs("pandoc")
@pytest.mark.parametrize("cell", [md(FRONT_MATTER), new_raw_cell(FRONT_MATTER)])
def test_front_matter_in_each_format(cell, caplog):
    nb = notebook(cell, md("Text"))
    assert words(page(nb, InlineValuesPreprocessor={"strict": True})) == (
        "Q_2 & on R&D 2024-06-06 Text"
    )
    assert caplog.messages[0].endswith("the time of day is dropped")
    assert "\ndate: 2024-06-06\n---" in export("markdown", nb)[0]
    assert "\nR&D\n\n2024-06-06\n" in export("rst", nb)[0]
    latex = export("latex", nb)[0]
    for part in (r"\title{Q\_2 \& on}", r"\author{R\&D}", r"\date{2024-06-06}"):
        assert part in latex


def test_latex_gets_no_date_of_today():
    assert r"\date{}" in export("latex", notebook())[0]


def test_the_same_in_every_time_zone(tmp_path):
    file = save(tmp_path / "a.ipynb", date="2024-06-06T00:30:00+02:00")
    before = file.read_bytes()
    # POSIX counts the other way: these are UTC-12 and UTC+14.
    west, east = (
        run(tmp_path, "nbconvert", "--to=latex", "--stdout", file, env={"TZ": zone}).stdout
        for zone in ("WWW+12", "EEE-14")
    )
    assert r"\date{2024-06-06}" in west
    assert (east, file.read_bytes()) == (west, before)
