import json
import os
import shutil
from pathlib import Path

import nbformat
import pytest
from jupyter_server.auth import Authorizer
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from tornado.httpclient import HTTPClientError

from nbscribe.scrub import store as limits
from nbscribe.scrub.projectfiles import scrubbing_file_above
from nbscribe.scrub.store import OutputStore

SAMPLE = Path(__file__).parent / "fixtures" / "outputs-v1"
SHELF = ".ipynb_checkpoints/nbscribe/outputs-v1"
EMPTY = {"cells": [], "widgets": []}
ROUTES = [
    ("project-files", "GET"),
    ("without-outputs", "GET"),
    ("kept-blobs", "POST"),
    *(("kept-outputs", method) for method in ("GET", "PUT", "PATCH", "DELETE")),
]


def cell(text, **fields):
    return {"content": "c", "blob": {"outputs": [new_output("stream", text=text)]}, **fields}


def write(folder, *cells, name="a.ipynb", **fields):
    return OutputStore(folder / name, b"key").write({**EMPTY, "cells": list(cells), **fields}, {})


def read(folder, name="a.ipynb", secret=b"key"):
    return OutputStore(folder / name, secret).read()


@pytest.fixture
def call(jp_fetch):
    async def call(route, method="GET", path="a.ipynb", params=None, **body):
        payload = None if method in ("GET", "DELETE") else json.dumps(body)
        response = await jp_fetch(
            "nbscribe", route, path, method=method, body=payload, params=params
        )
        return json.loads(response.body or "null")

    return call


def test_the_sample_opens_and_is_trusted_by_its_own_key_alone(tmp_path):
    shutil.copytree(SAMPLE, tmp_path / SHELF)
    code, removed = read(tmp_path, "report.ipynb")["cells"]
    assert code["trusted"] and removed["removed"]["source"] == "secret = 1"
    blob = OutputStore(tmp_path / "report.ipynb", b"key").read_blob(code["blob"])
    assert json.loads(blob)["outputs"][0]["text"] == "42\n"

    foreign = read(tmp_path, "report.ipynb", b"another key")
    assert "metadata" not in foreign
    assert [sorted(entry) for entry in foreign["cells"]] == [
        ["blob", "content", "count", "id"],
        ["blob", "content", "id"],
    ]


def test_an_altered_blob_is_not_given_out(tmp_path):
    [key] = write(tmp_path, cell("mine", trusted=True))
    (tmp_path / SHELF / "a.ipynb" / f"{key}.json").write_text('{"outputs": []}')
    assert OutputStore(tmp_path / "a.ipynb", b"key").read_blob(key) is None
    assert write(tmp_path, {"content": "c", "blob": key}) == [None]


def test_a_save_keeps_blobs_by_key_and_deletes_the_others(tmp_path):
    stays, _ = write(tmp_path, cell("stays"), cell("goes"))
    assert write(tmp_path, {"content": "c", "blob": stays}) == [stays]
    assert {file.stem for file in (tmp_path / SHELF / "a.ipynb").iterdir()} == {stays, "manifest"}


def test_over_the_limit_parked_outputs_go_first_and_then_the_largest(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_NOTEBOOK_BYTES", 1000)
    cells = [cell("p" * 300, parked=True), cell("a" * 700), cell("b" * 800), cell("c")]
    assert [bool(key) for key in write(tmp_path, *cells)] == [False, True, False, True]
    assert all(write(tmp_path, *cells, pinned=True))


def test_a_full_folder_loses_its_oldest_stores_but_no_pinned_one(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FOLDER_BYTES", 35_000)
    for age, name in enumerate(["pinned", "old", "new", "newest"]):
        write(tmp_path, cell("x" * 10_000), name=name, pinned=name == "pinned")
        os.utime(tmp_path / SHELF / name, (age, age))
    assert {store.name for store in (tmp_path / SHELF).iterdir()} == {"pinned", "new", "newest"}


@pytest.mark.parametrize(
    "text",
    ["{", "[]", "[" * 100_000, json.dumps({**EMPTY, "version": 2})],
    ids=["truncated", "list", "deep", "newer"],
)
def test_a_damaged_store_is_ignored_and_then_set_aside(tmp_path, text):
    [key] = write(tmp_path, cell("old"))
    folder = tmp_path / SHELF / "a.ipynb"
    (folder / "manifest.json").write_text(text)
    assert read(tmp_path) is None
    write(tmp_path, cell("new"))
    assert (folder / "damaged" / "manifest.json").read_text() == text
    assert (folder / "damaged" / f"{key}.json").is_file()


async def test_a_linked_store_is_refused(call, jp_root_dir, tmp_path):
    elsewhere = tmp_path / "elsewhere"
    (elsewhere / "a.ipynb").mkdir(parents=True)
    (jp_root_dir / SHELF).parent.mkdir(parents=True)
    (jp_root_dir / SHELF).symlink_to(elsewhere)
    with pytest.raises(HTTPClientError) as error:
        await call("kept-outputs", "DELETE")
    assert "symbolic link" in error.value.response.body.decode()
    assert (elsewhere / "a.ipynb").is_dir()


async def test_withheld_outputs_reach_the_store_from_the_file(call, jp_root_dir):
    value = {"text/plain": "heavy", "application/vnd.nbscribe.value+json": {"version": 1}}
    cells = [
        new_code_cell("a", outputs=[new_output("stream", text="heavy")]),
        new_markdown_cell("<< x >>", attachments={"<< x >>": value, "i": {"image/png": "AA=="}}),
    ]
    notebook = new_notebook(cells=cells, metadata={"widgets": {"state": "heavy"}})
    nbformat.write(notebook, jp_root_dir / "a.ipynb")
    answer = await call("without-outputs")
    assert "heavy" not in json.dumps(answer)
    assert list(answer["file"]["content"]["cells"][1]["attachments"]) == ["i"]
    assert not (jp_root_dir / SHELF).exists()

    withheld = answer["withheld"]
    assert withheld["cells"][0]["trusted"] is False
    manifest = {**withheld, "cells": [{**entry, "content": "c"} for entry in withheld["cells"]]}
    keys = (await call("kept-outputs", "PUT", manifest=manifest, source="a.ipynb"))["keys"]
    blobs = await call("kept-blobs", "POST", keys=keys)
    assert ["heavy" in text for text in blobs.values()] == [True] * 3


async def test_a_store_goes_with_its_notebook_or_its_folder(call, jp_serverapp, jp_root_dir):
    for name in ("a.ipynb", "b.ipynb"):
        nbformat.write(new_notebook(), jp_root_dir / name)
        await call("kept-outputs", "PUT", name, manifest={**EMPTY, "cells": [cell("x")]})
    jp_serverapp.contents_manager.delete_to_trash = False
    await jp_serverapp.contents_manager.delete("a.ipynb")
    await jp_serverapp.event_logger.gather_listeners()
    assert [store.name for store in (jp_root_dir / SHELF).iterdir()] == ["b.ipynb"]
    assert (await call("kept-outputs", "DELETE", params={"scope": "folder"}))["freed"] > 0
    assert not (jp_root_dir / SHELF).exists()


async def test_project_files_are_sought_up_to_the_repository_or_the_root(call, jp_root_dir):
    (jp_root_dir / "repo" / "deep").mkdir(parents=True)
    for name in ("../nbscribe.toml", "nbscribe.toml", "repo/pyproject.toml"):
        (jp_root_dir / name).write_text("a = 1", encoding="utf-16")

    async def found():
        files = (await call("project-files", path="repo/deep/new.ipynb"))["files"]
        assert {file["text"] for file in files} == {"a = 1"}
        return [file["path"] for file in files]

    assert await found() == ["repo/pyproject.toml", "nbscribe.toml"]
    (jp_root_dir / "repo" / ".git").mkdir()
    assert await found() == ["repo/pyproject.toml"]


@pytest.mark.parametrize(
    ("marker", "text", "found"),
    [
        (".git", "[tool.nbscribe]\nscrub-on-save = true", True),
        (".git", "[tool.nbscribe]\n# scrub-on-save = true", False),
        ("root/.git", "[tool.nbscribe]\nscrub-on-save = true", False),
        ("no-repository", "[tool.nbscribe]\nscrub-on-save = true", False),
    ],
)
def test_a_repository_that_scrubs_is_noticed_above_the_root(tmp_path, marker, text, found):
    (tmp_path / "root").mkdir()
    (tmp_path / marker).mkdir()
    (tmp_path / "pyproject.toml").write_text(text)
    assert scrubbing_file_above(tmp_path / "root") == (
        tmp_path / "pyproject.toml" if found else None
    )


async def test_routes_are_guarded(call, jp_serverapp, jp_root_dir, http_server_client, jp_base_url):
    class Refusing(Authorizer):
        def is_authorized(self, handler, user, action, resource):
            return False

    for name in ("a.ipynb", "../outside.ipynb", ".hidden.ipynb"):
        nbformat.write(new_notebook(), jp_root_dir / name)
    body = {"manifest": EMPTY, "keys": []}
    for route, method in ROUTES:
        await call(route, method, **body)
        for name in ("..%2Foutside.ipynb", ".hidden.ipynb"):
            with pytest.raises(HTTPClientError, match="404"):
                await call(route, method, name, **body)
        with pytest.raises(HTTPClientError, match="403"):
            await http_server_client.fetch(
                f"{jp_base_url}nbscribe/{route}/a.ipynb",
                method=method,
                body=None if method in ("GET", "DELETE") else "{}",
            )
    jp_serverapp.web_app.settings["authorizer"] = Refusing()
    for route, method in ROUTES:
        with pytest.raises(HTTPClientError, match="403"):
            await call(route, method, **body)


async def test_refuses_what_is_no_key(call):
    with pytest.raises(HTTPClientError, match="400"):
        await call("kept-blobs", "POST", keys=["manifest"])
    with pytest.raises(HTTPClientError, match="400"):
        await call("kept-outputs", "PUT", manifest={**EMPTY, "widgets": ["manifest"]})
