"""A version's share of the kept outputs: what scrub on save had left out of the file.

Packed, it is a line of JSON with the signed `manifest` and the `sizes` of its blobs, and then
those blobs in that order.
"""

import json
from collections import defaultdict, deque
from dataclasses import dataclass, field

from nbscribe.origin import code_above
from nbscribe.scrub.store import Json, OutputStore, blobs_of, is_manifest
from nbscribe.scrub.withholding import take_state
from nbscribe.trust.digest import digest
from nbscribe.values import join_lines

from .chunks import digest_of
from .content import MALFORMED, NotANotebookError, parse
from .errors import DamagedError

_RESULT_FIELDS = ("blob", "count", "trusted")
_MAX_PARKED = 1000


@dataclass
class Results:
    manifest: Json = field(default_factory=lambda: {"cells": [], "widgets": []})
    blobs: dict[str, bytes] = field(default_factory=dict)

    def pack(self, store: OutputStore) -> bytes:
        """The inverse of `unpack`. Nothing, if there is nothing to keep."""
        cells = self.manifest["cells"]
        fields = ("blob", "count", "metadata", "removed")
        if not (self.blobs or "metadata" in self.manifest or any(_has(c, fields) for c in cells)):
            return b""
        sizes = {key: len(blob) for key, blob in self.blobs.items()}
        head = json.dumps({"manifest": store.signed(self.manifest), "sizes": sizes})
        return b"".join([head.encode(), b"\n", *self.blobs.values()])

    @classmethod
    def unpack(cls, packed: bytes, store: OutputStore) -> "Results":
        if not packed:
            return cls()
        try:
            at = packed.index(b"\n") + 1
            head = json.loads(packed[:at])
            if not is_manifest(head["manifest"]):
                raise ValueError("not a manifest")
            blobs = {}
            for key, size in head["sizes"].items():
                blobs[key], at = packed[at : at + size], at + size
        except MALFORMED:
            raise DamagedError("its outputs are corrupt") from None
        # The signature vouches for the keys alone.
        sound = {key: blob for key, blob in blobs.items() if digest_of(blob) == key}
        return cls(store.verified(head["manifest"]), sound)

    @classmethod
    def kept_for(cls, content: bytes, store: OutputStore) -> "Results":
        """What the store has for the file with these bytes."""
        manifest = store.read()
        if not manifest:
            return cls()
        del manifest["sizes"]
        latest = [cell for cell in manifest["cells"] if not cell.get("parked")]
        if len(latest) < len(manifest["cells"]):
            wanted = _wanted(content, latest)
            manifest["cells"] = [
                cell
                for cell in manifest["cells"]
                if not cell.get("parked")
                or _place(cell) in wanted
                or (cell["content"], None) in wanted
            ]
        keys = dict.fromkeys(filter(None, blobs_of(manifest)))
        return cls(manifest, {key: blob for key in keys if (blob := store.read_blob(key))})

    def without_outputs(self) -> "Results":
        """The cells and the metadata that scrubbing removed, which the user wrote."""
        cells = [_omit(cell, _RESULT_FIELDS) for cell in self.manifest["cells"]]
        cells = [cell for cell in cells if not cell.get("parked") or "removed" in cell]
        manifest = {**_omit(self.manifest, ("pinned", "sizes")), "cells": cells, "widgets": []}
        if isinstance(metadata := manifest.get("metadata"), dict):
            manifest["metadata"] = dict(metadata)
            take_state(manifest["metadata"])
        return Results(manifest)

    def cover(self, notebook: Json, taken: Json | None = None) -> None:
        """Give each cell of `notebook` an entry, with what `withhold` has taken from it."""
        cells = self.manifest["cells"]
        free: dict[str, deque[Json]] = defaultdict(deque)
        for entry in cells:
            if "removed" not in entry:
                free[entry["content"]].append(entry)
        for index, own in enumerate(_entries(notebook)):
            if free[own["content"]]:
                own = free[own["content"]].popleft()
            else:
                cells.append(own)
            if taken and taken["cells"][index]["blob"] and not own.get("blob"):
                own.update(taken["cells"][index])
        self.manifest["widgets"] += taken["widgets"] if taken else []

    def put_back(self, notebook: Json, store: OutputStore) -> None:
        """Make these the kept outputs. Those of other code go on waiting for it."""
        own = {_place(entry) for entry in [*self.manifest["cells"], *_entries(notebook)]}
        waiting = [
            cell
            if cell.get("parked")
            else {**_omit(cell, ("removed", "metadata")), "parked": True, "superseded": True}
            for cell in (store.read() or {}).get("cells", [])
            if _place(cell) not in own and (cell.get("blob") or cell.get("parked"))
        ]
        cells = [*self.manifest["cells"], *waiting[:_MAX_PARKED]]
        store.write({**self.manifest, "cells": cells}, self.blobs)


def _entries(notebook: Json) -> list[Json]:
    """As `keptIdentities` in src/core/scrub/kept.ts."""
    cells = notebook["cells"]
    return [
        {
            **({"id": cell["id"]} if "id" in cell else {}),
            "content": digest(f"{cell.get('cell_type')}\n{join_lines(cell.get('source'))}"),
            "above": above.whole,
        }
        for cell, above in zip(cells, code_above(cells), strict=True)
    ]


def _wanted(content: bytes, latest: list[Json]) -> set[tuple[str, str | None]]:
    """The places of the waiting results that opening this file would bring back."""
    try:
        entries = _entries(parse(content))
    except (NotANotebookError, *MALFORMED):
        return set()
    lacking = {entry["content"] for entry in entries} - {cell["content"] for cell in latest}
    return {*map(_place, entries), *((each, None) for each in lacking)}


def _place(entry: Json) -> tuple[str, str | None]:
    return entry["content"], str(entry.get("above"))


def _has(entry: Json, fields: tuple[str, ...]) -> bool:
    return any(entry.get(name) for name in fields)


def _omit(entry: Json, fields: tuple[str, ...]) -> Json:
    return {name: value for name, value in entry.items() if name not in fields}
