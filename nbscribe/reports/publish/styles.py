"""The part of CSS that paper can follow: what is hidden, and the look of a table's cells."""

import re
from collections.abc import Iterator
from colorsys import hls_to_rgb
from contextlib import suppress

from bs4 import Tag
from soupsieve import SelectorSyntaxError
from webcolors import name_to_hex

from .soup import elements

_RULE = re.compile(r"([^{}]*)\{([^{}]*)\}")
_DECLARATION = re.compile(r"(?:^|;)\s*([\w-]+)\s*:([^;!]*)")
_AMOUNT = re.compile(r"([\d.]+)(%?)")
_SHEET_PROPERTIES = re.compile("color|background|font-weight|font-style|display|visibility")


def inline_style_sheets(soup: Tag) -> None:
    """Write the rules of `<style>` elements into the `style` of what they select."""
    sheets = elements(soup, "style")
    by_id = {f"#{item['id']}": item for item in elements(soup) if sheets and item.get("id")}
    # Each goes in front of those that outrank it.
    for selector, declarations in sorted(_rules(sheets), key=_specificity)[::-1]:
        found: list[Tag] = []
        # A pandas Styler has a rule for each cell.
        if re.fullmatch(r"#[\w-]+", selector):
            found = [by_id[selector]] if selector in by_id else []
        else:
            with suppress(SelectorSyntaxError, NotImplementedError):
                found = soup.select(selector)
        for element in found:
            element["style"] = f"{declarations};{element.get('style', '')}"


def style_of(element: Tag) -> dict[str, str]:
    """Its declarations, with those that older HTML has as attributes."""
    older = {"background-color": element.get("bgcolor"), "text-align": element.get("align")}
    style = {name: str(value).lower() for name, value in older.items() if value}
    for name, value in _DECLARATION.findall(str(element.get("style", "")).lower()):
        style["background-color" if name == "background" else name] = value.strip()
    return style


def is_hidden(element: Tag) -> bool:
    style = style_of(element) if "style" in element.attrs else {}
    is_invisible = style.get("visibility") in ("hidden", "collapse")
    return "hidden" in element.attrs or style.get("display") == "none" or is_invisible


def hex_colour(css: str | None) -> str | None:
    """`RRGGBB`, as the colour looks on white."""
    try:
        *channels, alpha = (min(max(part, 0), 1) for part in [*_read_colour(css or ""), 1][:4])
    except ValueError:
        return None
    if len(channels) < 3 or not alpha:
        return None
    return "".join(f"{round((part * alpha + 1 - alpha) * 255):02X}" for part in channels)


def _read_colour(css: str) -> list[float]:
    """Red, green, blue and perhaps opacity, from 0 to 1. Raises `ValueError`."""
    if call := re.fullmatch(r"(rgb|hsl)a?\((.*)\)", css):
        scales = (255, 255, 255, 1) if call[1] == "rgb" else (360, 100, 100, 1)
        parts = [
            float(number) / (100 if percent else scale)
            for (number, percent), scale in zip(_AMOUNT.findall(call[2]), scales, strict=False)
        ]
        hue, saturation, light, *alpha = parts
        return parts if call[1] == "rgb" else [*hls_to_rgb(hue, light, saturation), *alpha]
    digits = (css if css.startswith("#") else name_to_hex(css))[1:]
    digits = "".join(digit * 2 for digit in digits) if len(digits) < 6 else digits
    return [byte / 255 for byte in bytes.fromhex(digits)]


def _rules(sheets: list[Tag]) -> Iterator[tuple[str, str]]:
    for sheet in sheets:
        css = re.sub(r"/\*.*?(?:\*/|\Z)", "", sheet.string or "", flags=re.DOTALL)
        # What depends on the screen, such as a dark theme, is not for paper.
        css = re.sub(r"@media[^{}]*\{(?:[^{}]*\{[^{}]*\})*\s*\}", "", css)
        for selectors, declarations in _RULE.findall(css):
            if _SHEET_PROPERTIES.search(declarations):
                yield from ((selector.strip(), declarations) for selector in selectors.split(","))


def _specificity(rule: tuple[str, str]) -> tuple[int, int, int]:
    return rule[0].count("#"), rule[0].count(".") + rule[0].count(":"), len(rule[0].split())
