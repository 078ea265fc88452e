"""The file of one checkpoint: a line of JSON, then the digest of a chunk on each line."""

import json
import os
import re
import secrets
from dataclasses import asdict, dataclass, fields, replace
from datetime import datetime, timedelta, timezone
from functools import lru_cache
from pathlib import Path

from nbscribe.storage.atomic import sync_folder, write_atomically

from .chunks import digest_of
from .errors import DamagedError

# The second is for entries with results, which the first release would take for damage.
VERSIONS = (1, 2)
ID = re.compile(r"\d{8}T\d{12}Z-[0-9a-f]{6}")
# From the first to be pruned to the last.
KINDS = ("autosave", "safety", "manual")

_TIME_FORMAT = "%Y%m%dT%H%M%S%fZ"
_MAX_HEADER_SIZE = 16 * 1024
# Each save goes through all of a notebook's entries, so what their text means is remembered.
_REMEMBERED = 2000


@dataclass(frozen=True)
class Label:
    """Why a checkpoint was made."""

    kind: str = "manual"
    name: str = ""
    reason: str = ""
    # Whether it came from the editor, as opposed to being a copy of the file.
    unsaved: bool = False


@dataclass(frozen=True)
class Entry:
    id: str
    label: Label
    size: int = 0
    # Of the list of chunks, so it both identifies the content and guards the list.
    digest: str = ""
    # Why it cannot be restored, if that is known.
    problem: str = ""
    # The size of the kept outputs, which follow the notebook. None if they were not recorded.
    results: int | None = None

    @property
    def time(self) -> datetime:
        return time_of(self.id)


def new_id(time: datetime) -> str:
    return f"{time.strftime(_TIME_FORMAT)}-{secrets.token_hex(3)}"


@lru_cache(_REMEMBERED)
def time_of(entry_id: str) -> datetime:
    # Slicing, since `strptime` would be most of the time that a listing takes.
    year, rest = int(entry_id[:4]), entry_id[4:8] + entry_id[9:15]
    month, day, hour, minute, second = (int(rest[at : at + 2]) for at in range(0, 10, 2))
    return datetime(year, month, day, hour, minute, second, int(entry_id[15:21]), timezone.utc)


@lru_cache(_REMEMBERED)
def is_id(name: str) -> bool:
    try:
        return bool(ID.fullmatch(name) and time_of(name))
    except ValueError:
        return False


def next_entry(entries: list[Entry], new: Entry) -> Entry:
    """`new` with an id, or else the latest, if it has this content, with the stronger label."""
    now = datetime.now(timezone.utc)
    if not entries:
        return replace(new, id=new_id(now))
    latest = entries[-1]
    old, label = latest.label, new.label
    has_other_name = old.name and label.name and old.name != label.name
    if latest.digest != new.digest or has_other_name:
        # Later than the latest, even if another server's clock is ahead.
        return replace(new, id=new_id(max(now, latest.time + timedelta(microseconds=1))))
    stronger = max(label, old, key=lambda each: KINDS.index(each.kind))
    merged = replace(stronger, name=old.name or label.name, unsaved=old.unsaved and label.unsaved)
    return replace(new, id=latest.id, label=merged)


def list_digest(digests: list[str]) -> str:
    return digest_of("".join(f"{digest}\n" for digest in digests).encode())


def write_entry(folder: Path, entry: Entry, digests: list[str]) -> None:
    sizes = {"size": entry.size, "results": entry.results}
    version = VERSIONS[bool(entry.results)]
    header = {"version": version, **asdict(entry.label), **sizes, "digest": entry.digest}
    write_atomically(folder / entry.id, "\n".join([json.dumps(header), *digests, ""]).encode())
    sync_folder(folder)


def read_entry(folder: Path, entry_id: str) -> Entry:
    """The header alone. Damage is told in `problem`; a missing file raises."""
    try:
        start = read_record(folder, entry_id, _MAX_HEADER_SIZE)
        return _parse_header(entry_id, start.partition(b"\n")[0])
    except FileNotFoundError:
        raise
    except (OSError, DamagedError) as error:
        return Entry(entry_id, Label(), problem=getattr(error, "strerror", None) or str(error))


def read_record(folder: Path, entry_id: str, size: int = -1) -> bytes:
    """The bytes of an entry's file. Each save reads them all, so it uses no `Path` or buffer."""
    with open(f"{folder}{os.sep}{entry_id}", "rb", buffering=0) as stream:  # noqa: PTH123
        return stream.read(size)


def read_digests(folder: Path, entry: Entry) -> list[str]:
    if entry.problem:
        raise DamagedError(entry.problem)
    digests = read_record(folder, entry.id).decode("latin-1").partition("\n")[2].split()
    if list_digest(digests) != entry.digest or not all(map(str.isalnum, digests)):
        raise DamagedError("its list of parts is corrupt")
    return digests


@lru_cache(_REMEMBERED)
def _parse_header(entry_id: str, line: bytes) -> Entry:
    try:
        header = json.loads(line)
        if header["version"] not in VERSIONS:
            raise DamagedError(f"its format, {header['version']!r}, needs a newer nbscribe")
        label = Label(**{field.name: header[field.name] for field in fields(Label)})
        entry = Entry(entry_id, label, header["size"], header["digest"], "", header.get("results"))
    except (ValueError, KeyError, TypeError, RecursionError):
        raise DamagedError("its record is corrupt") from None
    types = [type(value) for value in (label.name, label.reason, label.unsaved, entry.size)]
    if label.kind not in KINDS or [*types, type(entry.results or 0)] != [str, str, bool, int, int]:
        raise DamagedError("its record is corrupt")
    return entry
