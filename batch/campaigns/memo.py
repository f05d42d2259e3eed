"""A campaign as one printable page, for someone who has never seen the model."""

import base64
import io
import warnings
from collections.abc import Iterator

import jinja2
import numpy as np
import pandas as pd

from analysis.figures.campaign import plot_scenarios
from batch.calibration.evidence import curve_at
from batch.calibration.result import Calibration
from batch.calibration.trials import LEAST_TICKS, simulate_curve
from batch.campaigns import wording
from batch.campaigns.advice import Campaign
from batch.campaigns.unknowns import UNKNOWNS, unknown_name, unknown_value
from diffusion_io.amounts import money

DRAWN = 50  # scenarios: more would be a blur, and they come in random order
PLAIN_FACTS = UNKNOWNS.keys() - {"gamma"}


def write_memo(campaign: Campaign) -> str:
    """A page that needs no other file. Jinja escapes every value, so users' text stays text."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("batch"), autoescape=True, undefined=jinja2.StrictUndefined
    )
    calibration = campaign.calibration
    sales = calibration.sales if calibration else None
    drawn = min(len(campaign.markets), DRAWN) if sales and campaign.covers == "markets" else 0
    return environment.get_template("memo.html").render(
        campaign=campaign,
        sales=sales,
        options=list(zip(wording.option_cells(campaign), _least(campaign), strict=True)),
        coverage=wording.coverage(campaign),
        assumptions=list(_assumptions(campaign)),
        cautions=list(map(wording.without_flags, campaign.warnings)),
        drawn=drawn,
        figure=_figure(campaign, calibration, drawn) if calibration and drawn else "",
    )


def _least(campaign: Campaign) -> list[str]:
    return list(campaign.options.get("pays_if", [""] * len(campaign.options)))


def _assumptions(campaign: Campaign) -> Iterator[str]:
    terms, window, calibration = campaign.terms, campaign.window, campaign.calibration
    yield f"{wording.question(campaign)} The spend is paid at the start."
    later = "Later profit counts as much as earlier profit."
    if rate := terms["discount_rate"]:
        later = f"Later profit is discounted by {100 * rate:g}% {window.each}."
    yield f"Each unit of sales brings a profit of {terms['profit']:,.10g}. {later}"
    yield wording.without_campaign(campaign)
    named = campaign.options.query("words != assumes")
    yield " ".join(
        ["What each spend buys is an assumption, which sales cannot test."]
        + [f"“{row['words']}” is {row['assumes']}." for row in named.to_dict("records")]
    )
    yield (
        "Some people buy through advertising alone, and the rest follow their contacts. More "
        "advertising reaches the first group sooner, but does not enlarge it. Only each person's "
        "first purchase is counted."
    )
    if campaign.options["assumes"].str.contains("product advantage").any():
        yield (
            "The product's advantage is its appeal, from 0 (people buy once half their contacts "
            "have) to 1 (one contact is enough). A lower price raises it."
        )
    if calibration and (facts := list(_facts(calibration, window.calendar.period_name))):
        yield f"Taken as known: {'; '.join(facts)}."
    if campaign.changed:
        yield f"Changed from the market behind the sales: {', '.join(campaign.changed)}."


def _facts(calibration: Calibration, period: str) -> Iterator[str]:
    if calibration.known_reached:
        yield f"{unknown_name('reached', period)} is {money(calibration.known_reached)}"
    for name, value in calibration.known.items():
        if name in PLAIN_FACTS and isinstance(value, int | float):
            yield f"{unknown_name(name, period)} is {unknown_value(name, value, 0)}"
        elif name != "side":  # the size of the simulation is no fact about the market
            shown = f"{value}" if isinstance(value, int | float | str) else "as given"
            yield f"the model's {name} is {shown}"


def _figure(campaign: Campaign, calibration: Calibration, count: int) -> str:
    """The runs that matched the sales, over the sales themselves, as a PNG in base 64."""
    sales, window = calibration.sales, campaign.window
    assert sales is not None
    periods = np.arange(1, min(max(window.end, sales.now), 3 * sales.now) + 1)
    runs = {}
    for number, market in enumerate(calibration.markets[:count]):
        with warnings.catch_warnings(action="ignore"):  # the campaign has given them
            curve = simulate_curve(market.params, market.seed, max(LEAST_TICKS, periods.size))
        totals = curve_at(curve, periods / market.tick_length)
        # Sales in per cent give a market no size, so then it is scaled to the total so far.
        scale = market.m / market.reach if market.m else sales.totals[-1] / totals[sales.now - 1]
        runs[number] = np.diff(scale * totals, prepend=0)
    times = np.array(sales.times)
    own = pd.Series(sales.rates, times - (np.diff(times, prepend=0) - 1) / 2, name=sales.column)
    counted = window.start, window.end
    image = io.BytesIO()
    plot_scenarios(own, pd.DataFrame(runs, periods), counted, sales.calendar).savefig(
        image, dpi=170
    )
    return base64.b64encode(image.getvalue()).decode()
