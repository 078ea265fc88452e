"""Converts the inline expressions of other tools."""
