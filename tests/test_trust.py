import asyncio
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import nbformat
import pytest
from conftest import load_cases
from jupyter_server.auth import Authorizer
from nbformat.sign import NotebookNotary
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from tornado.httpclient import HTTPClientError

from nbscribe.trust.approvals import Approvals
from nbscribe.trust.digest import digest

X = digest("x")
VALUE = {"text/html": "<script></script>", "application/vnd.nbscribe.value+json": {"version": 1}}
ROUTES = [("trust-check", "POST"), ("trust", "PUT"), ("trust", "DELETE")]


@pytest.fixture
def manager(jp_serverapp):
    return jp_serverapp.contents_manager


@pytest.fixture
def save(manager):
    async def save(cells, path="a.ipynb", trusted=(), metadata=None):
        content = new_notebook(cells=cells, metadata=metadata or {})
        model = {"type": "notebook", "content": content, "nbscribe_trusted": list(trusted)}
        await manager.save(model, path)

    return save


@pytest.fixture
def is_signed(manager, jp_root_dir):
    return lambda path="a.ipynb": manager.notary.check_signature(
        nbformat.read(jp_root_dir / path, 4)
    )


@pytest.fixture
def call(jp_fetch):
    async def call(route, method, path="a.ipynb", **body):
        payload = None if method == "DELETE" else json.dumps({"digests": [X], **body})
        response = await jp_fetch("nbscribe", route, path, method=method, body=payload)
        return json.loads(response.body or "null")

    return call


@pytest.mark.parametrize("case", load_cases("digests.json"))
def test_digest_is_the_pinned_one(case):
    assert digest(case["value"]) == case["digest"]


async def test_signs_only_when_expressions_and_values_are_trusted(save, is_signed):
    cell = new_markdown_cell("<< x >>", attachments={"<< x >>": VALUE})
    await save([cell])
    assert not is_signed()
    await save([cell], trusted=[X])
    assert not is_signed()
    await save([cell], trusted=[digest(VALUE)])
    assert is_signed()


async def test_a_notebook_without_expressions_signs_as_ever(save, is_signed, manager, jp_root_dir):
    await save([new_markdown_cell("`<< x >>`"), new_code_cell("1")])
    stock = NotebookNotary(parent=manager, store_factory=lambda: manager.notary.store)
    assert stock.check_signature(nbformat.read(jp_root_dir / "a.ipynb", 4))
    output = new_output("display_data", {"text/html": "<b>"})
    await save([new_markdown_cell("<< x >>"), new_code_cell(outputs=[output])], trusted=[X])
    assert not is_signed()


async def test_no_flag_in_a_file_grants_trust(save, call, is_signed):
    flags = {"trusted": True, "nbscribe_trusted": [X], "nbscribe": {"trusted": True}}
    await save([new_markdown_cell("<< x >>", metadata=flags)], metadata=flags)
    assert not is_signed()
    assert await call("trust-check", "POST") == {"digests": []}


async def test_switching_expressions_off_gets_none_approved(save, call):
    await save([new_markdown_cell("<< x >>")], metadata={"nbscribe": {"expressions": False}})
    assert await call("trust-check", "POST") == {"digests": []}


async def test_approvals_belong_to_one_notebook(save, call, is_signed):
    await save([new_markdown_cell("mine << x >>")], trusted=[X])
    await save([new_markdown_cell("theirs << x >>")], "b.ipynb")
    assert not is_signed("b.ipynb")
    assert await call("trust-check", "POST", "b.ipynb") == {"digests": []}


async def test_approvals_follow_a_folder_and_end_with_it(save, call, manager, jp_root_dir):
    def pull(path):
        (jp_root_dir / path).parent.mkdir(exist_ok=True)
        nbformat.write(new_notebook(cells=[new_markdown_cell("new << x >>")]), jp_root_dir / path)

    (jp_root_dir / "old").mkdir()
    await save([new_markdown_cell("<< x >>")], "old/a.ipynb", trusted=[X])
    pull("old/a.ipynb")
    await manager.rename("old", "new")
    await asyncio.gather(*manager.event_logger._active_listeners)
    assert await call("trust-check", "POST", "new/a.ipynb") == {"digests": [X]}
    manager.delete_to_trash = False
    await manager.delete("new/a.ipynb")
    await asyncio.gather(*manager.event_logger._active_listeners)
    pull("new/a.ipynb")
    assert await call("trust-check", "POST", "new/a.ipynb") == {"digests": []}


async def test_a_new_key_voids_approvals(save, call, manager):
    await save([new_markdown_cell("<< x >>")], trusted=[X])
    manager.notary.inner.secret = b"another"
    assert await call("trust-check", "POST") == {"digests": []}


async def test_signs_only_the_version_that_was_reviewed(save, call, manager, is_signed):
    await save([new_markdown_cell("<< x >>")])
    reviewed = (await manager.get("a.ipynb", require_hash=True))["hash"]
    assert await call("trust", "PUT", hash="0" * 64) == {"signed": False}
    assert await call("trust", "PUT", hash=reviewed, digests=[]) == {"signed": False}
    assert not is_signed()
    assert await call("trust", "PUT", hash=reviewed) == {"signed": True}
    assert is_signed()
    await call("trust", "DELETE")
    assert not is_signed()
    assert await call("trust-check", "POST") == {"digests": []}


async def test_wraps_a_notary_that_is_put_in_later(save, manager, is_signed):
    class Strict(NotebookNotary):
        def check_cells(self, nb):
            return "veto" not in nb.cells[0].source

    manager.notary = Strict(parent=manager)
    await save([new_markdown_cell("veto << x >>")], trusted=[X])
    assert not is_signed()
    await save([new_markdown_cell("<< y >>")])
    assert not is_signed()
    await save([new_markdown_cell("<< x >>")])
    assert is_signed()


async def test_a_damaged_record_stops_no_save(save, call, manager, is_signed, jp_data_dir):
    manager.notary.inner.db_file = str(jp_data_dir / "nbsignatures.db")
    (jp_data_dir / "nbscribe-approvals-v1.db").write_text("not a database" * 100)
    await save([new_markdown_cell("<< x >>")], trusted=[X])
    assert is_signed()
    assert await call("trust-check", "POST") == {"digests": [X]}


@pytest.mark.parametrize(("route", "method"), ROUTES)
async def test_routes_are_guarded(
    route, method, save, call, jp_serverapp, http_server_client, jp_base_url, jp_root_dir
):
    class Refusing(Authorizer):
        def is_authorized(self, handler, user, action, resource):
            return False

    await save([new_markdown_cell("<< x >>")])
    for name in ("../outside.ipynb", ".hidden.ipynb"):
        nbformat.write(new_notebook(), jp_root_dir / name)
        with pytest.raises(HTTPClientError, match="404"):
            await call(route, method, name.replace("/", "%2F"))
    with pytest.raises(HTTPClientError, match="403"):
        await http_server_client.fetch(
            f"{jp_base_url}nbscribe/{route}/a.ipynb",
            method=method,
            body=None if method == "DELETE" else "{}",
        )
    jp_serverapp.web_app.settings["authorizer"] = Refusing()
    with pytest.raises(HTTPClientError, match="403"):
        await call(route, method)


async def test_refuses_what_is_no_digest(save, call):
    await save([])
    with pytest.raises(HTTPClientError, match="400"):
        await call("trust", "PUT", digests=["x"])


def test_opens_approvals_of_version_1(tmp_path):
    sample = Path(__file__).parent / "fixtures/approvals-v1/sample.sql"
    with closing(sqlite3.connect(tmp_path / "nbscribe-approvals-v1.db")) as db:
        db.executescript(sample.read_text())
    notary = NotebookNotary(data_dir=str(tmp_path), secret=b"sample key")
    assert Approvals(notary, "/notebooks").of("a.ipynb") == [X]
