"""Amounts as the commands and the app write them."""


def quantity(value: float) -> str:
    """An estimate: in full from a thousand up, and to four significant digits otherwise."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def money(amount: float) -> str:
    """An amount in full, with decimals only if it is small."""
    return f"{amount:,.0f}" if abs(amount) >= 100 else f"{round(amount, 6):z.3g}"
