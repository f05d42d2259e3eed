"""Reading a long file a piece at a time."""
