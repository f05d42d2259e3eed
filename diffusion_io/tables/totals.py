"""The words that mark a row or column as a summary of the others."""

import re

_TOTAL = r"(\d{4} )?(grand ?|sub[- ]?)?(totals?|totale|sum|summe|(ins)?gesamt|average|mean):?"
TOTAL = re.compile(rf"{_TOTAL}\b", re.IGNORECASE)
"""Use `fullmatch` where a name such as "Total Recall" may be data."""
MARGIN = re.compile(rf"{_TOTAL}|all", re.IGNORECASE)
"""The last row and column of a cross table."""
WHOLE = re.compile(rf"{_TOTAL}|all|world", re.IGNORECASE)
"""The sum of several series, which is a series too."""
