"""A reader's advice, worded for the app: it names a control wherever it named a flag."""

import re

ADVICE = re.compile(r'\((--(?:"[^"]*"|[^()"])*)\)')
FLAG = re.compile(r'--([a-z-]+)((?: (?:"[^"]*"|(?!--)\S+))*)')
LABELS = {
    "header": "First row",
    "directed": "Direction",
    "format": "Format",
    "columns": "Columns",
    "nobody": "Nobody",
    "sheet": "Sheet",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
}
"""The controls for a network file."""
CONTROLS = LABELS | {"column": "Series name", "per": "Add up by"}
SWITCHES = {
    "header": "First row: header",
    "no-header": "First row: no header",
    "reverse": "Direction: second influences first",
    "cumulative": "The values are: running totals",
}
NOT_IN_THE_APP = re.compile(r" [^.]*\(--people\)\.")


def without_flags(message: str) -> str:
    """The message, with (Series name: rows; Add up by: month) for (--column rows --per month)."""
    return ADVICE.sub(_controls, NOT_IN_THE_APP.sub("", message))


def _controls(advice: re.Match[str]) -> str:
    controls = []
    for flag, value in FLAG.findall(advice[1]):
        if flag not in CONTROLS | SWITCHES:
            return advice[0]
        if flag == "column":  # its field takes one name, with no quotes
            value = value.replace('"', "")
        label = CONTROLS.get(flag)
        controls.append(SWITCHES.get(flag) or (f"{label}:{value}" if value else f"under {label}"))
    return f"({'; '.join(controls)})"
