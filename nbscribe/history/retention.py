"""Decides which checkpoints to prune. Lists of entries are oldest first."""

from collections import Counter
from collections.abc import Mapping
from datetime import datetime, timedelta
from itertools import pairwise

from .entries import Entry
from .policy import Policy

# Up to each age, the trail of autosaves keeps one for each span of this length.
_TRAIL = (
    (timedelta(minutes=10), timedelta(minutes=1)),
    (timedelta(hours=1), timedelta(minutes=10)),
    (timedelta(days=1), timedelta(hours=1)),
    (timedelta.max, timedelta(days=1)),
)


def prunable(entries: list[Entry]) -> list[Entry]:
    """The entries that may go now, the least valuable first."""
    sound = [entry for entry in entries if not entry.problem]
    trail = [entry for entry in sound[:-1] if _is_autosave(entry)]
    if not sound or _is_autosave(sound[-1]):
        return trail
    # The last two stay, so that a step never displaces the checkpoint made to guard it.
    deliberate = [entry for entry in sound if not _is_autosave(entry)][:-2]
    return trail + [entry for entry in deliberate if not entry.label.name]


def expired(entries: list[Entry], policy: Policy, now: datetime) -> set[Entry]:
    """Those that are too old or too many, or that the trail has no room for."""
    # Age runs from when a version was replaced, or a long pause would cost the last one.
    oldest = now - timedelta(days=policy.max_days)
    doomed = {entry for entry, successor in pairwise(entries) if successor.time < oldest}
    unnamed = [entry for entry in entries if not entry.problem and not entry.label.name]
    deliberate = [entry for entry in unnamed if not _is_autosave(entry)]
    trail = [entry for entry in unnamed if _is_autosave(entry)]
    thinned = list({_span(entry, now): entry for entry in trail}.values())
    doomed.update(deliberate[: -policy.max_count], set(trail) - set(thinned[-policy.max_count :]))
    return doomed.intersection(prunable(entries))


def oversize(
    entries: list[Entry], chunks: Mapping[str, set[str]], sizes: Mapping[str, int], limit: int
) -> set[Entry]:
    """Those that must go for the rest to fit. `chunks` has each entry's, by its id."""
    users = Counter(digest for entry in entries for digest in chunks[entry.id])
    total = sum(sizes.get(digest, 0) for digest in users)
    candidates = prunable(entries)
    staying = {entry.id for entry in entries} - {entry.id for entry in candidates}
    pinned = {digest for entry_id in staying for digest in chunks[entry_id]}
    # If what must stay is over the limit by itself, pruning cannot meet it, and would cost
    # a large notebook all its versions for next to no room. The limit is then for the rest.
    floor = sum(sizes.get(digest, 0) for digest in pinned)
    if floor > limit:
        limit += floor
    doomed = set()
    for entry in candidates:
        if total <= limit:
            break
        doomed.add(entry)
        users.subtract(chunks[entry.id])
        total -= sum(sizes.get(digest, 0) for digest in chunks[entry.id] if not users[digest])
    return doomed


def _is_autosave(entry: Entry) -> bool:
    return entry.label.kind == "autosave" and not entry.label.name


def _span(entry: Entry, now: datetime) -> tuple[timedelta, float]:
    length = next(length for age, length in _TRAIL if now - entry.time < age)
    return length, entry.time.timestamp() // length.total_seconds()
