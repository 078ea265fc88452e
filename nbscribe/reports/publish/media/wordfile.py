"""What pandoc leaves undone in a Word file: widths and colours in tables, and page numbers."""

import io
import re
import zipfile
from itertools import pairwise
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from .medium import asset

#: Elements of our own, which stand before a table and in a cell until `finish` has read them.
TABLE_MARK = "nbscribe-table"
CELL_MARK = "nbscribe-cell"
#: Lengths are in twentieths of a point.
MARGIN = 1304

_MAIN = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_W = f"{{{_MAIN}}}"
_DOCUMENT = "word/document.xml"
_MAX_DOCUMENT_BYTES = 50_000_000
_EMU_PER_TWIP = 635
# Word insists on the order of properties.
_AFTER_SIZE = {_W + name for name in ("highlight", "u", "shd", "vertAlign", "rtl", "cs", "lang")}
_STYLE = re.compile(r"<w:style\b.*?</w:style>", re.DOTALL)
_FOOTER = (
    f'<w:ftr xmlns:w="{_MAIN}"><w:p><w:pPr><w:jc w:val="center"/></w:pPr>'
    '<w:fldSimple w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple></w:p></w:ftr>'
)


def text_width(content: bytes) -> int:
    """The width between the margins of a document's last section."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if archive.getinfo(_DOCUMENT).file_size > _MAX_DOCUMENT_BYTES:
            raise ValueError("too large")
        document = ElementTree.fromstring(archive.read(_DOCUMENT))

    def length(name: str, side: str, default: int) -> int:
        found = document.find(f"{_W}body/{_W}sectPr/{_W}{name}")
        return default if found is None else int(float(found.get(_W + side, default)))

    margins = length("pgMar", "left", 1440) + length("pgMar", "right", 1440)
    return max(length("pgSz", "w", 12240) - margins, 1440)


def finish(content: bytes, page: tuple[int, int] | None) -> bytes:
    """With a `page` size it gets our look. Without, it keeps that of its reference document."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for prefix, uri in re.findall(r'xmlns:(?!ns\d)(\w+)="([^"]+)"', parts[_DOCUMENT].decode()):
        ElementTree.register_namespace(prefix, uri)
    document = ElementTree.fromstring(parts[_DOCUMENT])
    for parent in [document[0], *document.iter(f"{_W}sdtContent")]:
        _finish_tables(parent)
    if page:
        _add_page(document, parts, page)
    parts[_DOCUMENT] = ElementTree.tostring(document, "UTF-8", xml_declaration=True)
    parts["word/styles.xml"] = _add_styles(parts["word/styles.xml"].decode(), bool(page)).encode()
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return output.getvalue()


def _element(name: str, /, *children: Element, **values: object) -> Element:
    element = Element(_W + name, {_W + key: str(value) for key, value in values.items()})
    element.extend(children)
    return element


def _properties(element: Element, name: str) -> Element:
    found = element.find(_W + name)
    if found is None:
        element.insert(0, found := _element(name))
    return found


def _finish_tables(parent: Element) -> None:
    for mark, table in pairwise(item for item in parent if item.tag in (TABLE_MARK, f"{_W}tbl")):
        if mark.tag == TABLE_MARK and table.tag != TABLE_MARK:
            _finish_table(table, mark)
    parent[:] = [item for item in parent if item.tag != TABLE_MARK]


def _finish_table(table: Element, mark: Element) -> None:
    widths = [*map(int, mark.attrib["widths"].split())]
    padding = [_element(side, w=mark.get("padding"), type="dxa") for side in ("left", "right")]
    properties = _properties(table, "tblPr")
    properties[:] = [
        *properties.findall(f"{_W}tblStyle"),
        _element("tblW", w=sum(widths), type="dxa"),
        _element("jc", val="center"),
        _element("tblLayout", type="fixed"),
        _element("tblCellMar", *padding),
        *properties.findall(f"{_W}tblLook"),
    ]
    _properties(table, "tblGrid")[:] = [_element("gridCol", w=width) for width in widths]
    for row in table.findall(f"{_W}tr"):
        _properties(row, "trPr").insert(0, _element("cantSplit"))
        column = 0
        for cell in row.findall(f"{_W}tc"):
            span = cell.find(f"{_W}tcPr/{_W}gridSpan")
            start, column = column, column + (1 if span is None else int(span.attrib[f"{_W}val"]))
            width = sum(widths[start:column])
            _finish_cell(cell, width, mark.attrib["size"])
            _shrink_pictures(cell, (width - 2 * int(mark.attrib["padding"])) * _EMU_PER_TWIP)


def _finish_cell(cell: Element, width: int, size: str) -> None:
    properties = _properties(cell, "tcPr")
    properties.insert(0, _element("tcW", w=width, type="dxa"))
    look = {}
    if (mark := cell.find(CELL_MARK)) is not None:
        cell.remove(mark)
        look = mark.attrib
    if look.get("fill"):
        properties.append(_element("shd", val="clear", color="auto", fill=look["fill"]))
    if cell.find(f"{_W}p") is None:
        cell.append(_element("p"))
    # The mark of an empty paragraph has a size too, and would make its row taller.
    marks = [_properties(item, "pPr") for item in cell.iter(f"{_W}p") if _is_empty(item)]
    for item in marks:
        item.append(_element("rPr"))
    for run in [*cell.iter(f"{_W}r"), *marks]:
        font = _properties(run, "rPr")
        at = next((n for n, item in enumerate(font) if item.tag in _AFTER_SIZE), len(font))
        ink = [_element("color", val=look["ink"])] if look.get("ink") else []
        font[at:at] = [*ink, _element("sz", val=size), _element("szCs", val=size)]


def _is_empty(paragraph: Element) -> bool:
    return all(item.tag == f"{_W}pPr" for item in paragraph)


def _shrink_pictures(cell: Element, room: int) -> None:
    for drawing in cell.iter(f"{_W}drawing"):
        for extent in (item for item in drawing.iter() if "cx" in item.attrib):
            scale = min(room / max(int(extent.attrib["cx"]), 1), 1)
            extent.attrib |= {
                key: str(int(int(extent.attrib[key]) * scale)) for key in ("cx", "cy")
            }


def _add_page(document: Element, parts: dict[str, bytes], page: tuple[int, int]) -> None:
    footer = _element("footerReference", type="default")
    footer.set(f"{{{_RELATIONS}}}id", "nbscribeFooter")
    margins = dict.fromkeys(("top", "right", "bottom", "left"), MARGIN)
    section = _element(
        "sectPr",
        footer,
        _element("pgSz", w=page[0], h=page[1]),
        _element("pgMar", **margins, header=708, footer=708, gutter=0),
    )
    body = document[0]
    body[:] = [*(item for item in body if item.tag != section.tag), section]
    parts["word/footer1.xml"] = _FOOTER.encode()
    kind = "application/vnd.openxmlformats-officedocument.wordprocessingml.footer+xml"
    entries = {
        "[Content_Types].xml": f'<Override PartName="/word/footer1.xml" ContentType="{kind}"/>',
        "word/_rels/document.xml.rels": (
            f'<Relationship Id="nbscribeFooter" Type="{_RELATIONS}/footer" Target="footer1.xml"/>'
        ),
    }
    for name, entry in entries.items():
        start, end, rest = parts[name].rpartition(b"</")
        parts[name] = start + entry.encode() + end + rest


def _add_styles(styles: str, replaces: bool) -> str:
    """Our styles take the place of pandoc's, and fill the gaps in a reference document's."""

    def key(style: str) -> str:
        found = re.search(r'<w:name w:val="([^"]*)"', style)
        return found[1].lower() if found else ""

    own = asset("word-styles.xml").decode()
    ours = {key(style): style for style in _STYLE.findall(own)}

    def choose(style: re.Match[str]) -> str:
        mine = ours.pop(key(style[0]), None)
        return mine if mine and replaces else style[0]

    styles = _STYLE.sub(choose, styles)
    if replaces:
        defaults = re.compile("<w:docDefaults>.*</w:docDefaults>", re.DOTALL)
        language = "".join(re.findall("<w:lang [^>]*/>", styles)[:1])
        new = defaults.findall(own)[0].replace("</w:rPr>", f"{language}</w:rPr>")
        styles = defaults.sub(lambda _: new, styles)
    return styles.replace("</w:styles>", "".join(ours.values()) + "</w:styles>")
