"""Reads the values that other tools stored."""

import ast
import html
import re
import warnings

from nbscribe.reports.render import htmlvalues
from nbscribe.reports.render.images import SVG, UnusableForm, from_data_url
from nbscribe.syntax.tex import bare_formula
from nbscribe.values import Value, parse_value, plain_text, text_value

_QUOTED = re.compile(r"""'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*\"""")


def from_variable(stored: object) -> Value | None:
    """An item of the Python Markdown extension's `metadata.variables`: HTML, or `{}`."""
    if not isinstance(stored, str):
        return None
    if bare_formula(stored):
        return _value({"text/latex": stored, "text/plain": stored})
    if not re.search("<[A-Za-z]", stored):
        return text_value(html.unescape(stored).rstrip("\n"))
    soup = htmlvalues.parse(stored)
    elements, text = soup.find_all(), soup.get_text().strip()
    if not elements:
        return text_value(text)
    if len(elements) == 1 and elements[0].name == "img" and not text:
        try:
            image = from_data_url(str(elements[0].get("src")))
        except UnusableForm:
            image = None
        if image:
            content = image.content.decode(errors="replace") if image.mime == SVG else image.base64
            return _value({image.mime: content, "text/plain": "image"})
    return _value({"text/html": stored, "text/plain": text})


def from_reply(result: object) -> Value | None:
    """The `result` in an item of `metadata.user_expressions`, which is the kernel's reply."""
    if not isinstance(result, dict):
        return None
    if result.get("status") == "error":
        name, message, traceback = map(result.get, ("ename", "evalue", "traceback"))
        return parse_value({"error": {"name": name, "message": message, "traceback": traceback}})
    value = parse_value({"displays": [result]})
    if value and list(value["displays"][0]["data"]) == ["text/plain"]:
        return text_value(_unquote(plain_text(value["displays"][0])))
    return value


def _value(data: dict[str, str]) -> Value:
    return {"displays": [{"data": data, "metadata": {}}]}


def _unquote(text: str) -> str:
    """A reply holds the `repr` of a string, which those tools show without its quotes."""
    if not _QUOTED.fullmatch(text):
        return text
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return str(ast.literal_eval(text)).encode(errors="replace").decode()
    except (SyntaxError, ValueError):
        return text[1:-1]
