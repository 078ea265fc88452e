"""The file of one checkpoint: a line of JSON, then the digest of a chunk on each line."""

import json
import re
import secrets
from dataclasses import asdict, dataclass, fields
from datetime import datetime, timezone
from pathlib import Path

from nbscribe.storage.atomic import sync_folder, write_atomically

from .chunks import digest_of
from .errors import DamagedError

VERSION = 1
ID = re.compile(r"\d{8}T\d{12}Z-[0-9a-f]{6}")
# From the first to be pruned to the last.
KINDS = ("autosave", "safety", "manual")

_TIME_FORMAT = "%Y%m%dT%H%M%S%fZ"
_MAX_HEADER_SIZE = 16 * 1024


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

    @property
    def time(self) -> datetime:
        return time_of(self.id)


def new_id(time: datetime) -> str:
    return f"{time.strftime(_TIME_FORMAT)}-{secrets.token_hex(3)}"


def time_of(entry_id: str) -> datetime:
    # Slicing, since `strptime` would be most of the time that a listing takes.
    year, rest = int(entry_id[:4]), entry_id[4:8] + entry_id[9:15]
    month, day, hour, minute, second = (int(rest[at : at + 2]) for at in range(0, 10, 2))
    return datetime(year, month, day, hour, minute, second, int(entry_id[15:21]), timezone.utc)


def is_id(name: str) -> bool:
    try:
        return bool(ID.fullmatch(name) and time_of(name))
    except ValueError:
        return False


def list_digest(digests: list[str]) -> str:
    return digest_of("".join(f"{digest}\n" for digest in digests).encode())


def write_entry(folder: Path, entry: Entry, digests: list[str]) -> None:
    header = {"version": VERSION, **asdict(entry.label), "size": entry.size, "digest": entry.digest}
    write_atomically(folder / entry.id, "\n".join([json.dumps(header), *digests, ""]).encode())
    sync_folder(folder)


def read_entry(file: Path) -> Entry:
    """The header alone. Damage is told in `problem`; a missing file raises."""
    try:
        with file.open("rb") as stream:
            return _parse_header(file.name, stream.readline(_MAX_HEADER_SIZE))
    except FileNotFoundError:
        raise
    except (OSError, DamagedError) as error:
        return Entry(file.name, Label(), problem=getattr(error, "strerror", None) or str(error))


def read_digests(folder: Path, entry: Entry) -> list[str]:
    if entry.problem:
        raise DamagedError(entry.problem)
    digests = (folder / entry.id).read_bytes().decode("latin-1").partition("\n")[2].split()
    if list_digest(digests) != entry.digest or not all(map(str.isalnum, digests)):
        raise DamagedError("its list of parts is corrupt")
    return digests


def _parse_header(entry_id: str, line: bytes) -> Entry:
    try:
        header = json.loads(line)
        if header["version"] != VERSION:
            raise DamagedError(f"its format, {header['version']!r}, needs a newer nbscribe")
        label = Label(**{field.name: header[field.name] for field in fields(Label)})
        entry = Entry(entry_id, label, header["size"], header["digest"])
    except (ValueError, KeyError, TypeError, RecursionError):
        raise DamagedError("its record is corrupt") from None
    types = [type(value) for value in (label.name, label.reason, label.unsaved, entry.size)]
    if label.kind not in KINDS or types != [str, str, bool, int]:
        raise DamagedError("its record is corrupt")
    return entry
