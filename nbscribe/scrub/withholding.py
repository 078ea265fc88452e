"""Taking the outputs out of a notebook, for the store to keep."""

from nbscribe.values import take_values

from .store import Json, encode_blob


def withhold(notebook: Json) -> tuple[Json, dict[str, bytes]]:
    """Strip `notebook` in place. Returns a manifest of what went, and its blobs by key."""
    blobs: dict[str, bytes] = {}

    def keep(name: str, content: object) -> str | None:
        if not content:
            return None
        key, data = encode_blob({name: content})
        blobs[key] = data
        return key

    cells: list[Json] = []
    for cell in notebook["cells"]:
        if cell.get("cell_type") == "code":
            cells.append(
                {
                    "blob": keep("outputs", cell.get("outputs")),
                    "count": cell.get("execution_count"),
                    "trusted": cell.get("metadata", {}).get("trusted") is True,
                }
            )
            cell.update(outputs=[], execution_count=None)
        else:
            cells.append({"blob": keep("attachments", take_values(cell))})
    widgets = [keep(name, state) for name, state in take_state(notebook["metadata"]).items()]
    sizes = {key: len(data) for key, data in blobs.items()}
    return {"cells": cells, "widgets": [key for key in widgets if key], "sizes": sizes}, blobs


def take_state(metadata: Json) -> Json:
    """Remove the outputs that a notebook's metadata holds, and return them."""
    taken = {"widgets": metadata.pop("widgets")} if "widgets" in metadata else {}
    # Fabric and Synapse keep the rows of their tables there.
    if isinstance(tables := metadata.get("synapse_widget"), dict) and tables.get("state"):
        taken["synapse_widget"] = tables
        metadata["synapse_widget"] = {**tables, "state": {}}
    return taken
