"""Makes the HTML of a cell or an output fit for pandoc to read."""

import html
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from bs4 import BeautifulSoup, Tag

from nbscribe.inputs import Unreadable
from nbscribe.reports.render.images import PDF, Image, data_url, to_pixels

from .files import is_remote
from .job import Job
from .media.medium import Medium, Paged
from .pictures import load_image, pixels
from .soup import Written, elements, is_in, parse, svg_as_images
from .styles import inline_style_sheets, is_hidden, style_of
from .tables import write_table
from .tree import SLOT

HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")

_UNSEEN = ("script", "style", "title", "meta", "link", "base", "button", "template", "noscript")
_EMBEDS = ("iframe", "video", "audio", "object", "embed", "canvas")
# Pandoc would give these a meaning, and drop all that is outside `main`.
_AS_DIV = ("main", "section", "header", "aside", "figure", "figcaption", "center", "details")
# Any other attribute could be an instruction to pandoc, such as `typst:fill`.
_ATTRIBUTES = {
    "href",
    "start",
    "type",
    "colspan",
    "rowspan",
    "style",
    "align",
    "bgcolor",
    "display",
}
_PIXELS_PER_DIGIT = 7


class Fragments:
    def __init__(self, job: Job, medium: Medium) -> None:
        self._job = job
        self._medium = medium

    def read(self, content: str) -> BeautifulSoup:
        """`content` without what no reader sees."""
        soup = parse(svg_as_images(content))
        inline_style_sheets(soup)
        for element in elements(soup):
            if element.name in _UNSEEN or is_hidden(element):
                element.extract()
        return soup

    def write(self, soup: BeautifulSoup, attachments: Mapping[str, Any]) -> str:
        for element in elements(soup, "pre", "code", "tt", "samp", "var"):
            # Pandoc keeps only the text of these.
            if elements(element, "img", "table"):
                element.name = "div" if element.name == "pre" else "span"
        for element in elements(soup):
            if element.name == "img":
                element.replace_with(Written(self._image_element(element, attachments)))
            elif element.name in _EMBEDS:
                element.replace_with(Written(self._embed_note(element)))
            elif not is_in(element, "math"):
                _simplify(element)
        if isinstance(self._medium, Paged):
            for table in elements(soup, "table"):
                if _holds_table(table):
                    _stack(table)
                else:
                    table.replace_with(Written(write_table(table, self._job, self._medium)))
        return soup.decode()

    def live(self, content: str) -> BeautifulSoup:
        """For a web page: an output's HTML as it is, but with its images in it."""
        soup = parse(content.replace(SLOT, "slot"))
        for element in elements(soup, "img", "script", "link", "source", *_EMBEDS):
            address = str(element.get("src") or element.get("href") or element.get("data") or "")
            if not address or address.startswith(("data:", "about:")):
                continue
            if element.name == "img":
                try:
                    element["src"] = data_url(load_image(address, {}, self._job.files))
                except Unreadable as error:
                    element.replace_with(Written(self._image_note(address, error)))
            elif element.name in ("script", "link"):
                where = "the network" if is_remote(address) else "a file beside the page"
                self._job.warn(f"an output needs {where}", address[:200])
            else:
                element.replace_with(Written(self._embed_note(element)))
        return soup

    def picture(self, image: Image, description: str, is_alone: bool) -> str:
        job, medium = self._job, self._medium
        job.sources.setdefault(image.name, job.cell)
        if image.mime == PDF and not isinstance(medium, Paged):
            image = medium.as_bitmap(image)
        width = (pixels(image) or [image.width or 200])[0]
        nodes = [medium.picture(image, description)]
        if is_alone and image.is_block:
            return job.slots.block(medium.centred(nodes), width // _PIXELS_PER_DIGIT)
        return job.slots.inline(nodes, width // _PIXELS_PER_DIGIT)

    def _image_element(self, element: Tag, attachments: Mapping[str, Any]) -> str:
        address, style = str(element.get("src", "")).strip(), style_of(element)
        width, height = (style.get(side) or element.get(side) for side in ("width", "height"))
        if share := re.fullmatch(r"([0-9]{1,3})%", str(width)):
            width = str(int(share[1]) * 6.4)
        parent = element.parent
        is_alone = parent is not None and not is_in(element, "table", "a", "li", *HEADINGS)
        is_alone = is_alone and parent is not None and _has_only(parent, element)
        try:
            image = load_image(address, attachments, self._job.files)
            image = replace(image, width=to_pixels(width), height=to_pixels(height))
            return self.picture(image, str(element.get("alt", "")), is_alone)
        except Unreadable as error:
            return self._image_note(address, error)

    def _image_note(self, address: str, error: Unreadable) -> str:
        is_named = address and not address.startswith("data:")
        return self._job.note(
            f"the image {_shown(address)}" if is_named else "an image", str(error)
        )

    def _embed_note(self, element: Tag) -> str:
        address = str(element.get("src", ""))
        name = f" ({_shown(address)})" if address and not address.startswith("data:") else ""
        return self._job.note(f"embedded content{name}", "a report cannot hold it")


def _shown(address: str) -> str:
    """For a note that the reader sees: without a password, or a query that may hold a token."""
    return re.sub(r"(?<=//)[^/]*@|\?.*", "", address)[:200]


def _simplify(element: Tag) -> None:
    """Keep the attributes that are of use, and turn an id into an empty element that has it."""
    name = element.get("id") or (element.get("name") if element.name == "a" else None)
    language = re.search(r"language-([\w+]+)", " ".join(element.get("class") or ()))
    element.attrs = {key: item for key, item in element.attrs.items() if key in _ATTRIBUTES}
    if element.name in _AS_DIV or element.name == "summary":
        element.name = "div"
    if re.match(r"\s*(?:javascript|attachment|data|vbscript):", str(element.get("href")), re.I):
        del element["href"]
    if language and element.name == "code":
        element["class"] = language[1]
    if element.name in HEADINGS:
        element["id"] = element.get_text().strip().replace(" ", "-")
    if name and not is_in(element, "table", "pre"):
        element.insert_before(Written(f'<span id="{html.escape(str(name))}"></span>'))


def _has_only(parent: Tag, child: Tag) -> bool:
    is_block = parent.name in ("p", "div", BeautifulSoup.ROOT_TAG_NAME)
    return is_block and all(item is child or not str(item).strip() for item in parent.children)


def _holds_table(table: Tag) -> bool:
    inner = (item for item in table.descendants if isinstance(item, Written))
    return table.table is not None or any("<table" in item for item in inner)


def _stack(table: Tag) -> None:
    """A table that lays out other tables becomes a column of them."""
    for element in elements(table, "thead", "tbody", "tfoot", "tr", "td", "th", "caption"):
        if element.find_parent("table") is table:
            element.name = "div"
    table.name = "div"
