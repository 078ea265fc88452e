"""Fits an HTML table to the page: it wraps text, then shrinks, and then continues below.

Widths are estimates, counted in digits of the table's font.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, partial

from bs4 import Tag

from .job import Job
from .media.medium import CellLook, Paged
from .styles import hex_colour, style_of
from .tree import Node, slots_as_digits

MAX_CELLS = 100_000

#: How much wider than the page a table may be, and still be shrunk to fit.
_MOST_SHRUNK = 1.3
_PADDING = 2.2
#: Longer words may break anywhere. assets/helpers.typ has the same number.
_LONGEST_WORD = 30
_NARROWEST_PROSE = 16
_WIDTHS = {
    **dict.fromkeys(" ijlftr.,:;'|!()[]-/", 0.75),
    **dict.fromkeys("0123456789", 1.0),
    **dict.fromkeys("mw&", 1.7),
    **dict.fromkeys("MW%@", 2.0),
}
_NUMBER = re.compile(
    r"[^\w]*\d[\d\s.,:/'\u2019eE+-]*(?:[^\w]|[kKMB])*|nan|none|<?na>?|nat|\W*", re.I
)
_ALIGNMENTS = {"left": "AlignLeft", "right": "AlignRight", "center": "AlignCenter"}


@dataclass(eq=False)
class _Cell:
    html: str = ""
    text: str = ""
    is_heading: bool = False
    align: str | None = None
    look: CellLook | None = None
    #: The width of its longest word, and of its longest line.
    least: float = 0
    most: float = 0


_Grid = list[list[_Cell]]


def write_table(table: Tag, job: Job, medium: Paged) -> str:
    """HTML for `table`, whose cells are finished and hold no table."""
    rows = [row for row in table.find_all("tr") if _cells_of(row)]
    heading_rows = next((n for n, row in enumerate(rows) if not _is_heading_row(row)), len(rows))
    if not table.thead and heading_rows == len(rows):
        heading_rows = min(heading_rows, 1)
    head, body = _grid(rows[:heading_rows]), _grid(rows[heading_rows:])
    if head is None or body is None:
        return job.note("a table", f"it has more than {MAX_CELLS:,} cells")
    # A markdown table cannot do without a row of headings, so authors leave it empty.
    head = [row for row in head if any(cell.html for cell in row)]
    count = max(map(len, head + body), default=0)
    for row in head + body:
        row += [_Cell() for _ in range(count - len(row))]
    least, most = _measure(head + body, count)
    aligns = [_alignment(head, body, column) for column in range(count)]
    html = f"<p><em>{table.caption.decode_contents()}</em></p>" if table.caption else ""
    for columns in _split(least, _count_row_headings(body), medium.room * _MOST_SHRUNK):
        widths = _share([least[n] for n in columns], [most[n] for n in columns], medium.room)
        parts = [_write_rows(grid, columns, aligns) for grid in (head, body)]
        content = f"<table><thead>{parts[0][0]}</thead><tbody>{parts[1][0]}</tbody></table>"
        build = partial(_finish, medium, widths, parts[0][1] + parts[1][1])
        html += job.slots.around(content, build)
    return html


def _cells_of(row: Tag) -> list[Tag]:
    return [item for item in row.children if isinstance(item, Tag) and item.name in ("td", "th")]


def _is_heading_row(row: Tag) -> bool:
    in_head = row.parent is not None and row.parent.name == "thead"
    has_head = row.parent is not None and row.parent.find_previous_sibling("thead") is not None
    return in_head or (not has_head and all(cell.name == "th" for cell in _cells_of(row)))


def _grid(rows: list[Tag]) -> _Grid | None:
    """A merged cell is in each place that it covers. `None` if there are too many."""
    places: list[dict[int, _Cell]] = [{} for _ in rows]
    size = 0
    for top, row in enumerate(rows):
        left, inherited = 0, style_of(row)
        for element in _cells_of(row):
            while left in places[top]:
                left += 1
            cell, width = _read_cell(element, inherited), _span(element, "colspan")
            for covered in places[top : top + _span(element, "rowspan")]:
                covered.update(dict.fromkeys(range(left, left + width), cell))
                size += width
            if size > MAX_CELLS:
                return None
    return [[row.get(n) or _Cell() for n in range(max(row) + 1)] for row in places]


def _span(element: Tag, name: str) -> int:
    written = str(element.get(name, "")).strip()
    return max(int(written), 1) if re.fullmatch("[0-9]{1,5}", written) else 1


def _read_cell(element: Tag, inherited: dict[str, str]) -> _Cell:
    style = {**inherited, **style_of(element)}
    html = element.decode_contents().strip()
    is_bold = element.name == "th" or bool(re.match("bold|[6-9]00", style.get("font-weight", "")))
    text = re.sub(r"<br/?>|</(?:p|div|li)>", "\n", " ".join(slots_as_digits(html).split()))
    text = re.sub(r"&\w+;", "&", re.sub("<[^<>]*>", "", text)).strip()
    scale = 1.3 if re.search("<(?:code|pre|tt)", html) else 1.12 if is_bold or "<" in html else 1
    longest = max((_width(word[:_LONGEST_WORD]) for word in re.split("[ \n]", text)), default=0)
    most = max(map(_width, text.split("\n"))) * scale
    least = max(longest * scale, 0 if element.name == "th" else min(most, _NARROWEST_PROSE))
    if html and not re.search("<(?:p|div|pre|[uod]l)[ >]", html):
        html = f"<em>{html}</em>" if style.get("font-style") == "italic" else html
        html = f"<strong>{html}</strong>" if is_bold else html
    look = CellLook(hex_colour(style.get("background-color")), hex_colour(style.get("color")))
    align = _ALIGNMENTS.get(style_of(element).get("text-align", ""))
    return _Cell(html, text, element.name == "th", align, look, least, most)


def _width(text: str) -> float:
    return sum(map(_character_width, text))


@cache
def _character_width(char: str) -> float:
    if unicodedata.east_asian_width(char) in "WF" or unicodedata.category(char) == "So":
        return 2.4
    return _WIDTHS.get(char) or (1.15 if char.islower() else 1.55)


def _measure(grid: _Grid, count: int) -> tuple[list[float], list[float]]:
    """The least that each column needs, and the most that it can use."""
    spans: dict[_Cell, set[int]] = {}
    for row in grid:
        for column, cell in enumerate(row):
            spans.setdefault(cell, set()).add(column)
    least, most = [_PADDING] * count, [_PADDING] * count
    for cell, columns in sorted(spans.items(), key=lambda item: len(item[1])):
        for widths, needed in ((least, cell.least), (most, cell.most)):
            lack = needed + _PADDING - sum(widths[column] for column in columns)
            for column in columns if lack > 0 else ():
                widths[column] += lack / len(columns)
    return least, [*map(max, least, most)]


def _alignment(head: _Grid, body: _Grid, column: int) -> str:
    cells = [row[column] for row in body]
    is_numeric = all(not cell.is_heading and _NUMBER.fullmatch(cell.text[:60]) for cell in cells)
    chosen = next((cell.align for cell in cells[:1] + [row[column] for row in head[-1:]]), None)
    return chosen or ("AlignRight" if cells and is_numeric else "AlignLeft")


def _count_row_headings(body: _Grid) -> int:
    """The columns that tell which row is which. Without headings, the first is taken to."""
    counts = (next((n for n, cell in enumerate(row) if not cell.is_heading), 0) for row in body)
    return min(counts, default=0) or 1


def _split(least: list[float], repeated: int, room: float) -> list[list[int]]:
    """The columns of each part of a table, in parts of about one width."""
    if sum(least) <= room:
        return [[*range(len(least))]] if least else []
    repeated = repeated if sum(least[:repeated]) < room / 2 else 0
    room -= sum(least[:repeated])
    rest = sum(least[repeated:])
    aim = rest / -(-rest // room)
    parts: list[list[int]] = [[]]
    for column in range(repeated, len(least)):
        used = sum(least[n] for n in parts[-1])
        if parts[-1] and (used + least[column] / 2 > aim * 1.1 or used + least[column] > room):
            parts.append([])
        parts[-1].append(column)
    return [[*range(repeated), *part] for part in parts]


def _share(least: list[float], most: list[float], room: float) -> list[float]:
    if sum(most) <= room:
        return most
    spare, wanted = max(room - sum(least), 0), sum(most) - sum(least) or 1
    return [low + (high - low) * spare / wanted for low, high in zip(least, most, strict=True)]


_Looks = list[tuple[str, CellLook | None]]


def _write_rows(grid: _Grid, columns: list[int], aligns: list[str]) -> tuple[str, _Looks]:
    """The HTML of some columns, and the alignment and look of each cell in it."""
    html, looks = [], []
    seen: set[_Cell] = set()
    for top, row in enumerate(grid):
        html.append("<tr>")
        cells = [row[column] for column in columns]
        for left, (column, cell) in enumerate(zip(columns, cells, strict=True)):
            if cell in seen:
                continue
            seen.add(cell)
            across = next((n for n in range(left, len(cells)) if cells[n] is not cell), len(cells))
            down = next(
                (n for n in range(top, len(grid)) if grid[n][column] is not cell), len(grid)
            )
            html.append(f'<td colspan="{across - left}" rowspan="{down - top}">{cell.html}</td>')
            is_centred = across - left > 1 and cell.is_heading
            looks.append(
                (cell.align or ("AlignCenter" if is_centred else aligns[column]), cell.look)
            )
        html.append("</tr>")
    return "".join(html), looks


def _finish(medium: Paged, widths: list[float], looks: _Looks, blocks: list[Node]) -> list[Node]:
    table = blocks[0]
    _, _, columns, (_, head), bodies, _ = table["c"]
    columns[:] = [
        [{"t": "AlignDefault"}, {"t": "ColWidth", "c": width / sum(widths)}] for width in widths
    ]
    rows = head + [row for body in bodies for row in body[2] + body[3]]
    cells = [cell for _, row in rows for cell in row]
    for cell, (align, look) in zip(cells, looks, strict=False):
        cell[1] = {"t": align}
        if look and (look.fill or look.ink):
            medium.colour_cell(cell, look)
    return medium.table(table, widths)
