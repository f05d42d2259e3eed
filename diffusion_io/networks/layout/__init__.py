"""Finding out how a table holds its network: its kind, its header and its columns."""
