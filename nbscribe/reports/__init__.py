"""Exports, headless runs, frozen copies, imports and the document preview."""
