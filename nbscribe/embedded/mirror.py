"""The kernel's copy of what its notebook holds.

A running cell cannot ask the browser for anything: the answer would queue behind every other
cell of a Run All. So JupyterLab sends what changed ahead of each run (src/attachments/
kernelfeed.ts), and new data goes back as an output, which JupyterLab or `collect` takes.
"""

import json
import sys
import unicodedata
from collections.abc import Iterable
from typing import Any
from urllib.parse import unquote

from nbscribe.embedded.entries import NEW_DATA_MIME, VERSION, Entry, is_entry, size_of
from nbscribe.embedded.savedfile import Item, saved_items


class Mirror:
    def __init__(self) -> None:
        self._sent: dict[str, Item] | None = None
        self._parts: list[str] = []
        # Embedded here, but not yet seen in the notebook.
        self._unconfirmed: dict[str, Entry] = {}
        self._outbox: dict[str, Entry] = {}

    @property
    def is_live(self) -> bool:
        """Whether this follows the notebook on screen rather than its file."""
        return self._sent is not None

    def receive(self, index: int, count: int, part: str) -> None:
        """Take one part of a change, which JupyterLab splits to fit its connection."""
        self._parts = [*self._parts, part] if index > 0 else [part]
        if index + 1 < count:
            return
        parts, self._parts = self._parts, []
        change = json.loads("".join(parts))
        if change["reset"]:
            self._sent, self._unconfirmed = {}, {}
        if self._sent is None:
            raise LookupError("This kernel lacks the state that the change is relative to.")
        for key, is_attachment, name, *entry in change["items"]:
            if entry:
                self._sent[key] = Item(is_attachment, name, entry[0])
            else:
                self._sent.pop(key, None)
            if not is_attachment:
                self._unconfirmed.pop(name, None)
                self._outbox.pop(name, None)

    def find(self, name: str) -> Item | None:
        """The attachment of this name, or else the embedded data."""
        matches = items_named(self._items(), name)
        if any(item.entry != matches[0].entry for item in matches):
            raise ValueError(
                f"Several cells have different attachments named {name!r}. "
                "Rename or delete all but one in the Attachments panel."
            )
        if matches:
            return matches[0]
        if name not in self._unconfirmed:
            return None
        # It may have gone to a console, or to a page that was closed.
        self.add(name, self._unconfirmed[name])
        return Item(False, name, self._unconfirmed[name])

    def embedded_size(self) -> int:
        entries = {item.name: item.entry for item in self._items() if not item.is_attachment}
        return sum(map(size_of, filter(is_entry, {**entries, **self._unconfirmed}.values())))

    def add(self, name: str, entry: Entry) -> None:
        """Embed an entry when the running cell ends, which is past any `clear_output`."""
        self._unconfirmed[name] = entry
        shell = _kernel_shell()
        if shell is not None:
            self._outbox[name] = entry
            shell.events.register("post_run_cell", self._hand_over)

    def _items(self) -> list[Item]:
        return saved_items() if self._sent is None else list(self._sent.values())

    def _hand_over(self, _result: object) -> None:
        outbox, self._outbox = self._outbox, {}
        if not outbox:
            return
        bundle = {
            NEW_DATA_MIME: {"version": VERSION, "data": outbox},
            # Seen only where nothing takes the data out of the output.
            "text/plain": f"Not embedded: {', '.join(outbox)}. "
            "Run this notebook in JupyterLab with nbscribe, or with `nbscribe execute`.",
        }
        shell = _kernel_shell()
        if hasattr(shell.kernel, "send_response"):
            # Past the display publisher, which %%capture replaces.
            content = {"data": bundle, "metadata": {}, "transient": {}}
            shell.kernel.send_response(shell.kernel.iopub_socket, "display_data", content)
        else:
            shell.display_pub.publish(bundle)


def items_named(items: Iterable[Item], name: str) -> list[Item]:
    """The attachments of this name, or else the embedded data."""
    matches = [item for item in items if _is_named(item, name)]
    return [item for item in matches if item.is_attachment] or matches[:1]


def _is_named(item: Item, name: str) -> bool:
    # An attachment's key is part of a URL, and macOS decomposes the accents in a file's name.
    spellings = (item.name, unquote(item.name)) if item.is_attachment else (item.name,)
    wanted = unicodedata.normalize("NFC", name)
    return any(unicodedata.normalize("NFC", spelling) == wanted for spelling in spellings)


def _kernel_shell() -> Any:
    ipython = sys.modules.get("IPython")
    shell = ipython and ipython.get_ipython()
    return shell if hasattr(shell, "kernel") else None


mirror = Mirror()
