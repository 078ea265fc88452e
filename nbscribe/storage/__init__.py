"""How nbscribe keeps files: where they lie, atomic writes, locks, and following renames."""
