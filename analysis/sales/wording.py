"""A fit's `to_dict()` as tables and sentences, for both the command and the app."""

from typing import Any

from analysis.sales.forecasting import CURVES
from diffusion_io.amounts import quantity

MEANINGS = {"m": "market size", "p": "innovation", "q": "imitation"}


def parameter_cells(result: dict[str, Any]) -> list[list[str]]:
    """A header, and a row each for m, p and q."""
    rows = [["", "estimate", "std. error", _interval_name(result)]]
    for name, meaning in MEANINGS.items():
        is_fixed = name == "m" and result["m_fixed"]
        ends = () if is_fixed else result["intervals"].get(name, ())
        error = "fixed" if is_fixed else quantity(result[f"{name}_se"])
        rows.append([f"{name}, {meaning}", quantity(result[name]), error, _range(*ends)])
    return rows


def forecast_cells(result: dict[str, Any]) -> list[list[str]]:
    """A header, and a row for each period. A result with no `level` has no intervals."""
    rows = [["forecast", "sales", _interval_name(result), "total", _interval_name(result)]]
    rows += [
        [
            row["period"],
            quantity(row["sales"]),
            _range(row["low"], row["high"]),
            quantity(row["cumulative"]),
            _range(row["cumulative_low"], row["cumulative_high"]),
        ]
        for row in result["forecast"]
    ]
    return rows if "level" in result else [[row[0], row[1], row[3]] for row in rows]


def aligned(rows: list[list[str]]) -> str:
    """Cells as a table for a terminal."""
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    return "\n".join(
        "   ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
        for first, *rest in rows
    )


def about_forecast(result: dict[str, Any]) -> list[str]:
    """What the forecast rests on, and how it did on the last periods."""
    basis = f"The forecast is {CURVES[result['curve']]}"
    if "bass_weight" in result:
        basis += f", with {result['bass_weight']:.0%} of the weight on the curve"
    if curve := result.get("gompertz"):
        basis += ", with " + ", ".join(f"{name} = {quantity(v)}" for name, v in curve.items())
    lines = [basis + "."]
    if factors := result.get("seasonal_factors"):
        extremes = [pick(factors, key=factors.get) for pick in (min, max)]
        shown = factors if len(factors) <= 12 else extremes
        lines.append(f"Seasonal factors: {', '.join(f'{t} ×{factors[t]:.2f}' for t in shown)}.")
    lines += _about_the_ceiling(result)
    if test := result["backtest"]:
        span = " to ".join(dict.fromkeys([test["first_period"], test["last_period"]]))
        lines.append(
            f"Sales in {span} were {quantity(test['actual'])}. From the earlier data alone it "
            f"would have forecast {quantity(test['forecast'])} "
            f"({_range(test['low'], test['high'])}). "
            f"The last value repeated gives {quantity(test['last_value_repeated'])}."
        )
    else:
        lines.append("There are too few periods to try it on the last of them.")
    return lines


def _about_the_ceiling(result: dict[str, Any]) -> list[str]:
    """A file seldom says that its totals are shares, so that can only be pointed out."""
    if not result["from_totals"] or result["m_fixed"]:
        return []
    for whole, kind in ((1, "fraction"), (100, "percentage")):
        over = [row["period"] for row in result["forecast"] if row["cumulative_high"] > whole]
        if over and max(result["observed"]["totals"]) <= whole:
            return [
                f"The total's interval passes {whole} in {over[0]}. If it is a {kind} that "
                f"cannot, fix the market size at {whole} or less (--m)."
            ]
    return []


def _interval_name(result: dict[str, Any]) -> str:
    return f"{100 * result.get('level', 0):g}% interval"


def _range(*ends: float) -> str:
    return " to ".join(map(quantity, ends))
