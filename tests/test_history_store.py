import errno
import hashlib
import json
import os
import random
import shutil
import signal
import stat
import subprocess
import time
from datetime import datetime, timedelta, timezone
from pathlib import Path

import pytest

from nbscribe.history import chunks
from nbscribe.history.entries import Entry, Label, new_id
from nbscribe.history.errors import DamagedError
from nbscribe.history.policy import Policy
from nbscribe.history.restoring import write_notebook
from nbscribe.history.retention import expired
from nbscribe.history.store import History
from nbscribe.storage.shelf import UnusableStoreError

FIXTURE = Path(__file__).parent / "fixtures" / "history-v1"
NOW = datetime(2025, 6, 1, 12, tzinfo=timezone.utc)
AUTOSAVE = Label("autosave")

posix_only = pytest.mark.skipif(os.name != "posix", reason="Needs fork and POSIX permissions")
# The children run no code of the threads that other tests leave behind.
forks = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


def version(text, bulk=0, seed=0):
    cells = [
        {"cell_type": "code", "outputs": [random.Random(seed + i).randbytes(70_000).hex()]}
        for i in range(bulk)
    ]
    return json.dumps({"cells": [{"cell_type": "code", "source": str(text)}, *cells]}).encode()


def disk_use(folder):
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())


@pytest.fixture
def history(tmp_path):
    (tmp_path / "a.ipynb").write_bytes(version("file"))
    return History(tmp_path / "a.ipynb")


def contents(history):
    return [history.read(entry.id) for entry in history.entries()]


@pytest.mark.parametrize("seed", range(8))
def test_any_bytes_come_back(history, seed):
    rng = random.Random(seed)
    pieces = [b'"source":', b'"outputs":', b"\r\n", b"\xef\xbb\xbf", bytes(1_100_000)]
    content = b"".join(
        rng.choice([*pieces, rng.randbytes(rng.randrange(200_000))]) for _ in range(seed * 3)
    )
    assert history.read(history.add(content, Label()).id) == content


@pytest.mark.parametrize(("cells", "size"), [(3, 2_000_000), (600, 10_000)])
def test_text_edits_share_the_bulk(history, cells, size):
    rng = random.Random(0)
    notebook = [
        {"cell_type": "code", "outputs": [rng.randbytes(size // 2).hex()], "source": ""}
        for _ in range(cells)
    ]
    for step in range(10):
        rng.choice(notebook)["source"] += "edit"
        notebook.insert(0, {"cell_type": "markdown", "source": str(step)})
        content = json.dumps(notebook, indent=1).encode()
        history.add(content, Label())
    assert len(history.entries()) == 10
    assert disk_use(history.folder) < 1.2 * len(content)


def test_identical_content_takes_the_stronger_label(history):
    first = history.add(version(1), AUTOSAVE)
    for label in (Label(), Label(name="One"), Label("safety", reason="Before"), AUTOSAVE):
        assert history.add(version(1), label).id == first.id
    history.add(version(1), Label(name="Two"))
    assert [entry.label for entry in history.entries()] == [Label(name="One"), Label(name="Two")]


def test_count_spares_names_and_autosaves_displace_nothing(history):
    history.set_policy(Policy(max_count=3))
    history.add(version("named"), Label(name="Kept"))
    for step in range(5):
        history.add(version(step), Label())
    for step in range(20):
        history.add(version(f"auto {step}"), AUTOSAVE)
    kept = contents(history)
    assert kept[:4] == [version(text) for text in ("named", 2, 3, 4)]
    assert kept[-1] == version("auto 19")
    assert len(kept) <= 7
    assert len(list((history.folder / "chunks").iterdir())) == len(kept)


def test_size_takes_autosaves_first_and_then_the_oldest(history):
    history.set_policy(Policy(max_megabytes=1))
    for step, label in enumerate([Label(name="Kept"), Label(), AUTOSAVE, Label(), Label()]):
        history.add(version(step, bulk=3, seed=step * 10), label)
    texts = lambda: [json.loads(each)["cells"][0]["source"] for each in contents(history)]  # noqa: E731
    assert texts() == ["0", "1", "3", "4"]
    history.add(version(5, bulk=3, seed=50), Label())
    assert texts() == ["0", "3", "4", "5"]


def test_a_notebook_over_the_size_limit_keeps_its_cheap_versions(history):
    history.set_policy(Policy(max_megabytes=1))
    for step in range(5):
        history.add(version(step, bulk=20), Label())
    assert len(history.entries()) == 5


def ago(label, **span):
    return Entry(new_id(NOW - timedelta(**span)), label)


def test_age_runs_from_being_replaced():
    named, old, last = (
        ago(Label(name="x"), days=400),
        ago(Label(), days=300),
        ago(Label(), days=200),
    )
    recent = [ago(Label(), minutes=2), ago(Label(), minutes=1)]
    assert expired([named, old, last, *recent], Policy(), NOW) == {old}


def test_the_trail_thins_with_age():
    trail = [ago(AUTOSAVE, seconds=30 * step) for step in range(3 * 2880, 0, -1)]
    ages = [NOW - entry.time for entry in set(trail) - expired(trail, Policy(), NOW)]
    spans = [timedelta(minutes=10), timedelta(hours=1), timedelta(days=1), timedelta.max]
    assert [sum(age < span for age in ages) for span in spans] == [10, 16, 40, 43]


@pytest.mark.parametrize("damage", [b"", b"\xff\x00", b"[]", b'{"version": 1}', b'{"version": 3}'])
def test_a_damaged_or_newer_entry_is_reported_and_kept(history, damage):
    history.set_policy(Policy(max_count=2))
    file = history.folder / "entries" / history.add(version("bad"), Label()).id
    file.write_bytes(damage)
    for step in range(4):
        history.add(version(step), Label())
    bad, *others = history.checked_entries()
    assert ("newer" if b"3" in damage else "corrupt") in bad.problem
    assert [history.read(entry.id) for entry in others] == [version(2), version(3)]
    assert file.read_bytes() == damage
    with pytest.raises(DamagedError):
        history.read(bad.id)


@pytest.mark.parametrize("damage", [Path.unlink, lambda file: file.write_bytes(b"rot")])
def test_a_damaged_chunk_is_refused_and_then_mended(history, damage):
    first = history.add(version(1, bulk=1), Label())
    damage(max((history.folder / "chunks").iterdir(), key=lambda file: file.stat().st_size))
    with pytest.raises(DamagedError, match=r"missing|corrupt"):
        history.read(first.id)
    history.add(version(2, bulk=1), Label())
    assert contents(history) == [version(1, bulk=1), version(2, bulk=1)]


def test_a_policy_that_cannot_be_read_prunes_nothing(history):
    history.set_policy(Policy(max_count=2))
    (history.folder / "policy.json").write_text('{"version": 2}')
    history.set_policy(Policy(max_count=3))
    for step in range(5):
        history.add(version(step), Label())
    assert len(history.entries()) == 5
    assert (history.folder / "policy.json").read_text() == '{"version": 2}'


@pytest.mark.parametrize("room", range(5))
def test_a_full_disk_loses_nothing(history, monkeypatch, room):
    first = history.add(version(1), Label())
    before = disk_use(history.folder)
    budget = iter(range(room))

    def fsync(descriptor):
        if stat.S_ISREG(os.fstat(descriptor).st_mode) and next(budget, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(OSError, match="No space"):
        history.add(version(2, bulk=3), Label())
    with pytest.raises(OSError, match="No space"):
        write_notebook(history.notebook, history.read(first.id))
    assert contents(history) == [version(1)]
    assert history.notebook.read_bytes() == version("file")
    assert disk_use(history.folder) == before


@posix_only
@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS])
def test_without_locks_fresh_chunks_are_left_for_another_server(history, monkeypatch, code):
    def refuse(descriptor, operation):
        raise OSError(code, "No locks available")

    monkeypatch.setattr("fcntl.flock", refuse)
    first, second, third = (history.add(version(step), Label()) for step in range(3))
    folder = history.folder / "chunks"
    history.delete(first.id)
    assert len(list(folder.iterdir())) == 3
    for file in folder.iterdir():
        os.utime(file, (0, 0))
    history.delete(second.id)
    assert len(list(folder.iterdir())) == 1
    assert history.read(third.id) == version(2)


def fork(work):
    """Run `work(say)` in a child. Gives its id, and a stream of the lines that it says."""
    reading, writing = os.pipe()
    child = os.fork()
    if child == 0:
        try:
            work(lambda line: os.write(writing, f"{line}\n".encode()))
            os._exit(0)
        finally:
            os._exit(1)
    os.close(writing)
    return child, os.fdopen(reading)


def sha(content):
    return hashlib.sha256(content).hexdigest()


@posix_only
@forks
def test_200_kills_lose_no_acknowledged_checkpoint(tmp_path):
    rng = random.Random(0)
    bulk = version("", bulk=1)
    acknowledged = {}
    for kill in range(200):
        if kill % 20 == 0:
            history = History(tmp_path / f"{kill}.ipynb")
            history.set_policy(Policy(max_count=2))
            history.notebook.write_bytes(bulk)
            acknowledged = {}

        def work(say, history=history, kill=kill):
            for step in range(10_000):
                content = bulk.replace(b'""', f'"{kill} {step}"'.encode(), 1)
                # The named must last; the others keep pruning at work.
                entry = history.add(content, Label(name="Kept" if step % 3 == 1 else ""))
                say(f"{entry.id} {sha(content)} {entry.label.name}")
                write_notebook(history.notebook, content)

        started = time.monotonic()
        child, said = fork(work)
        with said:
            lines = [said.readline()]
            # Somewhere in its next few rounds, however loaded the machine is.
            time.sleep(rng.random() * min(2 * (time.monotonic() - started), 0.05))
            os.kill(child, signal.SIGKILL)
            assert os.WTERMSIG(os.waitpid(child, 0)[1]) == signal.SIGKILL
            lines = [line.split() for line in [*lines, *said]]
        acknowledged.update({line[0]: line[1] for line in lines if line[2:]})
        for entry_id, digest in [*acknowledged.items(), lines[-1][:2]]:
            assert sha(history.read(entry_id)) == digest
        assert not any(entry.problem for entry in history.checked_entries())
        assert json.loads(history.notebook.read_bytes())["cells"][1] == json.loads(bulk)["cells"][1]


@posix_only
@forks
def test_two_servers_on_one_folder(history):
    history.set_policy(Policy(max_count=2))

    def work(say):
        for step in range(60):
            # Each uses again the chunks that the other is pruning.
            content = version(f"{os.getpid()} {step}", bulk=1, seed=step % 3)
            entry = history.add(content, Label(name="Kept" if step > 56 else ""))
            if entry.label.name:
                say(f"{entry.id} {sha(content)}")

    lines = []
    for child, said in [fork(work), fork(work)]:
        with said:
            lines += [line.split() for line in said]
        assert os.waitpid(child, 0)[1] == 0
    assert len(lines) == 6
    assert [sha(history.read(entry_id)) for entry_id, _ in lines] == [sha for _, sha in lines]
    assert len(contents(history)) == 8


@posix_only
def test_the_store_is_private_and_a_restore_keeps_the_mode_and_the_link(history, tmp_path):
    history.add(history.read_file(), Label())
    store = tmp_path / ".ipynb_checkpoints" / "nbscribe"
    assert {path.stat().st_mode & 0o077 for path in [store, *store.rglob("*")]} == {0}
    history.notebook.chmod(0o640)
    link = tmp_path / "link.ipynb"
    link.symlink_to(history.notebook)
    write_notebook(link, b"restored")
    assert link.is_symlink()
    assert history.notebook.read_bytes() == b"restored"
    assert stat.S_IMODE(history.notebook.stat().st_mode) == 0o640


@posix_only
@pytest.mark.parametrize("part", ["..", ".", "chunks", "entries"])
def test_a_link_in_the_store_is_refused(history, tmp_path, part):
    history.add(history.read_file(), Label())
    folder = (history.folder / part).resolve()
    folder.symlink_to(folder.rename(tmp_path / "elsewhere"))
    with pytest.raises(UnusableStoreError, match="symbolic link"):
        History(history.notebook).erase()


@pytest.mark.skipif(not shutil.which("git") and not os.environ.get("CI"), reason="Needs git")
def test_git_sees_none_of_it(history, tmp_path):
    history.add(history.read_file(), Label())
    env = {**os.environ, "GIT_CONFIG_GLOBAL": os.devnull, "XDG_CONFIG_HOME": str(tmp_path)}
    subprocess.run(["git", "init", "-q"], cwd=tmp_path, env=env, check=True)
    status = subprocess.check_output(["git", "status", "-s", "-uall"], cwd=tmp_path, env=env)
    assert status == b"?? a.ipynb\n"


def test_opens_version_1():
    history = History(FIXTURE / "report.ipynb", FIXTURE / "report.hist")
    assert [entry.label for entry in history.checked_entries()] == [
        Label(name="Submitted"),
        Label("safety", reason="Before reverting", unsaved=True),
        AUTOSAVE,
    ]
    assert contents(history)[-1] == history.notebook.read_bytes()
    assert history.policy() == Policy(max_count=20)


def test_a_chunk_is_never_larger_than_can_be_read():
    assert max(map(len, chunks.split(bytes(3_000_000)))) == chunks.MAX_SIZE
