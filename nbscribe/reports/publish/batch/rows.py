"""Reads the table of `--each`, as a spreadsheet or a person may have saved it."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from nbscribe.reports.arguments import Exit, Failure

MAX_TABLE_MB = 10
MAX_ROWS = 10_000

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 20


@dataclass(frozen=True)
class Row:
    #: As a spreadsheet numbers it.
    number: int
    texts: dict[str, str]
    #: Why it cannot be used.
    defect: str | None = None


@dataclass(frozen=True)
class Table:
    columns: list[str]
    rows: list[Row]
    #: Where semicolons part the columns, a comma is the decimal mark.
    has_decimal_comma: bool
    is_encoding_guessed: bool


def read_table(file: Path, names: Collection[str]) -> Table:
    """The header is the first line that has most of `names`, whose spelling its columns get."""
    text, encoding = _read_text(file)
    hint = re.match(r'"?sep=(.)"?\r?\n', text)
    text = text[hint.end() :] if hint else text
    spellings = {_folded(name): name for name in names}

    def spelled(cell: str) -> str:
        return cell if cell in names else spellings.get(_folded(cell), cell)

    def score(record: list[str]) -> int:
        return sum(spelled(cell) in names for cell in record)

    readings = {mark: _records(text, mark) for mark in (hint[1] if hint else _DELIMITERS)}
    candidates = [
        (mark, at) for mark in readings for at in range(min(len(readings[mark]), _HEADER_WITHIN))
    ]
    best = max(candidates, key=lambda at: (score(readings[at[0]][at[1]]), -at[1]), default=None)
    if best is None or not score(readings[best[0]][best[1]]):
        reason = f"no column is named after a parameter ({', '.join(names)})"
        raise _malformed(file, reason if text.strip() else "it is empty")
    mark, start = best
    records = _records(text, mark, file)
    columns = [*map(spelled, records[start])]
    if repeated := [name for name in columns if name and columns.count(name) > 1]:
        raise _malformed(file, f'it has two columns named "{repeated[0]}"')
    rows = [
        _row(number, record, columns)
        for number, record in enumerate(records[start + 1 :], start + 2)
        if any(record)
    ]
    if not rows or len(rows) > MAX_ROWS:
        raise _malformed(file, f"it has more than {MAX_ROWS:,} rows" if rows else "it has no rows")
    return Table([*filter(None, columns)], rows, mark == ";", encoding == "cp1252")


def _row(number: int, record: list[str], columns: list[str]) -> Row:
    texts = {name: cell for name, cell in zip(columns, record, strict=False) if name}
    if any(record[len(columns) :]) or len(texts) < len([*filter(None, columns)]):
        return Row(number, texts, f"it has {len(record)} cells, and the header has {len(columns)}")
    return Row(number, texts)


def _read_text(file: Path) -> tuple[str, str]:
    """Its text, and the encoding that it was read in."""
    try:
        with file.open("rb") as stream:
            content = stream.read(MAX_TABLE_MB * 1_000_000 + 1)
    except OSError as error:
        raise Failure(Exit.NO_INPUT, f"cannot read {file}: {error.strerror}") from None
    if len(content) > MAX_TABLE_MB * 1_000_000:
        raise _malformed(file, f"it is larger than {MAX_TABLE_MB} MB")
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise _malformed(file, 'it is a workbook. Save it as "CSV UTF-8"')
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if is_wide else ("utf-8-sig", "cp1252"):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return unicodedata.normalize("NFC", text.rstrip("\x1a")), encoding
    raise _malformed(file, 'its encoding is unknown. Save it as "CSV UTF-8"')


def _records(text: str, mark: str, strict_for: Path | None = None) -> list[list[str]]:
    """Only when `strict_for` a file, an open quotation mark is an error."""
    reader = csv.reader(
        io.StringIO(text, newline=""),
        delimiter=mark,
        skipinitialspace=True,
        strict=bool(strict_for),
    )
    records: list[list[str]] = []
    try:
        for record in reader:
            # Excel's users write ="007" to keep the zeros.
            records.append([re.sub(r'^="(.*)"$', r"\1", cell.strip()) for cell in record])
    except csv.Error as error:
        if strict_for:
            reason = f"row {len(records) + 1} has a misplaced quotation mark ({error})"
            raise _malformed(strict_for, reason) from None
    return records


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.casefold())


def _malformed(file: Path, reason: str) -> Failure:
    return Failure(Exit.MALFORMED, f"{file}: {reason}")
