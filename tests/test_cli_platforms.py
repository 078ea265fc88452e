"""Environments that move, old gits, and Windows, as far as its ways can be passed in."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from commandline import (
    CLEAN,
    DIRTY,
    NBSCRIBE,
    Folder,
    code,
    copy_program,
    notebook,
    posix_only,
    text_of,
)

from nbscribe.launcher import expand_wildcards

pytest_plugins = ["sandboxes"]

GIT = shutil.which("git")
pytestmark = posix_only


def script(folder, name, text):
    folder.write(name, f"#!/bin/sh\n{text}\n").chmod(0o755)
    return str((folder / name).parent.resolve())


def path_without_ours(folder, *more):
    """A PATH with git and the shell's tools, but neither Node nor nbscribe."""
    tools = Folder(folder / "../tools")
    for name in ["git", "sh", "dd", "tee", "wc", "cat", "rm", "mktemp"]:
        if not (tools / name).exists():
            (tools / name).symlink_to(shutil.which(name))
    return os.pathsep.join([*more, str(tools.path.resolve())])


@pytest.fixture
def moved(sandbox):
    """Two branches, and a filter whose program has been deleted."""
    program = copy_program(Folder(sandbox / "../env"))
    sandbox.init().run(NBSCRIBE[0], program, "add-filter", "-c")
    sandbox.commit(notebook(code("a" * 200_000, "SECRET")))
    sandbox.git("switch", "-c", "topic")
    os.utime(sandbox.write("a.ipynb", notebook(code("b"))), (1, 1))
    sandbox.commit()
    program.unlink()
    return sandbox


def test_nbscribe_is_found_again_on_the_path(moved):
    folder = script(moved, "../bin/nbscribe", 'exec "{}" "{}" "$@"'.format(*NBSCRIBE))
    path = path_without_ours(moved, folder)
    assert moved.git("switch", "-q", "main", PATH=path).err == ""
    assert moved.outputs() == ["SECRET"]
    moved.write("a.ipynb", DIRTY)
    assert "SECRET" not in moved.git("diff", PATH=path).out
    moved.git("add", ".", PATH=path)
    assert moved.staged() == text_of(notebook(code("a", execution_count=1)))


def test_an_installation_of_the_first_release_learns_to_look(repository):
    settings = repository.git("config", "--get-regexp", "^filter").out
    command = repository.git("config", "filter.nbscribe.process").out.strip().split("; start ")[1]
    repository.git("config", "filter.nbscribe.process", f"NODE_EXTRA_CA_CERTS= {command}")
    repository.git("config", "--unset", "filter.nbscribe.rescue")
    repository.commit(DIRTY)
    now = repository.git("config", "--get-regexp", "^filter").out
    assert sorted(now.splitlines()) == sorted(settings.splitlines())


def test_node_is_found_again_on_the_path(repository):
    command = repository.git("config", "filter.nbscribe.process").out.strip()
    node = os.path.realpath(NBSCRIBE[0])
    assert node in command
    repository.git("config", "filter.nbscribe.process", command.replace(node, "/gone/node"))
    repository.write("a.ipynb", DIRTY)
    repository.git("add", ".", PATH=path_without_ours(repository, str(Path(node).parent)))
    assert repository.staged() == CLEAN


def test_with_nothing_found_a_switch_ends_well_and_no_commit_leaks(moved):
    script(moved, "bin/nbscribe", "touch ran")
    path = path_without_ours(moved, "bin")
    [line] = moved.git("switch", "-q", "main", PATH=path).err.splitlines()
    assert "run: nbscribe add-filter" in line
    assert moved.read("a.ipynb") == moved.staged()
    assert not (moved / "ran").exists()
    moved.nbscribe("restore", "a.ipynb")
    assert moved.outputs() == ["SECRET"]
    assert line in moved.git("add", "a.ipynb", PATH=path, expect=None).err
    assert b"SECRET" not in moved.staged()


def test_an_old_git_is_refused(sandbox):
    text = f'case "$*" in *--version) echo git version 2.25.1;; *) exec {GIT} "$@";; esac'
    path = script(sandbox.init(), "../bin/git", text)
    for command in ["add-filter", "status"]:
        assert "needs git 2.26" in sandbox.nbscribe(command, PATH=path, expect=69).err


def test_a_reader_may_stop_reading(repository):
    repository.write("a.ipynb", DIRTY)
    for arguments, expected in [("status", 0), ("check --json .", 1), ("clean", 74)]:
        reader, writer = os.pipe()
        os.close(reader)
        options = {"cwd": repository.path, "input": DIRTY, "stderr": subprocess.PIPE}
        result = subprocess.run([*NBSCRIBE, *arguments.split()], stdout=writer, **options)
        os.close(writer)
        assert (result.returncode, result.stderr) == (expected, b"")


def test_a_read_only_file_is_left(sandbox):
    sandbox.write("a.ipynb", DIRTY).chmod(0o444)
    assert "a.ipynb: is read-only" in sandbox.nbscribe("clean", ".", expect=73).err
    assert sandbox.read("a.ipynb") == DIRTY


def test_global_attributes_go_where_git_has_its_home(sandbox, monkeypatch):
    for name in ["HOME", "XDG_CONFIG_HOME", "GIT_CONFIG_GLOBAL"]:
        monkeypatch.delenv(name)
    # As Git for Windows does.
    folder = script(sandbox, "../bin/git", f'HOME="$HOMEDRIVE$HOMEPATH" exec {GIT} "$@"')
    monkeypatch.setenv("PATH", folder + os.pathsep + os.environ["PATH"])
    monkeypatch.setenv("HOMEDRIVE", str(Folder(sandbox / "../drive/me").path.parent))
    monkeypatch.setenv("HOMEPATH", "/me")
    profile = str(Folder(sandbox / "../profile").path)
    sandbox.nbscribe("add-filter", "--global", HOME=profile, USERPROFILE=profile)
    sandbox.init().commit(DIRTY)
    assert sandbox.staged() == CLEAN


def test_a_global_installation_checks_its_result(sandbox):
    sandbox.write("../user/.config/git/attributes", "*.ipynb filter=lfs\n")
    assert "filter lfs" in sandbox.nbscribe("add-filter", "--global", expect=78).err


def on_windows(folder, *arguments, setup="", **options):
    platform = "Object.defineProperty(process, 'platform', { value: 'win32' });"
    preload = folder.write("../windows.cjs", f"{setup}\n{platform}")
    return folder.run(NBSCRIBE[0], "--require", preload, NBSCRIBE[1], *arguments, **options)


def test_wildcards_are_expanded_on_windows(sandbox, monkeypatch):
    for name in ["a.ipynb", "B[1].IPYNB", ".hidden.ipynb", "sub/c.ipynb", "sub/cc.ipynb"]:
        sandbox.write(name, notebook(code("a", execution_count=1)))
    report = on_windows(sandbox, "check", "*.ipynb", "s*\\?.ipynb", expect=1).out
    files = [line.split(":")[0] for line in report.splitlines()]
    assert files == ["B[1].IPYNB", "a.ipynb", "sub/c.ipynb"]
    assert "x*.ipynb: no such file" in on_windows(sandbox, "check", "x*.ipynb", expect=66).err
    monkeypatch.chdir(sandbox.path)
    words = ["freeze", "sub/*.ipynb", "*", "new.ipynb"]
    assert expand_wildcards(words) == ["freeze", "sub/c.ipynb", "sub/cc.ipynb", "*", "new.ipynb"]


def test_the_console_of_windows_gets_unicode(sandbox):
    sandbox.write("é表.ipynb", DIRTY)
    # A console takes UTF-16 through the stream, and would misread bytes sent past it.
    console = """for (const stream of [process.stdout, process.stderr]) {
      stream.isTTY = true;
      stream.write = text => require('fs').writeSync(stream.fd, Buffer.from(text, 'utf16le'));
    }"""
    result = on_windows(sandbox, "check", ".", "ü.ipynb", setup=console, expect=66)
    assert "é表.ipynb: cell 1" in result.stdout.decode("utf-16-le")
    assert "ü.ipynb" in result.stderr.decode("utf-16-le")


@pytest.mark.parametrize(
    ("encoding", "text"), [("cp932", "表示"), ("cp932", "表"), ("big5", "功課"), ("cp1252", "é")]
)
def test_a_legacy_code_page_is_named_as_the_cause(sandbox, encoding, text):
    content = text_of(notebook(code(text, "x"))).decode().encode(encoding)
    assert "another encoding" in sandbox.nbscribe("clean", stdin=content, expect=65).err
