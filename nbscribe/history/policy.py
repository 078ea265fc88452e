"""What a notebook's history may hold. The page sends it from the user's settings."""

import json
from dataclasses import asdict, dataclass

VERSION = 1

_RANGES = {"max_count": (2, 10_000), "max_days": (1, 36_500), "max_megabytes": (1, 1_000_000)}


@dataclass(frozen=True)
class Policy:
    # The defaults are those of schema/checkpoints.json.
    max_count: int = 100
    max_days: int = 90
    max_megabytes: int = 500
    outputs: bool = True
    # Whether saves scrub the notebook, so that a restore must put no output in its file.
    scrubs: bool = False

    def to_bytes(self) -> bytes:
        return json.dumps({"version": VERSION, **asdict(self)}).encode() + b"\n"


def parse_policy(raw: object) -> Policy:
    """Raises `ValueError`, naming the key that is wrong."""
    if not isinstance(raw, dict) or raw.get("version") != VERSION:
        raise ValueError(f"'version' must be {VERSION}")
    for key, (low, high) in _RANGES.items():
        if type(raw.get(key)) is not int or not low <= raw[key] <= high:
            raise ValueError(f"'{key}' must be a whole number from {low} to {high}")
    flags = {"outputs": raw.get("outputs"), "scrubs": raw.get("scrubs", False)}
    for key, flag in flags.items():
        if not isinstance(flag, bool):
            raise ValueError(f"'{key}' must be true or false")
    return Policy(**flags, **{key: raw[key] for key in _RANGES})
