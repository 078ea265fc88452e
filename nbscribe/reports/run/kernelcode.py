"""The twin of src/core/expressions/kernelcode.ts. Both read nbscribe/kernels/languages.json."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import Any

from nbscribe.values import Value, join_lines, parse_value, text_value

_RESULTS_MIME = "application/vnd.nbscribe.results"


@dataclass(frozen=True)
class Request:
    code: str
    #: How many of the expressions it evaluates.
    count: int
    #: Whether a helper catches errors, so that only an interrupt makes the request fail.
    guarded: bool


def build_requests(language: str, codes: Sequence[str], limit: int) -> list[Request]:
    """The requests that evaluate `codes` in order. `limit` is the largest value, in bytes."""
    row = json.loads(_kernel_file("languages.json")).get(language.lower())
    if row and "helper" in row:
        task = _stringify({"codes": list(codes), "limit": limit})
        fields = {"helper": _stringify(_kernel_file(row["helper"])), "request": _stringify(task)}
        return [Request(_fill(row["template"], fields), len(codes), guarded=True)]
    return [
        Request(
            _fill(row["template"], {"code": code})
            if row and re.search(row.get("when", ""), code)
            else code,
            count=1,
            guarded=False,
        )
        for code in codes
    ]


def observer_request(language: str) -> str | None:
    """The expression that has a new kernel observed, or `None` if its language has no observer."""
    template = json.loads(_kernel_file("languages.json")).get(language.lower(), {}).get("observe")
    if template is None:
        return None
    names = [file.name for file in (files("nbscribe") / "kernels" / "observer").iterdir()]
    modules = [name for name in names if re.fullmatch(r"[a-z]+\.py", name)]
    sources = {name.removesuffix(".py"): _kernel_file(f"observer/{name}") for name in modules}
    harmless = json.loads(_kernel_file("harmless.json"))
    task = _stringify({"isOn": True, "kernel": None, "since": 0, "harmless": harmless})
    return _fill(template, {"sources": _stringify(sources), "request": _stringify(task)})


def read_results(
    request: Request, outputs: Sequence[Mapping[str, Any]], reply: Mapping[str, Any], limit: int
) -> list[Value] | None:
    """The values that a request gave, or `None` if it gave none."""
    found = _helper_values(outputs) if request.guarded else [_plain_value(outputs, reply)]
    values = [_limit_size(_as_in_a_browser(value), limit) for value in found if value]
    return values if len(values) == len(found) == request.count else None


@cache
def _kernel_file(name: str) -> str:
    return (files("nbscribe") / "kernels" / name).read_text(encoding="utf-8")


def _stringify(item: object) -> str:
    return json.dumps(item, ensure_ascii=False, separators=(",", ":"))


def _fill(template: str, fields: Mapping[str, str]) -> str:
    return re.sub(r"%(\w+)%", lambda match: fields.get(match[1], match[0]), template)


def _helper_values(outputs: Sequence[Mapping[str, Any]]) -> list[Value | None]:
    for output in reversed(outputs):
        data = output.get("data")
        if isinstance(data, dict) and data.get(_RESULTS_MIME):
            return [parse_value(raw) for raw in json.loads(join_lines(data[_RESULTS_MIME]))]
    return []


def _plain_value(outputs: Sequence[Mapping[str, Any]], reply: Mapping[str, Any]) -> Value | None:
    failed = reply.get("status") == "error"
    streams = [
        join_lines(output["text"])
        for output in outputs
        if output["output_type"] == "stream" and (failed or output["name"] == "stdout")
    ]
    printed = "".join(streams).replace("\r\n", "\n").rstrip()
    if failed:
        name, message = reply.get("ename"), reply.get("evalue")
        error = {
            "name": name or "Error",
            "message": message if name else printed or message,
            "traceback": reply.get("traceback"),
        }
        return parse_value({"error": error})
    return parse_value({"displays": list(outputs)}) or (text_value(printed) if printed else None)


def _as_in_a_browser(value: Value) -> Value:
    """JavaScript has one kind of number, so it stores `1.0` as `1` and rounds past 2**53."""

    def number(text: str) -> int | float | None:
        double = float(text)
        if double.is_integer() and abs(double) < 1e21:
            return int(Decimal(repr(double)))
        return double if math.isfinite(double) else None

    result: Value = json.loads(
        json.dumps(value), parse_int=number, parse_float=number, parse_constant=lambda _: None
    )
    return result


def _limit_size(value: Value, limit: int) -> Value:
    size = len(_stringify(value).encode(errors="replace"))
    return {"tooLarge": {"size": size, "limit": limit}} if size > limit else value
