"""Looking changes nothing, and a headless run records the files that each result rests on.

What is outdated by which change is tried against a new kernel in src/core/results.
"""

import ast
import sys
from collections import OrderedDict, defaultdict, deque, namedtuple
from dataclasses import dataclass
from pathlib import Path

import kernelbridge
import nbformat
import numpy as np
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell as code
from reporting import md, save

import nbscribe.kernels.observer
from nbscribe.kernels.observer.run import BUDGET
from nbscribe.kernels.observer.sight import look
from nbscribe.origin import outputs_origin, value_origin
from nbscribe.reports.cli import main
from nbscribe.reports.run.kernelcode import observer_request


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    """Runs code in an observed kernel. Gives what it printed, and the observer's last run."""
    kernelbridge.start(str(tmp_path_factory.mktemp("kernel")))
    request = {"report": observer_request("python")}

    def run(source):
        answer = kernelbridge.execute({"code": source, "store_history": True}, {"cellId": source})
        told = [run for item in answer["reply"]["payload"] for run in item["runs"]]
        shown = [it.get("text") or it.get("ename") or it["data"] for it in answer["outputs"]]
        return "".join(map(str, shown)).strip(), told[-1] if told else None

    run("names = set(globals())")
    installed = kernelbridge.execute({"code": "", "silent": True, "user_expressions": request}, {})
    assert installed["outputs"] == []
    yield run
    kernelbridge.stop()


def test_no_name_count_or_history_appears(kernel):
    shown, _ = kernel("print(sorted(set(globals()) - names), len(In))")
    assert shown == "['_i2', 'names'] 3"


def test_nothing_advances_and_no_code_of_an_object_runs(kernel):
    kernel("""
import sqlite3
calls = []
class Lazy:
    def __getattr__(self, name): calls.append(name)
    def __reduce_ex__(self, _): calls.append("reduce")
    def __iter__(self): calls.append("iter")
    def __len__(self): calls.append("len")
    def __eq__(self, _): calls.append("eq")
    def __hash__(self): calls.append("hash")
    def __repr__(self): calls.append("repr")
    @property
    def __class__(self): calls.append("class")
    @property
    def __dict__(self): calls.append("dict")
class Rows(list):
    def __iter__(self): calls.append("rows")
numbers = (n for n in range(3))
cursor = sqlite3.connect(":memory:").execute("select 1 union select 2")
things = [Lazy(), Rows([1]), {"a": Lazy()}, (Lazy(),) * 5, numbers, cursor]
lazy = Lazy()
""")
    _, run = kernel("again = [things, lazy, numbers, cursor]")
    assert set(run["changes"]) >= {"again", "numbers", "cursor"}
    assert kernel("print(calls, next(numbers), cursor.fetchone())")[0] == "[] 0 (1,)"


def test_nothing_is_kept_alive(kernel):
    kernel("import numpy, weakref\nbig = numpy.ones(9)\nwatch = weakref.ref(big)")
    kernel("view = big[1:]\nprint(big.sum())")
    assert kernel("del big, view\nprint(watch())")[0] == "None"


def test_a_cell_runs_although_the_observer_fails(kernel):
    parts = "__import__('sys').modules['_nbscribe_observer'].observer._streams"
    shown, run = kernel(f"{parts}.end = None\nprint('ran')")
    assert (shown, run.get("unobserved")) == ("ran", True)
    kernel(f"del {parts}.end")
    assert "x" in kernel("x = 1")[1]["changes"]


def test_past_the_budget_only_code_that_just_looks_changes_nothing(kernel):
    kernel("import numpy\nhuge = numpy.zeros(30_000_000)\nsmall = []")
    changed = [
        "huge" in kernel(source)[1].get("changes", {})
        for source in ("print(huge.sum())", "small.append(1)", "huge[5] = 1", "huge.fill(0)")
    ]
    assert changed == [False, False, True, True]
    kernel("del huge")


@dataclass
class Box:
    n: int


class Slim:
    __slots__ = ("n",)


def frame():
    columns = {"n": [1, 2], "x": [0.5, None], "s": ["a", "b"], "o": [[1], [2]]}
    return pd.DataFrame(columns).assign(
        c=pd.Categorical(["a", "b"]),
        d=pd.to_datetime(["2020-01-01", "2020-01-02"], utc=True),
        m=pd.array([1, None], dtype="Int64"),
    )


def setting(column, value):
    def change(table):
        table.loc[0, column] = value

    return change


CHANGES = [
    (lambda: [[n] for n in range(50)], lambda it: it[9].append(1)),
    (lambda: list(range(9000)), lambda it: it.__setitem__(8999, 1.0)),
    (lambda: {(n, str(n)): n for n in range(50)}, lambda it: it.update({(1, "1"): True})),
    (lambda: OrderedDict(a=1, b=2), lambda it: it.move_to_end("a")),
    (lambda: defaultdict(list), lambda it: it["a"]),
    (lambda: deque([1, 2]), lambda it: it.rotate()),
    (lambda: namedtuple("Pair", "a b")([], 1), lambda it: it.a.append(1)),
    (lambda: Box(1), lambda it: setattr(it, "n", 2)),
    (Slim, lambda it: setattr(it, "n", 2)),
    (lambda: np.eye(3).T, lambda it: it.__setitem__((0, 1), 2)),
    (lambda: np.array([[1], "a"], dtype=object), lambda it: it[0].append(1)),
    (lambda: np.random.default_rng(1), lambda it: it.random()),
    (frame, lambda it: it.o[0].append(1)),
    (frame, lambda it: setattr(it, "columns", list("abcdefg"))),
    (frame, lambda it: setattr(it, "index", pd.MultiIndex.from_frame(it[["n", "s"]]))),
    *((frame, setting(*it)) for it in {"n": 5, "s": "z", "c": "b", "d": pd.NaT, "m": 7}.items()),
]


@pytest.mark.parametrize(("make", "change"), CHANGES)
def test_equal_objects_look_alike_until_one_changes(make, change):
    one, other = make(), make()
    assert look(one, BUDGET).digest == look(other, BUDGET).digest is not None
    change(other)
    assert look(other, BUDGET).digest not in (None, look(one, BUDGET).digest)


@pytest.mark.parametrize("module", [*Path(nbscribe.kernels.observer.__file__).parent.glob("*.py")])
def test_the_observer_needs_only_an_old_python(module):
    tree = ast.parse(module.read_text(), feature_version=(3, 8))
    imported = {
        name.partition(".")[0]
        for node in ast.walk(tree)
        if isinstance(node, ast.Import | ast.ImportFrom) and not getattr(node, "level", 0)
        for name in ([node.module] if hasattr(node, "module") else [it.name for it in node.names])
    }
    assert imported <= sys.stdlib_module_names


def files_of(cell):
    origins = [outputs_origin(cell), *map(value_origin, cell.get("attachments", {}).values())]
    return [sorted(origin.files) for origin in origins if origin]


def test_a_run_records_the_files_of_each_result_and_render_checks_them(tmp_path, capsys):
    (tmp_path / "data").mkdir()
    for name in ("data/a.csv", "rate.txt", ".token", "helper.py"):
        (tmp_path / name).write_text("1")
    file = save(
        tmp_path / "a.ipynb",
        md("<< rows >> rows at << rate >>, in << title >>."),
        code(
            "import glob, json, helper\ntitle = 'T'\nout = str('out.txt')\nopen('.token').read();"
        ),
        code("rows = sum(len(open(name).read()) for name in glob.glob('data/*.csv'))"),
        code("rate = json.load(open('rate.txt'))"),
        code("with open(out, 'w') as file:\n    file.write(str(rate))"),
        code("print(open(out).read())"),
    )
    assert main(["execute", "-q", str(file)]) == 0
    cells = nbformat.read(file, 4).cells
    listed = ["data//**", "data//*.csv", "data/a.csv", "helper.py"]
    assert files_of(cells[0]) == [["helper.py", "rate.txt"], listed, ["helper.py"]]
    assert files_of(cells[5]) == [["helper.py", "rate.txt"]]

    def render():
        status = main(["render", "-q", str(file), "-o", str(tmp_path / "a.html")])
        return status, capsys.readouterr().err

    assert render() == (0, "")
    (tmp_path / "rate.txt").unlink()
    status, said = render()
    assert (status, "rate.txt: it is missing" in said) == (0, True)
    (tmp_path / "data/b.csv").write_text("2")
    status, said = render()
    assert (status, said.count("is outdated"), "<< rows >>" in said) == (1, 1, True)


def test_many_files_of_a_folder_are_recorded_as_one(tmp_path):
    (tmp_path / "d").mkdir()
    for number in range(60):
        (tmp_path / f"d/{number}.txt").write_text("1")
    source = "n = sum(int(open(f'd/{n}.txt').read()) for n in range(60))"
    file = save(tmp_path / "a.ipynb", code(source), md("<< n >>"))
    assert main(["execute", "-q", str(file)]) == 0
    assert files_of(nbformat.read(file, 4).cells[1]) == [["d///*.txt"]]
    (tmp_path / "d/7.txt").write_text("2")
    assert main(["freeze", "--strict", str(file)]) == 1


def test_a_notebook_can_decline_to_be_observed(tmp_path):
    source = "import sys\nprint('_nbscribe_observer' in sys.modules)"
    options = {"version": 1, "observe": False}
    file = save(tmp_path / "a.ipynb", code(source), md("<< 1 >>"), nbscribe=options)
    assert main(["execute", "-q", str(file)]) == 0
    assert nbformat.read(file, 4).cells[0].outputs[0].text == "False\n"


def test_the_stored_sample_is_current_until_its_file_changes(tmp_path):
    file = tmp_path / "a.ipynb"
    file.write_bytes((Path(__file__).parent / "fixtures/origins-v1/sample.ipynb").read_bytes())
    for text, status in (("10", 0), ("11", 1)):
        (tmp_path / "n.txt").write_text(text)
        assert main(["freeze", "--strict", str(file)]) == status
