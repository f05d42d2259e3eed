"""From a user's sales series to its Bass fit and forecast."""
