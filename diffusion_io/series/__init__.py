"""Finding a dated series in a table."""
