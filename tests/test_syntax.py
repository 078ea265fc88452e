import pytest
from conftest import load_cases

from nbscribe.syntax.celloptions import caption_of, read_options
from nbscribe.syntax.lookalikes import find_lookalikes
from nbscribe.syntax.tokenizer import find_expressions


@pytest.mark.parametrize("case", load_cases("syntax.json"), ids=lambda case: case["case"])
def test_finds_expressions(case):
    found = find_expressions(case["markdown"])
    assert [expression.code for expression in found] == case["expressions"]
    assert [case["markdown"][e.start : e.end] for e in found] == [e.text for e in found]


@pytest.mark.parametrize("case", load_cases("lookalikes.json"), ids=lambda case: case["case"])
def test_finds_what_is_not_live(case):
    found = find_lookalikes(case["markdown"])
    assert [[item.text, item.reason] for item in found] == case["lookalikes"]


@pytest.mark.parametrize("case", load_cases("captions.json")["cases"], ids=lambda c: c["source"])
def test_reads_captions(case):
    metadata = {"tags": case.get("tags")}
    found = caption_of({"cell_type": "code", "source": case["source"], "metadata": metadata})
    assert (found and [found.kind, found.label, found.text]) == case["caption"]


@pytest.mark.parametrize(("source", "code"), load_cases("captions.json")["code"])
def test_only_options_are_taken_from_code(source, code):
    assert read_options(source)[1] == code
