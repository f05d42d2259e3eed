"""A stored sweep, what it shows, and its report."""
