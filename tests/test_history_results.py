"""History together with kept outputs: restoring, losing nothing, and erasing."""

import errno
import json
import os
import shutil
import zlib
from pathlib import Path

import nbformat
import pytest
from conftest import load_cases
from histories import POLICY, call, manager, refusal, sources, write
from jupyter_server.services.contents.manager import ContentsManager
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from nbscribe.history import restoring
from nbscribe.history.choices import with_choices
from nbscribe.history.results import Results
from nbscribe.history.store import History
from nbscribe.origin import NO_CODE, extend_origin
from nbscribe.scrub import store as limits
from nbscribe.scrub.store import OutputStore
from nbscribe.server.routes import existing_model
from nbscribe.storage.shelf import extended
from nbscribe.trust.digest import digest
from nbscribe.values import text_value, with_origin, write_value

__all__ = ["call", "manager", "sources", "write"]

SCRUBBED = {"nbscribe": {"version": 1, "scrub": {"scrubOnSave": True}}}


def ran(source, text):
    return new_code_cell(source, outputs=[new_output("stream", text=text)])


def entry(source, text, **fields):
    blob = {"outputs": [new_output("stream", text=text)]}
    return {"content": digest(f"code\n{source}"), "above": NO_CODE, "blob": blob, **fields}


def on_disk(folder):
    files = [file for file in folder.rglob("*") if file.is_file()]
    return b"".join(
        zlib.decompress(file.read_bytes()) if file.parent.name == "chunks" else file.read_bytes()
        for file in files
    )


@pytest.fixture
def save(jp_root_dir):
    def save(*cells, path="a.ipynb", **metadata):
        nbformat.write(new_notebook(cells=list(cells), metadata=metadata), jp_root_dir / path)

    return save


@pytest.fixture
def store(manager, jp_root_dir):
    return OutputStore(jp_root_dir / "a.ipynb", manager.notary.secret)


def keep(store, *cells):
    store.write({"cells": list(cells), "widgets": []}, {})


def shown(store):
    cells = [cell for cell in store.read()["cells"] if cell["blob"] and not cell.get("parked")]
    return [json.loads(store.read_blob(cell["blob"]))["outputs"][0]["text"] for cell in cells]


async def test_a_version_has_its_kept_outputs_and_no_others(manager, call, save, store):
    save(new_code_cell("f()"), **SCRUBBED)
    empty = await call("POST")
    keep(store, entry("f()", "21", trusted=True), entry("elsewhere()", "other", parked=True))
    first = await call("POST")
    assert (await call("POST"))["id"] == first["id"] != empty["id"]
    answer = await call("GET", params={"id": first["id"], "results": "true"})
    assert "21" in str(answer["kept"]) and "other" not in str(answer["kept"])

    keep(store, entry("f()", "99"))
    await manager.restore_checkpoint(first["id"], "a.ipynb")
    assert (shown(store), store.read()["cells"][0]["trusted"]) == (["21"], True)
    await manager.restore_checkpoint(empty["id"], "a.ipynb")
    assert shown(store) == []


@pytest.mark.parametrize("case", load_cases("choices.json"), ids=lambda case: case["name"])
def test_a_restore_weakens_no_choice(case):
    assert with_choices(case["restored"], case["current"], case["scrubs"]) == case["expected"]


def test_results_that_another_key_signed_are_not_trusted(tmp_path):
    theirs, mine = (OutputStore(tmp_path / "a.ipynb", key) for key in (b"theirs", b"mine"))
    keep(theirs, entry("f()", "planted", trusted=True, removed={"source": "planted"}))
    [cell] = Results.unpack(Results.kept_for(b"", theirs).pack(theirs), mine).manifest["cells"]
    assert sorted(cell) == ["above", "blob", "content"]


def test_opens_version_2(tmp_path):
    sample = Path(__file__).parent / "fixtures" / "history-v2" / "report.hist"
    history = History(tmp_path / "report.ipynb", shutil.copytree(sample, tmp_path / "copy"))
    content, packed = history.read_with_results(*history.ids())
    results = Results.unpack(packed, OutputStore(history.notebook, b"key"))
    [cell] = results.manifest["cells"]
    assert json.loads(content)["cells"][0]["source"] == ["6 * 7"]
    assert cell["trusted"] and b"42" in results.blobs[cell["blob"]]


@pytest.mark.parametrize("stores", [True, False])
@pytest.mark.parametrize("by", ["notebook", "settings"])
async def test_the_rest_api_restores_no_output_into_a_scrubbed_file(
    manager, call, save, store, jp_root_dir, by, stores
):
    save(ran("old", "costly"), nbscribe={"version": 1, "scrub": {"scrubOnSave": False}})
    version = await call("POST")
    scrub = {"scrubOnSave": True, "storeOutputs": stores}
    metadata = {"nbscribe": {"version": 1, "scrub": scrub}} if by == "notebook" else {}
    save(new_code_cell("new"), **metadata)
    if by == "settings":
        await call("PUT", **{**POLICY, "scrubs": True, "outputs": stores})
    await manager.restore_checkpoint(version["id"], "a.ipynb")
    restored = nbformat.read(jp_root_dir / "a.ipynb", 4)
    assert (restored.cells[0].source, restored.cells[0].outputs) == ("old", [])
    assert restored.metadata == metadata
    assert shown(store) == ["costly"] if stores else store.read() is None


@pytest.mark.parametrize("by", ["notebook", "project", "settings"])
async def test_a_notebook_that_was_never_opened_keeps_its_secrets(
    manager, call, save, jp_root_dir, by
):
    scrub = {"storeOutputs": False, "keepOutputsUnder": 10} if by == "notebook" else {}
    save(ran("typed", "secret" * 100), nbscribe={"scrub": scrub})
    if by == "project":
        (jp_root_dir / "nbscribe.toml").write_text("store-outputs = false")
    if by == "settings":
        await call("PUT", "", **{**POLICY, "outputs": False})
    await manager.delete("a.ipynb")
    assert b"typed" in on_disk(jp_root_dir) and b"secret" not in on_disk(jp_root_dir)


@pytest.mark.parametrize("chunk", [None, 1])
async def test_an_upload_keeps_what_it_overwrites(manager, write, call, chunk):
    write("mine")
    upload = {"type": "file", "format": "text", "content": "{", "chunk": chunk}
    await manager.save(upload, "a.ipynb")
    [version] = (await call("GET"))["versions"]
    notebook = await call("GET", params={"id": version["id"]})
    assert (version["reason"], notebook["cells"][0]["source"]) == ("Before overwriting", "mine")


async def test_history_passes_through_any_name(manager, write, call, sources):
    for source, name in (("mine", "a.ipynb"), ("theirs", "b.ipynb")):
        write(source, name)
        await call("POST", name)
    for old, new in (("a.ipynb", "b"), ("b", "a.txt"), ("a.txt", "c.ipynb")):
        await manager.rename(old, new)
    assert (await sources("c.ipynb"), await sources("b.ipynb")) == (["mine"], ["theirs"])
    await manager.rename("c.ipynb", "c.bak")
    await manager.delete("c.bak")
    [deleted] = (await call("GET", "", "history-deleted"))["notebooks"]
    assert deleted["name"] == "c.bak.ipynb"


async def test_erasing_outputs_reaches_a_deleted_notebook(manager, call, save, store, jp_root_dir):
    value = {"<< x >>": write_value(text_value("secret"))}
    tables = {"state": {"id": "secret"}}
    cells = [ran("first", "secret"), new_markdown_cell("<< x >>", attachments=value)]
    save(*cells, widgets={"state": "secret"}, synapse_widget=tables)
    await call("POST", name="Named")
    save(new_code_cell("second"), **SCRUBBED)
    scratch = {"cell_type": "code", "source": "scratch"}
    keep(store, entry("second", "secret"), entry("scratch", "secret", removed=scratch))
    await manager.delete("a.ipynb")

    assert await call("DELETE", route="erase-outputs") == {"unreached": []}
    assert b"secret" not in on_disk(jp_root_dir)
    [deleted] = (await call("GET", "", "history-deleted"))["notebooks"]
    await call("POST", "", "history-deleted", {"id": deleted["id"]})
    named = (await call("GET"))["versions"][0]
    assert named["name"] == "Named"
    assert (await call("GET", params={"id": named["id"]}))["cells"][0]["source"] == "first"
    assert store.read()["cells"][1]["removed"] == scratch


async def test_erasing_outputs_says_what_it_cannot_reach(call, save, jp_root_dir):
    (jp_root_dir / "a.ipynb").write_text("<<<<<<< conflicted")
    await call("POST")
    for path in ("a.ipynb", ".ipynb_checkpoints/a-checkpoint.ipynb"):
        save(ran("typed", "secret"), path=path)
    await call("POST")
    [missed] = (await call("DELETE", route="erase-outputs"))["unreached"]
    assert missed["place"] == "version"
    assert b"secret" not in on_disk(jp_root_dir) and b"conflicted" in on_disk(jp_root_dir)


async def test_lost_values_are_those_of_the_same_code(call, save):
    def write(source, text=None):
        code = new_code_cell(source)
        value = with_origin(write_value(text_value(text)), extend_origin(NO_CODE, code))
        save(code, new_markdown_cell("<< x >>", attachments={"<< x >>": value} if text else {}))

    async def lost():
        values = (await call("GET", route="lost-values"))["values"]
        return [each["value"]["text/plain"] for each in values]

    for number in ("21", "99"):
        write(f"x = {number}", number)
        await call("POST")
    write("x = 5")
    assert await lost() == []
    write("x = 21")
    assert await lost() == ["21"]
    # As after clearing them here, and saving.
    await call("POST")
    assert await lost() == []


@pytest.mark.parametrize("is_of_a_release", [False, True])
async def test_lost_values_of_text_on_top_are_those_of_all_the_code(call, save, is_of_a_release):
    code = new_code_cell("x = 21")
    whole = extend_origin(NO_CODE, code)
    value = with_origin(write_value(text_value("21")), NO_CODE if is_of_a_release else whole)
    save(new_markdown_cell("<< x >>", attachments={"<< x >>": value}), code)
    await call("POST")
    save(new_markdown_cell("<< x >>"), code)
    [lost] = (await call("GET", route="lost-values"))["values"]
    assert (lost["text"], lost["above"]) == ("<< x >>", whole)


def test_the_oldest_results_of_other_code_make_room(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_SUPERSEDED_BYTES", 1500)
    cells = [entry("", "a" * 2000), *(entry("", x * 1000, superseded=True) for x in "bc")]
    keys = OutputStore(tmp_path / "a.ipynb", b"key").write({"cells": cells, "widgets": []}, {})
    assert [bool(key) for key in keys] == [True, True, False]


@pytest.mark.parametrize("code", [errno.ENOENT, errno.ENAMETOOLONG, errno.ENOSPC])
async def test_a_failing_history_fails_no_save(manager, call, jp_root_dir, monkeypatch, code):
    replace = Path.replace

    def within_260(source, target):
        if len(str(target)) > 260:
            raise OSError(code, os.strerror(code))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", within_260)
    name = "n" * (170 - len(str(jp_root_dir))) + ".ipynb"
    await manager.save({"type": "notebook", "content": new_notebook()}, name)
    assert (jp_root_dir / name).is_file()
    stock = [] if code == errno.ENOSPC else ["checkpoint"]
    assert [each["id"] for each in await manager.list_checkpoints(name)] == stock


@pytest.mark.parametrize(
    ("path", "long"),
    [
        ("C:/a/../b", r"\\?\C:\b"),
        (r"\\host\share\b", r"\\?\UNC\host\share\b"),
        (r"\\?\C:\b", r"\\?\C:\b"),
    ],
)
def test_windows_paths_have_no_limit(path, long):
    assert extended(path) == long


def test_on_windows_a_restored_file_is_made_in_its_own_folder(tmp_path, monkeypatch):
    staged = []
    replace = Path.replace
    monkeypatch.setattr(restoring, "_INHERITS_FROM_FOLDER", True)
    monkeypatch.setattr(Path, "replace", lambda a, b: staged.append(a.parent) or replace(a, b))
    restoring.write_notebook(tmp_path / "a.ipynb", b"{}")
    assert staged[-1] == tmp_path


async def test_an_export_has_the_content_that_is_sent(save, call, jp_fetch):
    save(new_code_cell("f()"))
    body = json.dumps({"content": new_notebook(cells=[ran("f()", "on screen")])})
    params = {"format": "markdown", "download": "true"}
    response = await jp_fetch("nbscribe/export/a.ipynb", method="POST", body=body, params=params)
    assert b"on screen" in response.body
    assert response.headers["Content-Disposition"].endswith("a.md")
    assert "'content'" in await refusal(call("POST", route="export", params=params))


class Bucket(ContentsManager):
    """As s3contents: it has no files and no hashes, and runs no registered hook."""

    saved = None

    def get(self, path, content=True, type=None, format=None):
        notebook = nbformat.from_dict(self.saved) if content else None
        return {"path": path, "type": "notebook" if path else "directory", "content": notebook}

    def save(self, model, path):
        self.saved = nbformat.from_dict(model["content"])
        self.check_and_sign(self.saved, path)

    def is_hidden(self, path):
        return False

    def dir_exists(self, path):
        return not path.strip("/")


async def test_trust_works_without_files_hooks_or_hashes(jp_configurable_serverapp):
    server = {"jpserver_extensions": {"nbscribe": True}, "contents_manager_class": Bucket}
    app = jp_configurable_serverapp(config={"ServerApp": server})
    bucket = app.contents_manager
    content = new_notebook(cells=[new_markdown_cell("<< x >>")])
    for trusted in ([], [digest("x")]):
        bucket.save(
            {"type": "notebook", "content": content, "nbscribe_trusted": trusted}, "a.ipynb"
        )
        assert bucket.notary.check_signature(bucket.saved) == bool(trusted)
    assert "hash" not in await existing_model(bucket, "a.ipynb", require_hash=True)
    routes = app.web_app.settings["page_config_data"]["nbscribeRoutes"]
    assert {"trust", "export"} <= set(routes) and not {"history", "kept-outputs"} & set(routes)
