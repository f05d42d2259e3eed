"""Amounts, options and least effects as an analyst would say them."""

import math

from batch.campaigns.least_effect import STRENGTHS
from batch.campaigns.options import Level, Option
from batch.campaigns.unknowns import about
from batch.campaigns.window import Window
from diffusion_io.amounts import money


def gain_or_lose(gain: float) -> str:
    """
    >>> gain_or_lose(-1874)
    'lose 1,900'
    """
    return f"{'lose' if gain < 0 else 'gain'} {about(abs(gain))}"


def span(low: str, high: str) -> str:
    """A range, or one value if both ends read the same."""
    return low if low == high else f"{low} to {high}"


def gain_range(low: float, high: float) -> str:
    """
    >>> gain_range(-57_000, 300_000), gain_range(-60_000, -60_000)
    ('between a loss of 57,000 and a gain of 300,000', 'a loss of 60,000')
    """
    if low < 0 < high:
        return f"between a loss of {about(-low)} and a gain of {about(high)}"
    ends = map(about, sorted([abs(low), abs(high)]))
    return f"a {'loss' if low < 0 else 'gain'} of {span(*ends)}"


def effect(option: Option, window: Window) -> str:
    """What an option is assumed to do.

    >>> effect(Option.parse("500:1.6x,until=2"), Window(6))
    'advertising that reaches 60% more people (to the end of period 2)'
    """
    stages = [
        " and ".join(_change(name, Level.read(name, v), window) for name, v in values.items())
        + f" from {window.date(window.start + period)}" * bool(period)
        for period, values in sorted(option.changes.items())
        if values
    ]
    terms = [f"at {option.profit_cut:g} less profit a sale"] * bool(option.profit_cut)
    if option.until is not None:
        terms.insert(0, f"to the end of {window.date(window.start + option.until)}")
    return ", then ".join(stages) + f" ({', '.join(terms)})" * bool(terms)


def pays_if(option: Option, rise: float, share: float) -> str:
    """The least effect at which an option pays, as a sentence. See `least_effects`."""
    subject = money(option.spend) if option.spend else "It"
    if 0 in (rise, share):
        return f"{subject} pays if it has any effect at all."
    if rise == math.inf:
        return f"{subject} does not pay, however many more people advertising then reaches."
    if share == math.inf:
        return f"{subject} does not pay, even with {STRENGTHS[-1]} times the assumed effect."
    if option.is_advertising:
        return f"{subject} pays if advertising then reaches {_more(float(f'{rise:.2g}'))} people."
    part = f"{about(100 * share)}% of" if share < 1 else f"{about(share)} times"
    return f"{subject} pays if it has {part} the assumed effect."


def _change(name: str, level: Level, window: Window) -> str:
    if name in ("gamma", "reached"):
        if level.times and not level.plus:
            return f"advertising that reaches {_more(level.times - 1)} people"
        more = (" more" if level.plus > 0 else " fewer") * bool(level.times)
        agents = " simulated agents" * (name == "gamma")
        return f"advertising that reaches {money(abs(level.plus))}{more}{agents} {window.each}"
    name = "a product advantage" if name == "delta_u" else name
    if not level.times:
        return f"{name} of {level.plus:g}"
    if not level.plus:
        return f"{name} {level.times:g} times as high"
    return f"{name} {abs(level.plus):g} {'higher' if level.plus > 0 else 'lower'}"


def _more(rise: float) -> str:
    if rise == 1:
        return "twice as many"
    if rise >= 2:
        return f"{money(1 + rise)} times as many"
    return f"{money(100 * abs(rise))}% {'fewer' if rise < 0 else 'more'}"
