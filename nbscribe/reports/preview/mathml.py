"""Math as MathML, which a browser typesets with no script."""

import html
import re
from typing import Any
from urllib.parse import unquote

from docutils.utils.math import latex2mathml
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

_NUMBERING = re.compile(r"\\(?:label|tag)\{[^{}]*\}|\\no(?:number|tag)\b")
_ROWS = ("align", "eqnarray", "equation", "gather", "multline")


def to_mathml(tex: str, *, is_block: bool) -> str:
    """TeX that docutils does not know is shown as it is."""
    try:
        plain = _NUMBERING.sub("", tex).strip()
        return str(latex2mathml.tex2mathml(plain, as_block=is_block))
    # Besides its MathError, it raises all sorts on TeX that is cut short.
    except Exception:
        return f'<code class="tex">{html.escape(tex)}</code>'


def render_markdown(source: str, attachments: dict[str, Any]) -> str:
    renderer = _Renderer(escape=False, attachments=attachments, anchor_link_text="")
    return MarkdownWithMath(renderer=renderer).render(source)


class _Renderer(IPythonRenderer):
    def inline_math(self, body: str) -> str:
        return to_mathml(body, is_block=False)

    def block_math(self, body: str) -> str:
        return to_mathml(body, is_block=True)

    def latex_environment(self, name: str, body: str) -> str:
        whole = body if name.rstrip("*") in _ROWS else rf"\begin{{{name}}}{body}\end{{{name}}}"
        return to_mathml(whole, is_block=True)

    def image(self, text: str, url: str, title: str | None = None) -> str:
        """A missing attachment is a broken image, as in the notebook, and no error."""
        key = unquote(url.removeprefix("attachment:"))
        if url.startswith("attachment:"):
            url = f"attachment:{key}" if self.attachments.get(key) else "data:,"
        return super().image(text, url, title)
