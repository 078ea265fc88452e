"""The twin of src/core/expressions/tokenizer.ts."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from markdown_it import MarkdownIt
from markdown_it.rules_core import StateCore
from markdown_it.token import Token

from .candidates import Expression, find_candidates
from .htmltext import HtmlText
from .placeholders import Placeholders

_KEY = "nbscribe_expressions"


def expression_plugin(md: MarkdownIt) -> None:
    """Swap each `<< code >>` for a placeholder, and list the live ones in `env`."""
    md.core.ruler.before("normalize", "nbscribe_mask", _mask)
    md.core.ruler.push("nbscribe_select", _select)


@lru_cache(maxsize=4096)
def find_expressions(source: str) -> tuple[Expression, ...]:
    """The expressions in the source of a markdown cell, in order."""
    env: dict[str, list[Expression]] = {_KEY: []}
    if "<<" in source:
        _PARSER.parse(source, env)
    return tuple(env[_KEY])


def _mask(state: StateCore) -> None:
    candidates, placeholders = find_candidates(state.src), Placeholders(state.src)
    state.src = placeholders.mask(state.src, candidates)
    state.env[_KEY] = candidates, placeholders


def _select(state: StateCore) -> None:
    candidates, placeholders = state.env[_KEY]
    texts = _prose(state.tokens, HtmlText())
    live = {piece for text in texts for piece in placeholders.split(text)}
    state.env[_KEY] = [found for index, found in enumerate(candidates) if index in live]


def _prose(tokens: Sequence[Token], html: HtmlText) -> Iterator[str]:
    for token in tokens:
        if token.type == "inline":
            yield from _prose(token.children or [], html)
        elif token.type in ("html_block", "html_inline"):
            yield from html.prose(token.content)
        elif token.type == "text" and not html.in_literal:
            yield token.content


_PARSER = MarkdownIt("js-default", {"html": True}).use(expression_plugin)
