"""What a headless run records, skips and leaves for last."""

import asyncio
import select

import nbformat
import pytest
import zmq
from nbclient.output_widget import OutputWidget
from nbformat.v4 import new_code_cell as code
from nbformat.v4 import new_output, new_raw_cell
from rendering import text_of
from reporting import export, md, needs, notebook, run, save, tagged, texts

from nbscribe.captions import prose_of
from nbscribe.origin import STOPPED, outputs_origin, places_of, value_origin
from nbscribe.reports.cli import main
from nbscribe.reports.features import uses_writing_features
from nbscribe.reports.run.client import ExpressionClient
from nbscribe.values import is_caption_output, is_origin_output, kernel_outputs

STRICT = {"InlineValuesPreprocessor": {"strict": True}}
EXECUTE = {"ExecutePreprocessor": {"enabled": True}}
#: Seconds after which a wait is taken to be endless.
NEVER = 60
HINT = 'If code below defines it, give this cell the tag "evaluate-last"'


def execute(file, *flags):
    status = main(["execute", "-q", str(file), *map(str, flags)])
    return status, nbformat.read(file, 4)


def report(file, *flags):
    """The text of the report, or `None` if it is refused."""
    output = file.with_suffix(".html")
    status = main(["render", "-q", str(file), "-o", str(output), *flags])
    return None if status else text_of(output.read_bytes())


def test_outputs_get_an_origin_before_the_caption_and_silent_cells_get_none(tmp_path):
    cells = [
        code("import nbscribe; n = nbscribe.data('n', lambda: 1)"),
        code("#| tbl-cap: Of << n >>\nprint(n)"),
        code(" ", outputs=[new_output("stream", text="of code that was deleted")]),
    ]
    status, nb = execute(save(tmp_path / "a.ipynb", *cells))
    nbformat.validate(nb)
    printed, origin, caption = nb.cells[1].outputs
    assert (status, nb.cells[0].outputs, nb.cells[2].outputs) == (0, [], [])
    assert printed.text == "1\n" and is_origin_output(origin) and is_caption_output(caption)
    assert outputs_origin(nb.cells[1]).code == places_of(nb.cells)[1].outputs.whole


def test_a_notebook_without_writing_features_gets_no_record(tmp_path):
    _, nb = execute(save(tmp_path / "a.ipynb", md("# Notes"), code("print(1)")))
    assert nb.cells[1].outputs == [new_output("stream", text="1\n")]


@pytest.mark.parametrize(
    ("cell", "options", "expected"),
    [
        (md("<< a >>"), {}, True),
        (md("<< a >>"), {"expressions": False}, False),
        (md("`<< a >>`"), {}, False),
        (code("#| fig-cap: A\nx"), {}, True),
        (code("#| echo: true\nx"), {}, False),
        (new_raw_cell("---\ntitle: A\n---"), {}, True),
        (md("---\nBetween two rules\n---"), {}, False),
    ],
)
def test_what_counts_as_a_writing_feature(cell, options, expected):
    assert uses_writing_features(notebook(cell, nbscribe=options)) is expected


def test_results_below_a_failed_cell_are_outdated(tmp_path, capsys):
    cells = [
        md("Top << total >>"),
        code("total = 100"),
        code("#| error: true\n1 / 0"),
        tagged(code("1 / 0"), "raises-exception"),
        md("Above << total >>"),
        code("total *= rate"),
        md("Below << total >>"),
        code("total"),
    ]
    file = save(tmp_path / "a.ipynb", *cells)
    assert execute(file)[0] == 1
    assert "cell 6: total *= rate: NameError" in capsys.readouterr().err
    status, nb = execute(file, "--allow-errors")
    assert (status, report(file)) == (0, None)
    assert outputs_origin(nb.cells[5]).code == places_of(nb.cells)[5].outputs.whole
    assert capsys.readouterr().err.splitlines()[:-1] == [
        f"{file}: cell {subject} is outdated: the last run stopped above it"
        for subject in ("1: << total >>: its value", "7: << total >>: its value", "8: its output")
    ]


def test_what_a_cell_printed_before_it_timed_out_is_outdated(tmp_path):
    slow = code("print(1, flush=True); __import__('time').sleep(600)")
    file = save(tmp_path / "a.ipynb", slow, md("<< 1 >>"))
    assert execute(file, "--timeout", 3, "-o", tmp_path / "b.ipynb")[0] == 1
    assert outputs_origin(nbformat.read(tmp_path / "b.ipynb", 4).cells[0]).code == STOPPED


def test_eval_false_skips_a_cell_which_keeps_its_outputs(tmp_path):
    kept = [new_output("stream", text="by hand")]
    skipped = code("#| eval: false\ncrates = 0", outputs=kept)
    file = save(tmp_path / "a.ipynb", code("crates = 4"), skipped, md("We have << crates >>."))
    assert execute(file)[1].cells[1].outputs == kept
    assert "by hand We have 4." in report(file)
    stopped = save(tmp_path / "b.ipynb", code("1 / 0"), skipped)
    execute(stopped, "-o", file)
    assert nbformat.read(file, 4).cells[1].outputs == kept


def test_front_matter_sets_eval_and_error_for_all_cells_also_where_it_is_removed(tmp_path):
    front = tagged(new_raw_cell("---\nexecute:\n  eval: false\n  error: true\n---"), "x")
    cells = [front, code("#| eval: true\nn = 1; 1 / 0"), code("n = 2"), md("N is << n >>.")]
    assert "N is 1." in report(save(tmp_path / "a.ipynb", *cells), "--execute")
    cells[1].source = "#| eval: true\nn = 1"
    hiding = {"TagRemovePreprocessor": {"enabled": True, "remove_cell_tags": ["x"]}}
    assert "N is 1." in export("markdown", notebook(*cells), **STRICT, **EXECUTE, **hiding)[0]


SUMMARY = [
    md("---\ntitle: Sales of << n >>\n---"),
    md("Top << n >>."),
    tagged(code("n = 1"), "parameters"),
    md("Early << n >>."),
    tagged(md("Tagged << n >>."), "evaluate-last"),
    tagged(code("#| tbl-cap: Caption << n >>.\nprint('x')"), "evaluate-last"),
    code("n *= 10"),
]


def test_text_on_top_and_tagged_cells_are_evaluated_last(tmp_path, capsys):
    file = save(tmp_path / "a.ipynb", *SUMMARY)
    status, nb = execute(file)
    assert (status, main(["verify", "-q", str(file)])) == (0, 0)
    assert "Sales of 10 Top 10. Early 1. Tagged 10. Caption 10. x" in report(file)
    origin = value_origin(prose_of(nb.cells[5])[1]["<< n >>"])
    assert origin.code == places_of(nb.cells)[-1].outputs.whole
    nb.cells[-1].source = "n *= 20"
    nbformat.write(nb, file)
    assert report(file) is None
    refused = [line.split(": ")[1] for line in capsys.readouterr().err.splitlines()[:-1]]
    assert refused == ["cell 1", "cell 2", "cell 5", "cell 6"]


def test_nbconvert_and_papermill_evaluate_them_last_too(tmp_path):
    markdown, _ = export("markdown", notebook(*SUMMARY), **STRICT, **EXECUTE)
    assert "title: Sales of 10" in markdown and "Top 10." in markdown and "Early 1." in markdown
    save(tmp_path / "a.ipynb", *SUMMARY, language_info={"name": "python"})
    run(tmp_path, "papermill", "--engine=nbscribe", "-p", "n", 3, "a.ipynb", "b.ipynb", check=True)
    assert "Sales of 30 Top 30. Early 3. Tagged 30. Caption 30." in report(tmp_path / "b.ipynb")


def test_a_title_follows_the_parameters(tmp_path):
    file = save(tmp_path / "a.ipynb", *SUMMARY)
    assert report(file, "-p", "n", "2").startswith("Sales of 20")
    (tmp_path / "rows.csv").write_text("n\n7\n")
    flags = ["--each", str(tmp_path / "rows.csv"), "-o", str(tmp_path / "{n}.html")]
    assert main(["render", "-q", str(file), *flags]) == 0
    assert text_of((tmp_path / "7.html").read_bytes()).startswith("Sales of 70")


def test_a_run_that_stops_leaves_no_old_summary_and_names_the_text_that_stopped_it(
    tmp_path, capsys
):
    top = md("<< __import__('os')._exit(1) >>", **{"__import__('os')._exit(1)": "old"})
    file = save(tmp_path / "a.ipynb", top, code("print(1)"))
    assert execute(file, "-o", tmp_path / "b.ipynb")[0] == 1
    assert "cell 1: << __import__('os')._exit(1) >>: the kernel died" in capsys.readouterr().err
    top, printing = nbformat.read(tmp_path / "b.ipynb", 4).cells
    assert (texts(top), len(kernel_outputs(printing))) == ({}, 1)


@pytest.mark.parametrize("kernel", ["python3", pytest.param("ir", marks=needs("R"))])
def test_the_tag_is_suggested_only_where_it_could_help(tmp_path, capsys, kernel):
    early = md("<< late >> << 1 + 'a' >>")
    cells = [md("<< never >>"), code("a = 1"), early, code("late = 1"), md("<< never >>")]
    file = save(tmp_path / "a.ipynb", *cells, kernel=kernel)
    for command in (execute, report):
        command(file)
        [line] = [line for line in capsys.readouterr().err.splitlines() if HINT in line]
        assert "cell 3: << late >>" in line


def test_the_reply_is_seen_although_it_came_while_a_widget_was_answered(tmp_path, monkeypatch):
    answer, waits = OutputWidget.sync_state, []

    def answer_once_the_reply_is_there(widget):
        if not waits:
            socket = zmq.Socket.shadow(widget.kernel_client.shell_channel.socket.underlying)
            (tmp_path / "go").touch()
            while not socket.get(zmq.EVENTS) & zmq.POLLIN:
                select.select([socket.get(zmq.FD)], [], [])
            waits.append(widget)
        answer(widget)

    monkeypatch.setattr(OutputWidget, "sync_state", answer_once_the_reply_is_there)
    source = """import ipywidgets, os, time
with ipywidgets.Output(): print(1, flush=True)
while not os.path.exists("go"): time.sleep(0.01)"""
    resources = {"metadata": {"path": str(tmp_path)}}
    # With no timeout, the reply alone can end nbclient's wait.
    client = ExpressionClient(notebook(code(source)), resources=resources, timeout=None)
    asyncio.run(asyncio.wait_for(client.async_execute(), NEVER))
    assert waits
