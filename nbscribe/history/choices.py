"""A restore never weakens a notebook's choice to keep outputs off the disk.

The twin of src/checkpoints/choices.ts, which does the same for the choices on screen.
"""

from nbscribe.scrub.store import Json

_SCRUBS = ("nbscribe", "scrub", "scrubOnSave")
_STORES = ("nbscribe", "scrub", "storeOutputs")
_SUPPRESSES = ("git", "suppress_outputs")
# All in which a notebook says how it is scrubbed.
_DIRECTIVES = (("nbscribe", "scrub"), _SUPPRESSES, ("keep_output",))


def asks_for_scrubbing(metadata: Json) -> bool:
    own = _get(metadata, _SCRUBS)
    return (_get(metadata, _SUPPRESSES) if own is None else own) is True


def with_choices(restored: Json, current: Json, scrubs: bool) -> Json:
    """`restored` metadata, scrubbed as `current` is if it `scrubs`, and storing no more."""
    result = restored
    for path in _DIRECTIVES if scrubs else ():
        result = _set(result, path, _get(current, path))
    if any(_get(metadata, _STORES) is False for metadata in (restored, current)):
        result = _set(result, _STORES, False)
    if result.get("nbscribe") != restored.get("nbscribe"):
        options = {"version": 1, **result.get("nbscribe", {})}
        result = _set(result, ("nbscribe",), options if len(options) > 1 else None)
    return result


def _get(value: object, path: tuple[str, ...]) -> object:
    for key in path:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _set(owner: object, path: tuple[str, ...], value: object) -> Json:
    """A copy with `value` at `path`, or with nothing there for `None`."""
    members = dict(owner) if isinstance(owner, dict) else {}
    if _get(members, path) != value:
        key = path[0]
        inner = _set(members.get(key), path[1:], value) or None if path[1:] else value
        members.pop(key, None)
        if inner is not None:
            members[key] = inner
    return members
