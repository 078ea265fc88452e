"""Writes stored values as markdown, for each reader that an export hands markdown to."""
