"""The refresh of git's index after a save."""

import asyncio
import json
import os

import pytest
from commandline import CLEAN, DIRTY, code, notebook, posix_only

from nbscribe.git.extension import _executor

pytest_plugins = ["sandboxes"]


@pytest.fixture
def jp_root_dir(repository):
    repository.commit(CLEAN)
    return repository.path


@pytest.fixture
def save(jp_fetch):
    async def save(content):
        body = json.dumps({"type": "notebook", "content": content})
        await jp_fetch("api", "contents", "a.ipynb", method="PUT", body=body)
        # The one worker takes jobs in order.
        await asyncio.wrap_future(_executor.submit(lambda: None))

    return save


async def test_a_rerun_is_no_change_and_an_edit_is_not_staged(repository, save):
    await save(json.loads(DIRTY))
    assert repository.git("status", "--porcelain", "-uno").out == ""
    await save(notebook(code("edited", "x")))
    assert repository.git("status", "--porcelain", "-uno").out == " M a.ipynb\n"


async def test_it_can_be_switched_off(repository, save):
    repository.git("config", "nbscribe.refreshOnSave", "false")
    await save(json.loads(DIRTY))
    assert repository.git("status", "--porcelain", "-uno").out == " M a.ipynb\n"


@posix_only
async def test_saving_runs_no_program_that_the_repository_names(repository, save):
    # Git cleans a file that is newer than the index whenever it writes that.
    os.utime(repository.write("b.txt", "b"), (2**31, 2**31))
    repository.commit("*.txt filter=other", ".gitattributes")
    script = repository.write(".git/hooks/post-index-change", "#!/bin/sh\ntouch ran\n")
    script.chmod(0o755)
    command = ".git/hooks/post-index-change"
    repository.git("config", "core.fsmonitor", command)
    repository.git("config", "filter.other.clean", command)
    repository.git(
        "config",
        "filter.nbscribe.process",
        f"NODE_EXTRA_CA_CERTS= {command} program filter-process",
    )
    await save(json.loads(DIRTY))
    assert not (repository / "ran").exists()
    assert "size: 0" in repository.git("ls-files", "--debug", "a.ipynb").out
