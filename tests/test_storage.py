import shutil
import subprocess
import sys

import pytest

from nbscribe.history.entries import Label
from nbscribe.history.store import History
from nbscribe.scrub.store import OutputStore
from nbscribe.storage import locking
from nbscribe.storage.shelf import Shelf

KEPT = {"cells": [{"content": "c", "blob": {"outputs": []}}], "widgets": []}
CHANGES = [
    ("history-v1/lock", lambda file: History(file).add(b"{}", Label())),
    ("outputs.lock", lambda file: OutputStore(file, b"key").write(KEPT, {})),
    ("outputs.lock", lambda file: OutputStore(file, b"key").distrust()),
    ("outputs.lock", lambda file: OutputStore(file, b"key").purge(whole_folder=True)),
]
# As the first release takes the lock, which may be running on the same folder.
HOLD = "import fcntl, sys; f = open(sys.argv[1]); fcntl.flock(f, fcntl.LOCK_EX); print(); input()"


@pytest.mark.skipif(sys.platform == "win32", reason="Needs flock")
@pytest.mark.parametrize(("lock", "change"), CHANGES)
def test_a_change_waits_for_another_server_until_that_dies(tmp_path, monkeypatch, lock, change):
    notebook = tmp_path / "a.ipynb"
    for _, create in CHANGES[:2]:
        create(notebook)
    monkeypatch.setattr(locking, "TIMEOUT_SECONDS", 0)
    command = [sys.executable, "-uc", HOLD, tmp_path / ".ipynb_checkpoints/nbscribe" / lock]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        assert other.stdout.readline() == b"\n"
        with pytest.raises(TimeoutError, match="another server"):
            change(notebook)
        other.kill()
    change(notebook)


def test_reading_or_removing_nothing_creates_nothing(tmp_path):
    store = OutputStore(tmp_path / "a.ipynb", b"key")
    store.distrust()
    store.move_to(OutputStore(tmp_path / "b.ipynb", b"key"))
    assert (store.read(), store.purge(), History(tmp_path / "a.ipynb").ids()) == (None, 0, [])
    assert list(tmp_path.iterdir()) == []


def test_a_store_moves_to_another_folder_and_displaces_the_one_there(tmp_path):
    shelf = Shelf("things-v1", "things.lock", lambda notebook: notebook.stem)
    (tmp_path / "sub").mkdir()
    old, new = tmp_path / "a.ipynb", tmp_path / "sub" / "b.ipynb"
    for notebook in (old, new):
        with shelf.changing(notebook):
            (shelf.store_of(notebook) / f"of-{notebook.stem}").mkdir(parents=True)
    shelf.move(shelf.store_of(old), new, displace=shutil.rmtree)
    assert [path.name for path in shelf.store_of(new).iterdir()] == ["of-a"]
    assert not shelf.store_of(old).exists()
