"""What belongs to a visitor: their entries, their run, their sales and their jobs."""
