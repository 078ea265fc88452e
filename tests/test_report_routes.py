import asyncio
import base64
import json

import pytest
from bs4 import BeautifulSoup
from jupyter_server.auth import Authorizer
from nbformat.v4 import new_code_cell, new_output
from rendering import shows
from reporting import CONFLICT, PIXEL, md, notebook, recorded, rest, save, words
from tornado.httpclient import HTTPClientError

from nbscribe.hookup import add_hook
from nbscribe.kernels.observer.digests import digest_of
from nbscribe.reports import handlers
from nbscribe.reports.publish import process

ROUTES = ["freeze", "import", "preview", "report"]


@pytest.fixture
def call(jp_fetch, jp_root_dir):
    save(jp_root_dir / "a.ipynb")

    async def call(route, content, path="a.ipynb"):
        body = json.dumps({"content": content, "format": "html"})
        answer = await jp_fetch("nbscribe", route, path, method="POST", body=body)
        return json.loads(answer.body.splitlines()[-1])

    return call


@pytest.fixture
def preview(call):
    async def preview(*cells):
        return BeautifulSoup((await call("preview", notebook(*cells)))["html"], "html.parser").main

    return preview


async def status_of(request):
    with pytest.raises(HTTPClientError) as refusal:
        await request
    return refusal.value.code


async def test_references_cross_cells(preview):
    page = await preview(
        md("# Total << n >>", n="7"),
        rest("Method\n******\n\n:ref:`later`, :ref:`this <end>`, `Total 7`_, [#f]_\n\n.. _later:"),
        new_code_cell("1 + 1", outputs=[new_output("stream", text="<two>")]),
        md("Text\n\n## Results\n\n$x^{<< n >>}$", n="7"),
        rest(".. _end:\n\nNotes\n*****\n\nMethod_\n\n.. [#f] A footnote."),
    )
    titles = [(tag.name, words(tag)) for tag in page.select("h1, h2, h3")]
    assert titles == [("h1", "Total 7"), ("h2", "Method"), ("h2", "Results"), ("h2", "Notes")]
    reached = {
        words(link): words(page.find(id=link["href"][1:]).parent)
        for link in page.select("a.reference")
    }
    assert reached == {"Results": "Results", "this": "Notes"} | {
        name: name for name in ("Total 7", "Method")
    }
    assert words(page.select_one(".output")) == "<two>"
    assert words(page.select_one("math msup mn")) == "7"
    assert "A footnote." in words(page)
    assert page.select(".system-message") == []


async def test_the_preview_shows_mistakes_and_reads_no_file(preview, jp_root_dir):
    (jp_root_dir / "private.txt").write_text("contents")
    page = await preview(
        rest(f".. include:: {jp_root_dir / 'private.txt'}\n\nnowhere_"),
        md(r"![](attachment:gone.png) $\frac{$ <script>1</script>"),
    )
    messages = " ".join(map(words, page.select(".system-message")))
    assert '"include" directive disabled' in messages
    assert 'Unknown target name: "nowhere"' in messages
    assert "contents" not in words(page)
    assert page.script is None


async def test_the_preview_embeds_images_inside_the_root_only(preview, jp_root_dir):
    for file in (jp_root_dir / "a b.png", jp_root_dir.parent / "out.png"):
        file.write_bytes(base64.b64decode(PIXEL))
    page = await preview(md("![](a%20b.png) ![](../out.png) ![](gone.png)"))
    sources = [image["src"] for image in page.select("img")]
    assert sources == [f"data:image/png;base64,{PIXEL}", "../out.png", "gone.png"]


async def test_no_route_runs_code(call, jp_serverapp, jp_root_dir):
    jp_serverapp.config.ExecutePreprocessor.enabled = True
    ran = f"open({str(jp_root_dir / 'ran')!r}, 'w')"
    for route in ROUTES:
        await call(route, notebook(new_code_cell(ran), md(f"<< {ran} >>")))
    assert [file.name for file in jp_root_dir.iterdir()] == ["a.ipynb"]


async def test_refusals(call, jp_serverapp, http_server_client, jp_base_url, monkeypatch):
    class Nobody(Authorizer):
        def is_authorized(self, *_):
            return False

    for route in [*ROUTES, "inputs"]:
        assert await status_of(call(route, {"nbformat": 4})) == 400
        assert await status_of(call(route, notebook(), "gone.ipynb")) == 404
        url = f"{jp_base_url}nbscribe/{route}/a.ipynb"
        assert await status_of(http_server_client.fetch(url, method="POST", body="{}")) == 403
    monkeypatch.setattr(handlers, "MAX_NOTEBOOK_MB", 0)
    assert await status_of(call("preview", notebook())) == 413
    jp_serverapp.web_app.settings["authorizer"] = Nobody()
    for route in [*ROUTES, "inputs"]:
        assert await status_of(call(route, notebook())) == 403


@pytest.mark.parametrize("route", ["freeze", "preview", "report"])
async def test_every_route_gives_one_verdict_and_looks_only_within_the_root(
    call, jp_root_dir, route
):
    for folder in (jp_root_dir, jp_root_dir.parent):
        (folder / "a.csv").write_text("new")
    cell = shows({"text/plain": "1"}, source="nbscribe.open('a.csv')")
    options = {"data": {"a.csv": {"type": "text", "content": "old"}}, "version": 1}
    nb = recorded(notebook(cell, nbscribe=options), {"a.csv": "old", "../a.csv": "old"})
    problems = (await call(route, nb))["problems"]
    assert problems[0] == "cell 1: its output is outdated: a.csv has changed"
    nb.cells[0].outputs.pop()
    outside, copy = (await call(route, recorded(nb, {"../a.csv": "old"})))["problems"]
    assert outside.startswith("../a.csv: it is outside the server's root folder")
    assert copy.startswith("cell 1: a.csv: the file differs from the notebook's copy")


async def test_no_route_exports_a_conflict(call):
    for route in ("freeze", "preview"):
        assert await status_of(call(route, notebook(md(CONFLICT)))) == 409
    error = "cell 1: it has an unresolved merge conflict"
    assert await call("report", notebook(md(CONFLICT))) == {"error": error, "problems": []}


async def test_nbconvert_in_the_server_looks_only_within_the_root(
    jp_fetch, jp_root_dir, jp_serverapp, caplog
):
    add_hook(jp_serverapp.config)
    (jp_root_dir.parent / "a.csv").write_text("new")
    nb = recorded(notebook(shows({"text/plain": "1"})), {"../a.csv": "old"})
    (jp_root_dir / "a.ipynb").write_text(json.dumps(nb))
    await jp_fetch("nbconvert", "markdown", "a.ipynb")
    assert "../a.csv: it is outside the server's root folder" in caplog.text


async def test_the_digests_of_inputs(jp_fetch, jp_root_dir, jp_serverapp):
    async def ask(names, path="in/a.ipynb"):
        body = json.dumps({"names": names})
        answer = await jp_fetch("nbscribe", "inputs", path, method="POST", body=body)
        return json.loads(answer.body)["digests"]

    folder = jp_root_dir / "in"
    folder.mkdir()
    allowed, others = ["a.ipynb", "../b.csv", "./"], ["../../out.csv", ".hidden"]
    for name in [*allowed[:2], *others]:
        save(folder / name)
    digests = await ask([*allowed, *others, "gone.csv"])
    assert {name: it for name, it in digests.items() if it} == {
        name: digest_of(str(folder), name) for name in allowed
    }
    assert len(digests) == 6
    assert "inputs" in jp_serverapp.web_app.settings["page_config_data"]["nbscribeRoutes"]
    for names in ("a", [1], ["a"] * 1001):
        assert await status_of(ask(names)) == 400
    assert await status_of(ask([], "gone.ipynb")) == 404


@pytest.fixture
def report(jp_fetch, jp_root_dir):
    save(jp_root_dir / "a.ipynb")

    async def report(*cells, format="html", **options):
        body = json.dumps({"content": notebook(*cells), "format": format})
        answer = await jp_fetch(
            "nbscribe", "report", "a.ipynb", method="POST", body=body, **options
        )
        return [*map(json.loads, answer.body.splitlines())]

    return report


async def test_a_report_comes_in_steps_and_reads_only_within_the_root(report, jp_root_dir):
    for folder in (jp_root_dir, jp_root_dir.parent):
        (folder / "a.png").write_bytes(base64.b64decode(PIXEL))
    *steps, last = await report(md("![](a.png) ![](../a.png)"))
    assert [line["step"] for line in steps] == ["cells", "layout", "file"]
    assert base64.b64decode(last["content"]).decode().count(PIXEL) == 1
    assert last["problems"] == [
        "cell 1: the image ../a.png is not shown: it is outside the server's root folder"
    ]
    assert (await report(md("<< a >>")))[-1]["problems"] == [
        "cell 1: << a >>: it has no stored value"
    ]
    with pytest.raises(HTTPClientError, match="400"):
        await report(format="exe")


async def test_a_report_that_takes_too_long_is_ended(report, monkeypatch):
    monkeypatch.setattr(process, "MAX_SECONDS", 0)
    assert await report(md("a")) == [{"error": "it took more than 0 seconds", "problems": []}]


async def test_closing_the_connection_ends_the_work(
    jp_serverapp, jp_root_dir, jp_fetch, jp_http_port, jp_base_url, jp_auth_header, monkeypatch
):
    save(jp_root_dir / "a.ipynb")
    workers, start = asyncio.Queue(), process.subprocess.Popen

    def start_one_that_never_ends(command, **options):
        workers.put_nowait(
            worker := start([command[0], "-c", "import time; time.sleep(999)"], **options)
        )
        return worker

    monkeypatch.setattr(process.subprocess, "Popen", start_one_that_never_ends)
    body = json.dumps({"content": notebook(), "format": "pdf"})
    _, writer = await asyncio.open_connection("127.0.0.1", jp_http_port)
    writer.write(
        f"POST {jp_base_url}nbscribe/report/a.ipynb HTTP/1.1\r\nHost: localhost\r\n"
        f"Authorization: {jp_auth_header['Authorization']}\r\n"
        f"Content-Length: {len(body)}\r\n\r\n{body}".encode()
    )
    worker = await workers.get()
    writer.close()
    assert await asyncio.to_thread(worker.wait, 60) != 0
