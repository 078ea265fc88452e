"""Cases that kernelcases.spec.ts and mathcases.spec.ts run in TypeScript."""

import json

import pytest
from conftest import load_cases
from reporting import md

from nbscribe.origin import CodeAbove, code_above, places_of
from nbscribe.reports.render.cells import write_values
from nbscribe.reports.render.targets import HtmlTarget
from nbscribe.reports.run.kernelcode import Request, build_requests, read_results
from nbscribe.syntax.conflicts import has_conflict
from nbscribe.syntax.mathspans import find_math
from nbscribe.values import read_value, write_value

RESULTS = load_cases("kernel-results.json")


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case["case"])


@each(load_cases("math.json"))
def test_values_in_math(case):
    cell = md(case["markdown"], **case["values"])
    assert write_values(cell, HtmlTarget()) == []
    spans = find_math(cell.source)
    assert [cell.source[span.start : span.end] for span in spans] == case["formulas"]
    assert "{" not in cell.source or case["formulas"]


@each(load_cases("conflicts.json"))
def test_conflicts(case):
    assert has_conflict(case["source"], case["type"]) == case["conflict"]


@each(load_cases("kernel-requests.json"))
def test_requests(case):
    codes = [request.code for request in build_requests(case["language"], case["codes"], 200)]
    if "contains" in case:
        assert [case["contains"] in code for code in codes] == [True]
    else:
        assert codes == case["requests"]


@each(RESULTS["cases"])
def test_results(case):
    request = Request("", 1, case["guarded"])
    values = read_results(request, case["outputs"], case["reply"], RESULTS["limit"])
    stored = values and write_value(values[0])
    # As text, since 1.0 == 1.
    assert json.dumps(stored, sort_keys=True) == json.dumps(case["stored"], sort_keys=True)
    assert read_value(stored) == (values and values[0])


@each(load_cases("origins.json"))
def test_origins(case):
    *_, below = code_above([*case["cells"], {}])
    assert below == CodeAbove(**case["below"])


@each(load_cases("places.json"))
def test_places(case):
    cells = [
        {"cell_type": kind, "source": source, "metadata": {"tags": tags}}
        for kind, source, *tags in case["cells"]
    ]
    places = [*enumerate(places_of(cells))]
    assert [at for at, place in places if place.is_last] == case["last"]
    assert [at for at, place in places if place.is_skipped] == case["skipped"]
