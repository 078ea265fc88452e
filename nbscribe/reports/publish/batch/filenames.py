"""The file that each row writes."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path

_FIELD = re.compile(r"\{([^{}/\\]+)\}")
_UNSAFE = re.compile(r'[\0-\x1f\x7f/\\:*?"<>|]')
_DEVICE = re.compile(r"(?:con|prn|aux|nul|com[0-9]|lpt[0-9])(?:\.|$)", re.IGNORECASE)


class FileNames:
    """Fills in a pattern such as `out/{region}.pdf`."""

    def __init__(self, pattern: Path, owners: dict[str, int] | None = None) -> None:
        self.pattern = pattern
        self.fields: list[str] = _FIELD.findall(str(pattern))
        self._folder = Path(_FIELD.split(str(pattern))[0] + "x").parent.resolve()
        #: The row that has claimed each file.
        self._owners = {} if owners is None else owners

    @classmethod
    def of(cls, patterns: Iterable[Path]) -> list["FileNames"]:
        """One for each pattern. No row gets a file that another has under any of them."""
        owners: dict[str, int] = {}
        return [cls(pattern, owners) for pattern in patterns]

    def claim(self, texts: Mapping[str, str], row: int = 0) -> Path:
        """Raises `ValueError` if the file is outside the pattern's folder, or another row's."""

        def fill(field: re.Match[str]) -> str:
            text = _UNSAFE.sub("-", texts[field[1]]).strip(" .")
            if not text:
                raise ValueError(
                    f'{field[1]}: "{texts[field[1]]}" cannot be part of a file\'s name'
                )
            return f"{text}_" if _DEVICE.match(text) else text

        file = Path(_FIELD.sub(fill, str(self.pattern)))
        if self.fields and not file.resolve().is_relative_to(self._folder):
            raise ValueError(f"{file} leads out of {self._folder}")
        # macOS and Windows take these for one file.
        key = unicodedata.normalize("NFC", str(file.resolve())).casefold()
        if self._owners.setdefault(key, row) != row:
            raise ValueError(f"{file} is the file of row {self._owners[key]}")
        return file
