"""Whom to reach first: the search for the innovators who bring the most adopters."""
