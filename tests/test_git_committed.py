"""Notebooks that were committed without the filter, and what `status` says of them."""

import json

import pytest
from commandline import CLEAN, DIRTY, Folder, code, notebook, text_of

pytest_plugins = ["sandboxes"]


@pytest.mark.parametrize("step", ["nbscribe clean --staged", "git add --renormalize ."])
def test_one_step_stages_clean_versions(sandbox, line_endings, step):
    sandbox.init().commit(DIRTY, "sub/a.ipynb")
    assert "nbscribe clean --staged" in sandbox.nbscribe("add-filter").out
    sandbox.check_out_again("sub/a.ipynb")
    assert "committed with outputs" in sandbox.nbscribe("status").out
    program, *arguments = step.split()
    getattr(Folder(sandbox / "sub"), program)(*arguments)
    assert sandbox.staged("sub/a.ipynb") == CLEAN
    sandbox.git("commit", "-m", "clean")
    assert sandbox.status() == ""
    assert "Note:" not in sandbox.nbscribe("status").out
    sandbox.check_out_again("sub/a.ipynb")
    assert sandbox.text("sub/a.ipynb") == DIRTY


def test_cleaning_the_index_stages_no_edit_and_spares_exemptions(sandbox):
    sandbox.init().write(".gitattributes", "docs/** -filter")
    sandbox.write("docs/d.ipynb", DIRTY)
    sandbox.commit(DIRTY)
    sandbox.nbscribe("add-filter", "--keep-counts")
    sandbox.write("a.ipynb", notebook(code("edited")))
    assert "1 notebook" in sandbox.nbscribe("clean", "--staged").out
    assert sandbox.staged() == text_of(notebook(code("a", execution_count=1)))
    assert sandbox.staged("docs/d.ipynb") == DIRTY


def test_status_explains_an_empty_diff(repository):
    repository.commit(CLEAN)
    repository.write("a.ipynb", DIRTY)
    assert (repository.status(), repository.git("diff").out) == (" M a.ipynb\n", "")
    assert "a.ipynb\n  Run: nbscribe refresh" in repository.nbscribe("status").out


@pytest.mark.parametrize("ending", [b"\n", b"\r\n"], ids=["unix", "windows"])
def test_a_run_alone_changes_no_blob(repository, line_endings, ending):
    def colab(source):
        kernel = {"name": "python3", "display_name": "Python 3"}
        cells = [{"cell_type": "code", "source": [source], "metadata": {"id": "x"}}]
        cells[0] |= {"execution_count": None, "outputs": []}
        return {
            "nbformat": 4,
            "nbformat_minor": 0,
            "metadata": {"kernelspec": kernel},
            "cells": cells,
        }

    def run(source):
        content = colab(source)
        content["cells"] = [code(source, "SECRET", metadata={"id": "x"})]
        content["metadata"]["kernelspec"]["display_name"] = "Python 3 (ipykernel)"
        content["metadata"]["language_info"] = {"name": "python", "version": "3"}
        return text_of({**content, "nbformat_minor": 4}).replace(b"\n", ending)

    blob = json.dumps(colab("a"), indent=2).encode()
    repository.write("plain.ipynb", CLEAN)
    repository.commit(blob)
    repository.write("a.ipynb", run("a"))
    repository.write("plain.ipynb", DIRTY.replace(b"\n", ending))
    repository.git("-c", f"core.safecrlf={len(ending) == 2}", "add", ".")
    assert (repository.staged(), repository.staged("plain.ipynb")) == (blob, CLEAN)
    repository.check_out_again()
    assert (repository.outputs(), repository.status()) == (["SECRET"], "")
    repository.commit(run("b"))
    assert b'"b"' in repository.staged()


def with_rows(source):
    view = {"application/vnd.synapse.widget-view+json": {"widget_id": "w"}}
    shown = {"data": view, "metadata": {}, "output_type": "display_data"}
    state = {"w": {"type": "Synapse.DataFrame", "sync_state": {"table": {"rows": ["SECRET"]}}}}
    return notebook(code(source, outputs=[shown]), synapse_widget={"state": state})


def test_the_rows_of_fabric_are_outputs_but_an_upgrade_modifies_nothing(sandbox):
    sandbox.init().commit({**with_rows("a"), "cells": [code("a")]})
    sandbox.nbscribe("add-filter")
    sandbox.write("a.ipynb", with_rows("a"))
    sandbox.nbscribe("refresh")
    assert sandbox.status() == ""
    assert "committed with outputs" in sandbox.nbscribe("status").out
    assert "synapse_widget" in sandbox.nbscribe("check", "--staged", expect=1).out
    sandbox.commit(with_rows("b"))
    assert sandbox.staged() == text_of(notebook(code("b"), synapse_widget={"state": {}}))
    sandbox.check_out_again()
    assert sandbox.text() == text_of(with_rows("b"))


def test_status_suggests_normalizing_only_where_it_helps(repository):
    def on(machine):
        return notebook(code("a"), kernelspec={"display_name": machine, "name": "python3"})

    for name, helps in [("Python 3 (ipykernel)", False), (".venv (3.11.4)", True)]:
        repository.write("a.ipynb", on(name))
        assert ("--normalize-metadata" in repository.nbscribe("status").out) == helps
    assert "--normalize" not in repository.nbscribe("add-filter", "--normalize-metadata").out
    repository.commit()
    assert repository.staged() == text_of(on("python3"))
    repository.check_out_again()
    assert repository.text() == text_of(on(".venv (3.11.4)"))
