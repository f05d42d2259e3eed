"""Micro to macro and Your data, in Chromium."""

import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from analysis import bass_curve, fit_run
from tests.visualization.checks import MARKUP, is_accessible, library_run


def test_gamma_and_rewiring_move_the_star_on_the_map(arrive, app):
    visitor = arrive(app, "/micro-to-macro")
    star, places = visitor.page.locator(".pq-map .run0"), []
    for settings in ({}, {"gamma": 1000}, {"gamma": 1000, "p_rewire": 0.04}):
        visitor.enter(**settings)
        visitor.sees(".fits", f"{fit_run(library_run(**settings).curve).q:.3f}")
        expect(visitor.page.locator(".pq-map circle.trail")).to_have_count(len(places) + 1)
        places.append(star.bounding_box())
    assert places[1]["x"] > places[0]["x"] + 20
    assert places[2]["y"] < places[1]["y"] - 20
    visitor.sees(".products", "Refrigerators")
    is_accessible(visitor)
    visitor.enter(delta_u=0.2, p_rewire=0)
    visitor.sees(".note", "no place on the map")
    expect(star).to_have_count(0)
    visitor.enter(gamma=0)
    visitor.sees(".mistake", "at least 1, not 0")


def test_a_sales_file_leads_to_a_decision_and_into_simulate(arrive, app):
    visitor = arrive(app, "/your-data")
    page = visitor.page
    sales = np.diff(50_000 * bass_curve(np.arange(15), p=0.01, q=0.45))
    rows = [f"{2001 + t};{sold:.0f};{t % 3 + 1}" for t, sold in enumerate(sales)]
    visitor.upload("sales.csv", "\n".join([f"Year;{MARKUP};Shops", *rows]).encode())
    visitor.sees(".mistake", "choose which column")
    page.select_option("#column", MARKUP)
    visitor.sees("h2", f"sales.csv: {MARKUP}, 14 periods")
    visitor.sees(".footnote", "by 'Year', 14 values, one per year")
    expect(page.locator(".table td:nth-child(2)")).to_have_text(
        [re.compile("^(50,0|49,9)"), re.compile("^0.0(1|099)"), re.compile("^0.4(5|49)")]
    )
    expect(page.locator(".app img")).to_have_count(1)
    assert pd.read_csv(visitor.download("Forecast"))["period"][0] == 2015

    visitor.press("Next: explain it")
    page.select_option("#search", "wide")
    visitor.press("Calibrate")
    visitor.press("Cancel")  # the page answers while the search runs
    visitor.sees(".note", "Cancelled")
    page.select_option("#search", "paper")
    visitor.enter(known_markets=50, known_delta_u=0.6, known_delta_u_sd=0)
    visitor.press("Calibrate")
    visitor.go_to("Lessons")  # and the search goes on behind another page
    visitor.sees(".board", "word of mouth")
    visitor.go_to("Your data")
    visitor.sees(".results", "Reached.")
    expect(page.get_by_alt_text("Your fit on the p–q map")).to_be_visible()
    visitor.sees(".results", "50 scenarios")
    table = page.locator(".table").last
    cells = (table.locator(part).all_inner_texts() for part in ("th", ".marked td"))
    setting = dict(zip(*cells, strict=True))

    visitor.press("Next: decide")
    visitor.enter(profit="")
    visitor.press("Price the options")
    visitor.sees(".mistake", "Profit per adopter is empty")
    visitor.enter(profit=10, replicates=5, investment0=100, investment1=1e9)
    visitor.press("Price the options")
    visitor.sees("h2", "over 2001 to 2009")
    visitor.sees(".results", "Spend 100 on advertising that reaches 50% more people")
    memo = visitor.download("Memo").read_text("utf-8")
    assert "100 pays if advertising then reaches" in memo and MARKUP not in memo
    options = pd.read_csv(visitor.download("Options"))
    assert options["gain"][0] > 0 > options["gain"][1]

    visitor.press("Explain")
    visitor.press("Open in Simulate")
    expect(page.locator("#gamma")).to_have_value(setting["γ"])
    expect(page.locator("#p_rewire")).to_have_value(setting["Pr"])
    visitor.sees(".status", "Tick 0")
