"""Finds expressions in markdown, exactly as src/core does."""
