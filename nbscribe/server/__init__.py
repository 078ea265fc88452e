"""The server extension, and what its routes have in common."""
