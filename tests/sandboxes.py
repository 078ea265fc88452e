"""Fixtures for the tests of the command line."""

import os

import pytest
from commandline import Folder


@pytest.fixture
def sandbox(tmp_path, monkeypatch):
    """An empty folder, and a git that reads no configuration but that of a temporary home."""
    for name in [name for name in os.environ if name.startswith("GIT_")]:
        monkeypatch.delenv(name)
    home = Folder(tmp_path / "user")
    settings = {
        "HOME": home.path,
        "XDG_CONFIG_HOME": home / ".config",
        "GIT_CONFIG_GLOBAL": home / ".gitconfig",
        "GIT_CONFIG_NOSYSTEM": 1,
        "GIT_ATTR_NOSYSTEM": 1,
        "GIT_EDITOR": "true",
        "GIT_AUTHOR_NAME": "test",
        "GIT_AUTHOR_EMAIL": "test@example.invalid",
        "GIT_COMMITTER_NAME": "test",
        "GIT_COMMITTER_EMAIL": "test@example.invalid",
    }
    for name, value in settings.items():
        monkeypatch.setenv(name, str(value))
    return Folder(tmp_path / "it's a folder")


@pytest.fixture(params=["false", "true"], ids=["lf", "autocrlf"])
def line_endings(sandbox, request):
    """Runs a test also as on Windows, where git converts line endings by default."""
    sandbox.git("config", "--global", "core.autocrlf", request.param)
    return request.param


@pytest.fixture
def repository(sandbox):
    """A repository with the filter."""
    sandbox.init().nbscribe("add-filter")
    return sandbox
