"""The twin of src/core/expressions/tokenizer.ts."""

from dataclasses import replace
from functools import lru_cache

from .candidates import Expression, find_candidates, replace_outside_strings
from .places import locate


@lru_cache(maxsize=4096)
def find_expressions(source: str) -> tuple[Expression, ...]:
    """The expressions in the source of a markdown cell, in order."""
    candidates = find_candidates(source)
    places = locate(source, candidates)
    return tuple(
        replace(found, code=replace_outside_strings(found.code, r"\\\|", "|"))
        if place.in_table
        else found
        for index, found in enumerate(candidates)
        if (place := places.get(index))
    )
