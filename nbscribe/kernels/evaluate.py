# Runs in the user's kernel, which need not have nbscribe: it is sent with a request,
# and kept in `sys._nbscribe` for those right behind it.
from __future__ import annotations

import ast
import base64
import json
import re
import sys
import traceback
from contextlib import nullcontext
from functools import lru_cache
from pathlib import Path
from typing import Any, ContextManager

from IPython.core.getipython import get_ipython
from IPython.display import publish_display_data
from IPython.utils.capture import capture_output


def main(request: str) -> None:
    task = json.loads(request)
    results = ",".join(report(code, task["limit"], task.get("cell", "")) for code in task["codes"])
    publish_display_data({"application/vnd.nbscribe.results": f"[{results}]"})


def report(code: str, limit: int, cell: str) -> str:
    try:
        with observed(code, cell):
            result = to_json({"displays": evaluate(code)})
    except (Exception, SystemExit) as error:
        result = to_json({"error": describe(error)})
    size = len(result.encode())
    return result if size <= limit else to_json({"tooLarge": {"size": size, "limit": limit}})


def observed(code: str, cell: str) -> ContextManager[None]:
    """The observer, if the kernel has one, notes what the expression reads."""
    package = sys.modules.get("_nbscribe_observer")
    if package is None:
        return nullcontext()
    try:
        source, field = split(code)
    except SyntaxError:
        source, field = "", None
    spec = field[2] if field and "{" in field[2] else None
    followed: ContextManager[None] = package.observer.expression(
        f"({source}\n)" + (f", f{spec!r}" if spec else ""), cell
    )
    return followed


def to_json(result: object) -> str:
    def encode(item: object) -> object:
        return base64.b64encode(item).decode() if isinstance(item, bytes) else str(item)

    text = json.dumps(result, default=encode, ensure_ascii=False, separators=(",", ":"))
    if "NaN" in text or "Infinity" in text:
        plain = json.loads(text, parse_constant=lambda _: None)
        text = json.dumps(plain, ensure_ascii=False, separators=(",", ":"))
    return text.encode(errors="replace").decode()


def evaluate(code: str) -> list[dict[str, Any]]:
    shell: Any = get_ipython()
    source, field = split(code)
    expression = compile(source, "<expression>", "eval", dont_inherit=True)
    with capture_output(stdout=False, stderr=False) as captured:
        try:
            value = eval(expression, shell.user_global_ns, shell.user_ns)
        finally:
            figures = take_figures()
        data: dict[str, Any] = {}
        if field is None and type(value) not in (str, int, float, bool):
            data, metadata = shell.display_formatter.format(value)
        if set(data) - {"text/plain"}:
            return [{"data": data, "metadata": metadata}]
    shown = [{"data": out.data, "metadata": out.metadata} for out in captured.outputs + figures]
    if shown and field is None:
        return shown
    label, conversion, spec = field or ("", "", "")
    if "{" in spec:
        spec = eval(f"f{spec!r}", shell.user_global_ns, shell.user_ns)
    if conversion or (label and not spec):
        value = f"{{{conversion or '!r'}}}".format(value)
    elif type(value).__module__ == "numpy" and type(value).__name__ in ("float16", "float32"):
        # `format` would widen it first, and show 0.1 as 0.10000000149011612.
        value = float(str(value))
    return [{"data": {"text/plain": label + format(value, spec)}, "metadata": {}}]


@lru_cache(maxsize=1)
def split(code: str) -> tuple[str, tuple[str, str, str] | None]:
    """Split an f-string field into its expression and its (label, conversion, spec), if any."""
    try:
        ast.parse(code, "<expression>", "eval")
        return code, None
    except SyntaxError:
        for tail in re.finditer(r"(?=(=\s*)?(![rsa])?(?::(.*))?$)", code):
            source = code[: tail.start()]
            try:
                ast.parse(source, "<expression>", "eval")
            except SyntaxError:
                continue
            return source, (source + tail[1] if tail[1] else "", tail[2] or "", tail[3] or "")
        raise


def take_figures() -> list[Any]:
    """Figures just drawn, which would otherwise appear under the next cell."""
    backend = sys.modules.get("matplotlib_inline.backend_inline")
    if backend is None:
        return []
    with capture_output(stdout=False, stderr=False) as captured:
        backend.flush_figures()
    return list(captured.outputs)


def describe(error: BaseException) -> dict[str, Any]:
    """An error without folders or cell numbers, so that it is stored the same every time."""
    lines = []
    for frame in traceback.extract_tb(error.__traceback__):
        if frame.filename not in ("<nbscribe>", "<expression>"):
            file = Path(frame.filename)
            place = file.name if file.is_file() and not file.stem.isdigit() else "cell"
            lines.append(f"{place}, line {frame.lineno}, in {frame.name}\n    {frame.line}")
    return {"name": type(error).__name__, "message": str(error), "traceback": lines[-20:]}
