"""Writes a value's HTML so that a markdown reader leaves it as it is."""

import re
from collections.abc import Callable

from bs4 import BeautifulSoup, Comment, Tag
from bs4.formatter import HTMLFormatter

from .escaping import entity, escape_commonmark
from .images import Image, from_data_url

_BLOCKS = (
    "table, div, pre, ul, ol, dl, blockquote, h1, h2, h3, h4, h5, h6, hr, figure, details, "
    "iframe, video, p, script, style"
)
_ONE_LINE = HTMLFormatter(
    entity_substitution=lambda text: re.sub(r"[&<>\\*_\[\]`~|\n\r]", lambda m: entity(m[0]), text)
)


def parse(html: str) -> BeautifulSoup:
    # Without a tag, Beautiful Soup warns of text that looks like an address.
    soup = BeautifulSoup(f"<!---->{html.strip()}", "html.parser")
    for comment in soup.find_all(string=lambda text: isinstance(text, Comment)):
        comment.extract()
    if len(soup.contents) == 1 and isinstance(only := soup.contents[0], Tag) and only.name == "p":
        only.unwrap()
    return soup


def is_block(soup: BeautifulSoup) -> bool:
    return soup.select_one(_BLOCKS) is not None


def remove(soup: BeautifulSoup, selector: str) -> None:
    for element in soup.select(selector):
        element.extract()


def move_images(soup: BeautifulSoup, store: Callable[[Image], str]) -> None:
    """Take the images out of `data:` addresses, which GitHub and LaTeX cannot show."""
    for element in soup.select("img[src^='data:']"):
        if image := from_data_url(str(element["src"])):
            element["src"] = store(image)


def serialize(soup: BeautifulSoup) -> str:
    """HTML with no markdown in its text, no blank line, and line breaks only in scripts."""
    for text in soup.find_all(string=re.compile("\n")):
        if not text.find_parent(["pre", "textarea", "script", "style"]):
            text.replace_with(re.sub(r"\s*\n\s*", " ", str(text)))
    return re.sub(r"\n\s*\n", "\n", soup.decode(formatter=_ONE_LINE)).strip()


def pipe_table(soup: BeautifulSoup) -> str | None:
    """A markdown table, if the HTML is one table that loses nothing as such."""
    tables = soup.select("table")
    if len(tables) != 1 or soup.select_one("[colspan], [rowspan], caption, img, :is(td, th) *"):
        return None
    table = tables[0]
    rows = [[cell.get_text().strip() for cell in row.select("th, td")] for row in table("tr")]
    has_one_header = len(table.select("thead tr")) == 1 or (
        not table.thead and table.tr is not None and not table.tr.td
    )
    if not has_one_header or len({len(row) for row in rows}) != 1 or not rows[0]:
        return None
    if soup.get_text().split() != table.get_text().split():
        return None
    lines = [[cell and escape_commonmark(cell) for cell in row] for row in rows]
    lines.insert(1, ["--:"] * len(rows[0]))
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
