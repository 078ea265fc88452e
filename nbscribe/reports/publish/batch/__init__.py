"""Reports from parameters: one run with `-p`, or one for each row of a table."""
