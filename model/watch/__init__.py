"""Finding out what a rule does, by asking it under a read-only watch."""
