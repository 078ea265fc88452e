"""A stranger's record must not make the server look at what it may not serve."""

import os
from pathlib import Path

import pytest

from nbscribe import inputs
from nbscribe.inputs import InputFiles, PastLimit
from nbscribe.kernels.observer.digests import digest_of


@pytest.fixture
def root(tmp_path):
    root = tmp_path.resolve() / "root"
    for name in ("root/in/a.csv", "root/.secret/a.csv", "secret/a.csv"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(name)
    links = {"out": "../secret", "far": root.parent / "secret", "shy": ".secret"}
    for name, target in {**links, "near": "in", "loop": "loop"}.items():
        (root / name).symlink_to(target)
    return root


@pytest.mark.parametrize(
    "name",
    [
        *(f"{place}/a.csv" for place in ("../secret", "out", "far", "shy", ".secret")),
        "{root}/../secret/a.csv",
        "out/../root/in/a.csv",
        "gone/../out/a.csv",
        "../",
        "out/",
        "out//*.csv",
        ".//**",
        "loop",
        "a\0b",
    ],
)
def test_nothing_outside_or_hidden_is_touched(root, name, monkeypatch):
    files, touched = InputFiles(root, root, allows_hidden=False), []

    def watch(function, follows):
        def watched(path, **options):
            is_followed = options.get("follow_symlinks", follows)
            touched.append((Path(path), is_followed))
            return function(path, **options)

        return watched

    with monkeypatch.context() as patch:
        for call, follows in {"stat": 1, "scandir": 1, "lstat": 0, "readlink": 0}.items():
            patch.setattr(os, call, watch(getattr(os, call), follows))
        assert files.digest(name.format(root=root)) is None
    for path, is_followed in [] if "\0" in name else touched:
        reached = path.resolve() if is_followed else path.parent.resolve() / path.name
        assert reached.is_relative_to(root) and ".secret" not in reached.parts


def test_links_and_paths_that_stay_within_the_root_are_followed(root):
    (alias := root.with_name("alias")).symlink_to(root)
    files = InputFiles(alias / "in", alias)
    for name in ("a.csv", "../near/a.csv", f"{alias}/in/a.csv", "../shy/a.csv", "./", ".//**"):
        assert files.digest(name) == digest_of(str(root / "in"), name) is not None


def test_there_is_a_limit_to_what_is_hashed(root, monkeypatch):
    monkeypatch.setattr(inputs, "MAX_HASHED_GB", 20e-9)
    files = InputFiles(root)
    assert files.check("in/a.csv")
    with pytest.raises(PastLimit):
        files.check("out/a.csv")
