"""Users' files in, files out, and what all commands share. It knows nothing of Bass or agents."""
