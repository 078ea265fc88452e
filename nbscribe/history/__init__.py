"""Many checkpoints for each notebook. docs/formats.md describes the store."""
