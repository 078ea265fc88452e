"""The images among values."""

import base64
import hashlib
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass

from nbscribe.values import Display

SVG = "image/svg+xml"
PDF = "application/pdf"
EXTENSIONS = {
    "image/png": "png",
    "image/jpeg": "jpg",
    "image/gif": "gif",
    "image/webp": "webp",
    SVG: "svg",
    PDF: "pdf",
}

#: As in the notebook, an image up to this height stays on the line.
_INLINE_HEIGHT = 64
_CONVERSION_SECONDS = 60


class UnusableForm(Exception):
    """One form of a value cannot go into this export; another may."""


@dataclass(frozen=True)
class Image:
    mime: str
    content: bytes
    width: int | None = None
    height: int | None = None

    @property
    def name(self) -> str:
        """A file name that is the same in every build."""
        return f"value-{hashlib.sha256(self.content).hexdigest()[:12]}.{EXTENSIONS[self.mime]}"

    @property
    def base64(self) -> str:
        return base64.b64encode(self.content).decode("ascii")

    @property
    def is_block(self) -> bool:
        height = self.height
        if height is None and self.content.startswith(b"\x89PNG"):
            height = int.from_bytes(self.content[20:24], "big")
        return height is None or height > _INLINE_HEIGHT


#: Keeps an image where the export wants it, and gives its address.
ImageStore = Callable[[Image], str]


def data_url(image: Image) -> str:
    return f"data:{image.mime};base64,{image.base64}"


def image_of(display: Display, mime: str) -> Image:
    content = display["data"][mime]
    sizes = display["metadata"].get(mime)
    sizes = sizes if isinstance(sizes, dict) else display["metadata"]
    return Image(
        mime,
        content.encode(errors="replace") if mime == SVG else decode(content),
        to_pixels(sizes.get("width")),
        to_pixels(sizes.get("height")),
    )


def from_data_url(url: str) -> Image | None:
    header, _, content = url.partition(";base64,")
    mime = header.removeprefix("data:")
    return Image(mime, decode(content)) if content and mime in EXTENSIONS else None


def decode(content: str) -> bytes:
    try:
        return base64.b64decode("".join(content.split()), validate=True)
    except ValueError as error:
        raise UnusableForm("its image is damaged") from error


def for_latex(image: Image) -> Image:
    """`image` in a format that LaTeX can include."""
    if image.mime in ("image/png", "image/jpeg", PDF):
        return image
    if image.mime != SVG:
        raise UnusableForm(f"LaTeX cannot include {image.mime}")
    return Image(PDF, _svg_to_pdf(image.content), image.width, image.height)


def _svg_to_pdf(svg: bytes) -> bytes:
    for name, *arguments in (
        ("rsvg-convert", "--format=pdf"),
        ("inkscape", "--pipe", "--export-type=pdf", "--export-filename=-"),
    ):
        if program := shutil.which(name):
            try:
                return subprocess.run(
                    [program, *arguments],
                    input=svg,
                    capture_output=True,
                    check=True,
                    timeout=_CONVERSION_SECONDS,
                ).stdout
            except (OSError, subprocess.SubprocessError) as error:
                raise UnusableForm(f"{name} could not convert its SVG") from error
    raise UnusableForm("SVG in LaTeX needs rsvg-convert or Inkscape")


def to_pixels(size: object) -> int | None:
    try:
        return round(float(str(size).removesuffix("px")))
    except (ValueError, OverflowError):
        return None
