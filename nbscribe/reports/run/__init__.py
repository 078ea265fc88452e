"""Evaluates expressions with no browser."""
