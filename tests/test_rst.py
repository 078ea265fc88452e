import re

import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_raw_cell
from reporting import PIXEL, TABLE, export, md, needs, notebook, rest, run, save, words

from nbscribe.reports.outline import REST_MIMES, read_outline


@pytest.mark.parametrize(
    ("cells", "depths"),
    [
        ([md("# A"), rest("B\n-\n\nC\n~"), md("## D")], [1, 2, 3, 2]),
        ([md("# A\n## B"), rest("C\n*"), md("## D"), rest("E\n*")], [1, 2, 3, 2, 3]),
        ([rest("===\n A\n===\n\nB\n="), md("## C"), rest("D\n=")], [1, 2, 2, 2]),
        ([md("# A\n### B\n## C")], [1, 2, 2]),
        ([md("```\n# no\n```"), rest("::\n\n  no\n  ==\n\n----\n\n== ==\na  b\n== ==")], []),
    ],
)
def test_cells_share_one_outline(cells, depths):
    outline = read_outline(cells, REST_MIMES)
    assert [heading.depth for headings in outline for heading in headings] == depths


def test_rest_alone_passes_through_as_written():
    sources = ["#####\nTitle\n#####\n\nText", "Part\n****"]
    other = new_raw_cell("<b>", metadata={"raw_mimetype": "text/html"})
    text = export("rst", notebook(*map(rest, sources), other))[0]
    assert re.sub("\n{3,}", "\n\n", text).strip() == "\n\n".join(sources)


@needs("pandoc")
def test_builds_under_sphinx(tmp_path):
    image = {"image/png": PIXEL, "text/plain": "plot"}
    pasted = md("![pasted](attachment:image.png)")
    pasted["attachments"] = {"image.png": {"image/png": PIXEL}}
    save(
        tmp_path / "my doc.ipynb",
        md("# Report << n >>\n\na<< p >>b << p >> c, [on](#The-End)", n="7", p=image),
        rest("Method\n******\n\nSee :ref:`results`, `The End`_ and |name|.\n\n.. _results:"),
        md("## Results\n\n<< t >>\n\n<< p >>", t={"text/html": TABLE}, p=image),
        rest("Notes\n*****\n\nDetail\n======\n\n.. |name| replace:: *this*"),
        pasted,
        md("#### The End\n\n\\begin{align}a &= << n >>\\end{align}", n="7"),
    )
    (tmp_path / "conf.py").write_text("root_doc = 'my doc'")
    run(tmp_path, "nbconvert", "--to=rst", "my doc.ipynb", check=True)
    build = run(tmp_path, "sphinx", "-W", "-q", ".", "site")
    assert (build.returncode, build.stderr) == (0, "")
    html = (tmp_path / "site" / "my doc.html").read_text(encoding="utf-8")
    body = BeautifulSoup(html, "html.parser").select_one("[role=main]")
    assert [(tag.name, words(tag)) for tag in body.select("h1, h2, h3")] == [
        ("h1", "Report 7"),
        ("h2", "Method"),
        ("h2", "Results"),
        ("h2", "Notes"),
        ("h1", "Detail"),
        ("h2", "The End"),
    ]
    links = {words(link): link["href"] for link in body.select("a.reference")}
    assert links == {"on": "#the-end", "Results": "#results", "The End": "#the-end"}
    assert all(body.find(id=target[1:]) for target in links.values())
    assert words(body.p) == "ab c, on"
    assert len(body.select("img")) == 4
    assert [words(cell) for cell in body.select("td")] == ["N|*a*", "41.5"]
    assert "a &= {7}" in words(body.select_one("div.math"))
