"""Many checkpoints for each notebook. docs/history.md describes the store."""
