from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from importlib.resources import files
from typing import Any

from nbscribe.inputs import Unreadable
from nbscribe.reports.publish.job import Job
from nbscribe.reports.publish.pictures import pixels, svg_width
from nbscribe.reports.publish.tree import Node, attributes, node, words
from nbscribe.reports.render.images import Image, data_url

_TALLEST = 780


@dataclass(frozen=True)
class CellLook:
    """Colours as `RRGGBB`."""

    fill: str | None
    ink: str | None


def asset(name: str) -> bytes:
    return (files("nbscribe.reports.publish") / "assets" / name).read_bytes()


class Medium(ABC):
    """One kind of file. Its methods give the nodes for what pandoc has no good way to say."""

    page_break: Node

    def __init__(self, job: Job) -> None:
        self.job = job

    def picture(self, image: Image, description: str) -> Node:
        """Raises `Unreadable`."""
        sizes = {"width": image.width} if image.width else {"height": image.height}
        if size := pixels(image):
            sizes = {"width": round(size[0] * min(_TALLEST / size[1], 1))}
        pairs = {side: f"{length}px" for side, length in sizes.items() if length}
        return node("Image", [attributes(**pairs), words(description), [data_url(image), ""]])

    def as_bitmap(self, image: Image) -> Image:
        """Raises `Unreadable`."""
        tools = self.job.tools
        (tools.typst_root / image.name).write_bytes(image.content)
        page = "#set page(width: auto, height: auto, margin: 0pt, fill: none)"
        [content] = tools.typeset([f'{page}\n#image("{image.name}", width: 7in)'], ".png")
        if isinstance(content, str):
            raise Unreadable("it is damaged")
        bitmap = replace(image, mime="image/png", content=content)
        return bitmap if image.width or image.height else replace(bitmap, width=svg_width(image))

    @abstractmethod
    def centred(self, inlines: list[Node]) -> list[Node]: ...

    @abstractmethod
    def captioned(self, kind: str, caption: list[Node], blocks: list[Node]) -> list[Node]: ...

    @abstractmethod
    def write(self, document: Node) -> bytes: ...


class Paged(Medium):
    #: How many digits of a table's usual size fit across the page.
    room: float

    @abstractmethod
    def colour_cell(self, cell: list[Any], look: CellLook) -> None: ...

    @abstractmethod
    def table(self, table: Node, widths: list[float]) -> list[Node]:
        """`widths` are in digits. If they add up to more than `room`, the text must shrink."""
