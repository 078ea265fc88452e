"""Finds the image behind an address, and what it is."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import unquote, unquote_to_bytes

from nbscribe.inputs import Unreadable
from nbscribe.reports.render.images import EXTENSIONS, PDF, SVG, Image, UnusableForm, decode
from nbscribe.values import join_lines

from .files import Files

_SIGNATURES = {
    "image/png": rb"\x89PNG",
    "image/jpeg": rb"\xff\xd8\xff",
    "image/gif": rb"GIF8",
    "image/webp": rb"RIFF....WEBP",
    PDF: rb"%PDF-",
    SVG: rb"(?:\xef\xbb\xbf)?\s*(?:<[?!].*?)?<svg[\s>]",
}


def load_image(address: str, attachments: Mapping[str, Any], files: Files) -> Image:
    """Raises `Unreadable`."""
    try:
        if address.startswith("data:"):
            header, _, data = address.partition(",")
            content = decode(unquote(data)) if "base64" in header else unquote_to_bytes(data)
        elif address.startswith("attachment:"):
            content = _attached(attachments, address.removeprefix("attachment:"))
        else:
            content = files.read_address(address)
    except UnusableForm:
        raise Unreadable("it is damaged") from None
    return identify(Image("", content))


def identify(image: Image) -> Image:
    """`image` with the type that its bytes have. No other file may pass for an image."""
    for mime, signature in _SIGNATURES.items():
        if re.match(signature, image.content[:4096], re.DOTALL):
            return replace(image, mime=mime)
    raise Unreadable("it is not a PNG, JPEG, GIF, WebP, SVG or PDF image")


def pixels(image: Image) -> tuple[int, int] | None:
    """The width and height at which a browser shows a PNG."""
    if image.mime != "image/png":
        return None
    width, height = (max(int.from_bytes(image.content[at : at + 4], "big"), 1) for at in (16, 20))
    scale = image.width / width if image.width else image.height / height if image.height else 1
    return max(round(width * scale), 1), max(round(height * scale), 1)


def svg_width(image: Image) -> int | None:
    """The width in pixels that an SVG gives itself."""
    found = re.search(rb"""<svg[^>]*\swidth=["'](\d+\.?\d*)(px|pt|)["']""", image.content[:4096])
    return round(float(found[1]) * (4 / 3 if found[2] == b"pt" else 1)) if found else None


def _attached(attachments: Mapping[str, Any], key: str) -> bytes:
    bundle = attachments.get(key) or attachments.get(unquote(key))
    for mime in EXTENSIONS:
        if isinstance(bundle, dict) and (content := join_lines(bundle.get(mime))):
            return content.encode() if content.lstrip().startswith("<") else decode(content)
    raise Unreadable("the cell has no such attachment")
