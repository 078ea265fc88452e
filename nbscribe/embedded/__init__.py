"""Data that travels inside a notebook; docs/data.md describes it."""
