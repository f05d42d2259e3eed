"""What both models do in a run: keep the clock and the records, and find its end."""
