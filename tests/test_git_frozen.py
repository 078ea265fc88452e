"""A frozen copy is meant for GitHub, so the filter lets its outputs through."""

import pytest
from commandline import code, notebook

from nbscribe.reports.cli import main

pytest_plugins = ["sandboxes"]


@pytest.mark.parametrize(
    ("rules", "metadata", "is_whole"),
    [
        ("", {}, True),
        ("scrub-on-save = true", {"git": {"suppress_outputs": True}}, True),
        ("", {"nbscribe": {"version": 1, "scrub": {"scrubOnSave": True}}}, True),
        ("remove-all-outputs = true", {}, False),
    ],
)
def test_a_frozen_copy_is_committed_whole(repository, capsys, rules, metadata, is_whole):
    repository.write("nbscribe.toml", rules)
    file = repository.write("a.ipynb", notebook(code("a", "FIGURE"), **metadata))
    assert main(["freeze", str(file)]) == 0
    assert "git will store it whole" in capsys.readouterr().err
    repository.commit()
    assert b"FIGURE" not in repository.staged()
    assert (b"FIGURE" in repository.staged("a.frozen.ipynb")) == is_whole
    repository.nbscribe("check", "--staged")


def test_a_cell_that_is_kept_out_of_git_stays_out(repository):
    repository.write("nbscribe.toml", 'remove-tagged-cells = ["scratch"]')
    secret = {**code("password"), "metadata": {"tags": ["scratch"]}}
    assert (
        main(["freeze", str(repository.write("a.ipynb", notebook(code("a", "FIGURE"), secret)))])
        == 0
    )
    repository.commit()
    staged = repository.staged("a.frozen.ipynb")
    assert (b"FIGURE" in staged, b"password" in staged) == (True, False)
