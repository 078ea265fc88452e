import asyncio
import json
import threading

import nbformat
import pytest
from histories import POLICY, call, manager, refusal, sources, write
from jupyter_server.auth import Authorizer
from jupyter_server.services.contents.filecheckpoints import AsyncGenericFileCheckpoints
from jupyter_server.services.contents.filemanager import FileContentsManager
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from tornado.httpclient import HTTPClientError

from nbscribe.history.checkpoints import HistoryCheckpoints
from nbscribe.history.store import History

__all__ = ["call", "manager", "sources", "write"]
ROUTES = (
    [("history", method) for method in ("GET", "POST", "PUT", "DELETE")]
    + [("history-deleted", method) for method in ("GET", "POST", "DELETE")]
    + [
        ("history", "PATCH"),
        ("lost-values", "GET"),
        ("erase-outputs", "DELETE"),
        ("export", "POST"),
    ]
)


async def test_the_rest_api_sees_all_and_restores_the_bytes(jp_fetch, jp_root_dir, write, sources):
    async def rest(*parts, method="POST"):
        body = "" if method == "POST" else None
        parts = ("api", "contents", "a.ipynb", "checkpoints", *parts)
        return json.loads((await jp_fetch(*parts, method=method, body=body)).body or "null")

    written = [write("stock", ".ipynb_checkpoints/a-checkpoint.ipynb")]
    for source in ("one", "two"):
        written.append(write(source))
        assert await rest() == await rest()
    ids = [model["id"] for model in await rest(method="GET")]
    write("edited outside")
    for checkpoint_id, content in zip(ids, written, strict=True):
        await rest(checkpoint_id)
        assert (jp_root_dir / "a.ipynb").read_bytes() == content
    await rest(ids[1], method="DELETE")
    assert (await sources())[:3] == ["stock", "two", "edited outside"]
    assert (await refusal(rest(ids[1]))).startswith("404")


async def test_other_files_keep_the_stock_checkpoint(manager, jp_root_dir):
    (jp_root_dir / "a.txt").write_text("text")
    assert (await manager.create_checkpoint("a.txt"))["id"] == "checkpoint"
    await manager.rename("a.txt", "b.txt")
    await manager.restore_checkpoint("checkpoint", "b.txt")
    await manager.delete("b.txt")
    assert list((jp_root_dir / ".ipynb_checkpoints").iterdir()) == []


async def test_the_editors_content_is_stored_as_a_save_would(manager, call, sources):
    content = new_notebook(cells=[new_code_cell("é\n", metadata={"trusted": True})])
    await manager.save({"type": "notebook", "content": content}, "a.ipynb")
    version = await call("POST", content=content, name=" Same ")
    assert (version["name"], version["unsaved"], await sources()) == ("Same", False, ["é\n"])


async def test_history_follows_renames(manager, write, sources):
    for source in ("one", "two"):
        write(source, "in/a.ipynb")
        await manager.create_checkpoint("in/a.ipynb")
    await manager.rename("in", "folder")
    await manager.rename("folder/a.ipynb", "b.ipynb")
    assert await sources("b.ipynb") == ["one", "two"]
    assert await manager.list_checkpoints("folder/a.ipynb") == []


async def test_a_deleted_notebook_is_recovered_beside_its_successor(
    manager, write, call, sources, jp_root_dir
):
    write("one")
    await manager.create_checkpoint("a.ipynb")
    last = write("never checkpointed")
    await manager.delete("a.ipynb")
    successor = write("another")
    assert await sources() == []
    [deleted] = (await call("GET", "", "history-deleted"))["notebooks"]
    answer = await call("POST", "", "history-deleted", {"id": deleted["id"]})
    assert answer == {"name": "a-Recovered1.ipynb"}
    assert (jp_root_dir / answer["name"]).read_bytes() == last
    assert (jp_root_dir / "a.ipynb").read_bytes() == successor
    assert await sources(answer["name"]) == ["one", "never checkpointed"]


async def test_one_deleted_outside_jupyter_is_recovered_or_erased(
    manager, write, call, jp_root_dir
):
    content = write("secret")
    await manager.create_checkpoint("a.ipynb")
    for method in ("POST", "DELETE"):
        assert (jp_root_dir / "a.ipynb").read_bytes() == content
        (jp_root_dir / "a.ipynb").unlink()
        [deleted] = (await call("GET", "", "history-deleted"))["notebooks"]
        await call(method, "", "history-deleted", {"id": deleted["id"]})
    assert list(jp_root_dir.rglob("*.hist")) == []


async def test_erasing_leaves_no_version(manager, write, call, jp_root_dir):
    for _ in range(2):
        write("secret")
        await call("POST", name="Named")
        await manager.delete("a.ipynb")
    write("secret", ".ipynb_checkpoints/a-checkpoint.ipynb")
    write("secret")
    await call("POST")
    await call("DELETE")
    files = {file.name for file in jp_root_dir.rglob("*") if file.is_file()}
    assert files == {"a.ipynb", ".gitignore", "lock"}


async def test_no_output_is_kept_when_the_policy_forbids(manager, call, jp_root_dir):
    value = {"text/plain": "secret", "application/vnd.nbscribe.value+json": {"version": 1}}
    cells = [
        new_code_cell("x", outputs=[new_output("stream", text="secret")]),
        new_markdown_cell("<< x >>", attachments={"<< x >>": value, "a.png": {"image/png": ""}}),
    ]
    nbformat.write(
        new_notebook(cells=cells, metadata={"widgets": "secret"}), jp_root_dir / "a.ipynb"
    )
    await call("PUT", **{**POLICY, "outputs": False})
    await manager.create_checkpoint("a.ipynb")
    await manager.copy("a.ipynb", "b.ipynb")
    for name in ("a.ipynb", "b.ipynb"):
        history = History(jp_root_dir / name)
        [content] = [history.read(entry.id) for entry in history.entries()]
        assert b"secret" not in content
        assert b"a.png" in content


async def test_one_notebooks_policy_is_not_anothers(manager, call, write):
    for name, count in (("a.ipynb", 100), ("b.ipynb", 2)):
        write("", name)
        await call("PUT", name, **{**POLICY, "max_count": count})
    for source in "xyz":
        write(source)
        await manager.create_checkpoint("a.ipynb")
    assert len(await manager.list_checkpoints("a.ipynb")) == 3


async def test_damage_is_reported_and_restores_nothing(manager, write, call, jp_root_dir, jp_fetch):
    write("one")
    bad = (await call("POST"))["id"]
    next(jp_root_dir.rglob("chunks/*")).unlink()
    current = write("two")
    await call("POST")
    versions = (await call("GET"))["versions"]
    assert [version["problem"] for version in versions] == ["a part is missing", ""]
    restore = jp_fetch("api", "contents", "a.ipynb", "checkpoints", bad, method="POST", body="")
    assert "damaged" in await refusal(restore)
    assert (jp_root_dir / "a.ipynb").read_bytes() == current


async def test_a_folder_without_room_for_the_store_keeps_the_stock_checkpoint(
    manager, write, call, jp_root_dir
):
    write("not a folder", ".ipynb_checkpoints/nbscribe")
    await manager.save({"type": "notebook", "content": new_notebook()}, "a.ipynb")
    content = (jp_root_dir / "a.ipynb").read_bytes()
    listing = await call("GET")
    assert [version["id"] for version in listing["versions"]] == ["checkpoint"]
    assert listing["problem"]
    write("edited")
    await manager.restore_checkpoint("checkpoint", "a.ipynb")
    assert (jp_root_dir / "a.ipynb").read_bytes() == content


async def test_other_requests_are_served_during_a_checkpoint(write, call, jp_fetch, monkeypatch):
    started, answered = threading.Event(), threading.Event()
    add = History.add

    def slow_add(*args):
        started.set()
        assert answered.wait(30)
        return add(*args)

    monkeypatch.setattr(History, "add", slow_add)
    write("one")
    checkpoint = asyncio.ensure_future(call("POST"))
    await asyncio.to_thread(started.wait, 30)
    await jp_fetch("api", "contents", "a.ipynb", "checkpoints")
    answered.set()
    assert (await checkpoint)["kind"] == "manual"


@pytest.mark.parametrize(
    "config",
    [
        {"AsyncContentsManager": {"checkpoints_class": AsyncGenericFileCheckpoints}},
        {"FileCheckpoints": {"checkpoint_dir": "elsewhere"}},
        {"ServerApp": {"contents_manager_class": FileContentsManager}},
    ],
)
def test_what_an_administrator_configured_is_left_alone(jp_configurable_serverapp, config):
    server = {"jpserver_extensions": {"nbscribe": True}, **config.get("ServerApp", {})}
    app = jp_configurable_serverapp(config={**config, "ServerApp": server})
    assert not isinstance(app.contents_manager.checkpoints, HistoryCheckpoints)
    routes = app.web_app.settings["page_config_data"]["nbscribeRoutes"]
    assert "trust" in routes
    assert "history" not in routes


async def test_bad_requests_name_the_cause(write, call, jp_root_dir):
    write("one")
    assert "'name'" in await refusal(call("POST", name="x" * 201))
    assert "'kind'" in await refusal(call("POST", kind=[]))
    assert "'content'" in await refusal(call("POST", content=3))
    assert "not a notebook" in await refusal(call("POST", content={"nbformat": 4}))
    assert "'max_count'" in await refusal(call("PUT", **{**POLICY, "max_count": 0}))
    assert (await refusal(call("GET", params={"id": "../policy.json"}))).startswith("404")
    (jp_root_dir / "a.ipynb").write_text("<<<<<<< HEAD")
    version = await call("POST")
    assert "not a notebook" in await refusal(call("GET", params={"id": version["id"]}))


async def test_routes_are_guarded(write, call, jp_serverapp, http_server_client, jp_base_url):
    class Refusing(Authorizer):
        def is_authorized(self, handler, user, action, resource):
            return False

    for name in ("a.ipynb", "../outside.ipynb", ".hidden/a.ipynb"):
        write("x", name)
    for route, method in ROUTES:
        for path in ("..%2Foutside.ipynb", "..%2F", ".hidden", ".hidden/a.ipynb"):
            assert (await refusal(call(method, path, route))).startswith("404")
        with pytest.raises(HTTPClientError, match="403"):
            await http_server_client.fetch(
                f"{jp_base_url}nbscribe/{route}/a.ipynb",
                method=method,
                body="{}" if method[0] == "P" else None,
            )
    jp_serverapp.web_app.settings["authorizer"] = Refusing()
    for route, method in ROUTES:
        assert (await refusal(call(method, route=route))).startswith("403")
