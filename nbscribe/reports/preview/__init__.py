"""A notebook as one page, for "Preview as Document"."""
