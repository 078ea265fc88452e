import asyncio
import hashlib
import json
import os
import subprocess
import time

import pytest
from nbformat.v4 import new_code_cell, new_notebook
from tornado.httpclient import HTTPClientError


@pytest.fixture
def save(jp_fetch):
    async def save(source, **more):
        body = {"type": "notebook", "content": new_notebook(cells=[new_code_cell(source)]), **more}
        response = await jp_fetch("api/contents/a.ipynb", method="PUT", body=json.dumps(body))
        return json.loads(response.body)["last_modified"]

    return save


async def test_a_save_that_another_write_has_overtaken_is_refused(save, jp_root_dir):
    file = jp_root_dir / "a.ipynb"
    seen = await save("second", nbscribe_unmodified_since=await save("first"))
    file.write_text(file.read_text().replace("second", "theirs"))
    os.utime(file, ns=(0, file.stat().st_mtime_ns + 1000))
    with pytest.raises(HTTPClientError) as refusal:
        await save("mine", nbscribe_unmodified_since=seen)
    assert refusal.value.code == 412
    assert "theirs" in file.read_text()
    await save("overwritten")
    assert "overwritten" in file.read_text()


@pytest.mark.parametrize("is_rewritten", [False, True])
async def test_a_guarded_save_gives_the_hash_of_its_own_write_alone(
    save, jp_fetch, jp_serverapp, jp_root_dir, is_rewritten
):
    file = jp_root_dir / "a.ipynb"
    body = {"type": "notebook", "content": new_notebook()}
    body["nbscribe_unmodified_since"] = await save("first")
    if is_rewritten:
        jp_serverapp.contents_manager.register_post_save_hook(
            lambda **_: file.write_text(file.read_text() + "\n")
        )
    response = await jp_fetch("api/contents/a.ipynb", method="PUT", body=json.dumps(body))
    digest = hashlib.sha256(file.read_bytes()).hexdigest()
    assert json.loads(response.body)["hash"] == (None if is_rewritten else digest)


async def test_the_branch_of_a_notebook(save, jp_fetch, jp_root_dir):
    def git(*args):
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        subprocess.run(["git", *identity, *args], cwd=jp_root_dir, check=True)

    async def answer(path="a.ipynb"):
        return json.loads((await jp_fetch("nbscribe/branch", path)).body)

    async def branch(path="a.ipynb"):
        return (await answer(path))["branch"]

    await save("a")
    assert await branch() is None
    git("init", "-q", "-b", "größe/one")
    assert await branch() == "größe/one"
    git("commit", "-q", "--allow-empty", "-m", "Start")
    git("switch", "-q", "--detach")
    assert await branch() == ""
    # As while git is switching, or on a branch that lacks the notebook.
    assert await branch("gone/missing.ipynb") == ""
    with pytest.raises(HTTPClientError, match="404"):
        await branch(".hidden/a.ipynb")
    git("switch", "-q", "größe/one")
    assert (await answer())["left"]["branch"] == ""
    git("switch", "-qc", "two")
    os.utime(jp_root_dir / ".git/HEAD", (0, time.time() - 1000))
    git("commit", "-q", "--allow-empty", "-m", "More")
    assert (await answer())["left"] == {"branch": "größe/one", "age": pytest.approx(1250, abs=250)}


async def test_of_two_saves_from_one_version_only_one_is_written(save):
    seen = await save("first")
    results = await asyncio.gather(
        *(save(source, nbscribe_unmodified_since=seen) for source in "ab"), return_exceptions=True
    )
    assert sorted(isinstance(result, HTTPClientError) for result in results) == [False, True]
