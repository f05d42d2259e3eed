"""Totals with gaps, files of many series, and rows that must be added up."""

from datetime import date, timedelta

import pandas as pd
import pytest

from diffusion_io.series.indexed import from_pandas
from diffusion_io.series.series import ColumnChoiceError, read_series
from tests.diffusion_io.test_tables import workbook

YEARS = ["2001", "2002", "2003", "2004"]
KINDS = ("TV,North", "TV,South", "Radio,North")
SOLD = {("North", "NOR", "7"): (1, 5, 9, 20), ("South", "SOU", "9"): (2, 6, 11, 30)}
ACROSS = "Source,us\nName,Code,No 49,2000,2001,2002,2003,2004\n" + "".join(
    f"{','.join(names)},..,{','.join(map(str, values))}\n" for names, values in SOLD.items()
)
DOWN = "Name,Code,Number,Year,Sales\n" + "".join(
    f"{','.join(names)},{year},{value}\n"
    for names, values in SOLD.items()
    for year, value in zip(YEARS, values, strict=True)
)


def read(text, **options):
    return read_series(text.encode(), **options)


def dated(periods, values, header="when,n"):
    return header + "\n" + "".join(f"{t},{v}\n" for t, v in zip(periods, values, strict=True))


@pytest.mark.parametrize("text", [ACROSS, DOWN], ids=["across", "down"])
@pytest.mark.parametrize("name", ["South", "sou", "9"])
def test_a_series_is_chosen_by_any_name_or_code(text, name):
    series = read(text, column=name)
    assert (series.values, series.labels) == ((2, 6, 11, 30), YEARS)


@pytest.mark.parametrize("text", [ACROSS, DOWN], ids=["across", "down"])
@pytest.mark.parametrize("name", [None, "West"])
def test_an_error_lists_the_names(text, name):
    with pytest.raises(ColumnChoiceError, match="'North', 'South'") as caught:
        read(text, column=name)
    assert caught.value.columns == ("North", "South")


@pytest.mark.parametrize("is_across", [True, False])
def test_a_name_that_several_series_share_is_not_enough(is_across):
    kinds = [(land, item) for land in ("North", "South") for item in ("TV", "Radio")]
    frame = pd.DataFrame(
        [(*kind, 2001 + t, 10 * i + t * t) for i, kind in enumerate(kinds, 1) for t in range(4)],
        columns=["land", "item", "year", "n"],
    ).set_index(["land", "item", "year"])["n"]
    text = (frame.unstack() if is_across else frame).to_csv()
    with pytest.raises(ColumnChoiceError) as caught:
        read(text, column="South")
    assert set(caught.value.columns) == {"South / TV", "South / Radio"}
    for name in ("South / TV", "tv/south"):
        assert read(text, column=name).values == (30, 31, 34, 39)


def test_shops_may_be_known_only_by_number():
    text = "year,shop,n\n" + "".join(
        f"{y},{s},{s * int(y[3]) ** 2}\n" for y in YEARS for s in (1, 2)
    )
    assert read(text, column="2").values == (2, 8, 18, 32)


@pytest.mark.parametrize("is_across", [True, False])
def test_every_country_for_seventy_years_fits_in_the_limits(is_across):
    index = pd.MultiIndex.from_product([[f"Land {i}" for i in range(250)], range(1950, 2020)])
    frame = pd.Series(range(17_500), index.set_names(["land", "year"]), name="n") + 0.5
    series = read((frame.unstack() if is_across else frame).to_csv(), column="Land 2")
    assert (series.values[0], series.labels[-1], len(series.values)) == (140.5, "2019", 70)


@pytest.mark.parametrize(
    "text",
    [
        "Year,Q1,Q2,Q3,Q4,Total\n2001,,,1,2,3\n2002,3,5,8,19,35\n2003,7,,,,7",
        "Quarter,2001,2002,2003\nQ1,,3,7\nQ2,,5,\nQ3,1,8,\nQ4,2,19,",
    ],
)
def test_a_grid_of_years_and_quarters_is_one_series(text):
    series = read(text)
    assert (series.values, series.labels[0]) == ((1, 2, 3, 5, 8, 19, 7), "2001Q3")


@pytest.mark.parametrize(
    ("periods", "labels"),
    [
        ("Q42010|Q12011|Q22011", "2010Q4|2011Q1|2011Q2"),
        ("2007.75|2008|2008.25", "2007Q4|2008Q1|2008Q2"),
        ("2007.4|2008.1|2008.2", "2007Q4|2008Q1|2008Q2"),
        ("2007.917|2008.000|2008.083", "2007-12|2008-01|2008-02"),
        ("2007.11|2007.12|2008.01", "2007-11|2007-12|2008-01"),
        ("2007.5|2008.5|2009.5", "2007|2008|2009"),
        ("1985 [YR1985]|1986 [YR1986]|1987 [YR1987]", "1985|1986|1987"),
    ],
)
def test_more_ways_to_write_a_period(periods, labels):
    assert read(dated(periods.split("|"), (5, 9, 20))).labels == labels.split("|")


def test_a_bound_is_half_its_size_with_a_note():
    series = read(dated(YEARS, ("<1", 4, 9, "<1")))
    assert (series.values, "'<1' on line 2" in series.notes[0]) == ((0.5, 4, 9, 0.5), True)


def test_blanks_before_a_small_first_value_are_before_the_launch():
    assert read(dated(YEARS, ("", 1, 9, 20))).labels == YEARS[1:]


@pytest.mark.parametrize(
    "text", ["2001,1\n2004,7\n2005,9", "2001,1\n2002,\n2003,..\n2004,7\n2005,9"]
)
def test_totals_may_have_gaps_and_sales_may_not(text):
    series = read(text, cumulative=True)
    assert (series.times, series.labels) == ((1, 4, 5), ["2001", "2004", "2005"])
    with pytest.raises(ValueError, match=r"2002 is missing.*--cumulative"):
        read(text)


def test_totals_on_scattered_dates_keep_their_place_in_the_year():
    series = read(dated(["2001-03-31", "2002-06-15", "2003-12-31"], (1, 5, 9)), cumulative=True)
    assert series.times == pytest.approx((0.25, 1 + 5.5 / 12, 3))
    assert series.calendar.period_name == "year"


def test_totals_are_not_added_up():
    months = pd.period_range("2001-01", periods=27, freq="M")
    series = read(dated(months, range(10, 280, 10)), cumulative=True, per="year")
    assert (series.values, series.times) == ((120, 240), ())
    assert "2003, which is incomplete" in series.notes[0]


@pytest.mark.parametrize(
    ("frequency", "count", "per", "sums", "is_cut"),
    [
        ("MS", 24, "year", (24, 24), False),
        ("MS", 23, "year", (24,), True),
        ("ME", 7, "quarter", (6, 6), True),
        ("QS", 8, "year", (8, 8), False),
        ("D", 59, "month", (62, 56), False),
        ("D", 58, "month", (62,), True),
        ("W-MON", 13, "month", (10, 8, 8), False),
        ("B", 65, "month", (46, 40, 44), False),  # March 2001 ends on a Saturday
    ],
)
def test_finer_periods_add_up_without_an_incomplete_last_one(frequency, count, per, sums, is_cut):
    days = pd.date_range("2001-01-01", periods=count, freq=frequency).date
    series = read(dated(days, [2] * count), per=per)
    assert (series.values, any("incomplete" in note for note in series.notes)) == (sums, is_cut)


def test_a_missing_month_is_not_added_up_as_nothing():
    with pytest.raises(ValueError, match="2001-03 is missing"):
        read(dated(["2001-01", "2001-02", "2001-04"], (5, 9, 20)), per="year")


def test_years_cannot_be_split():
    with pytest.raises(ValueError, match="cannot be added up by month"):
        read(dated(YEARS, (1, 5, 9, 20)), per="month")


def test_single_sales_are_added_counted_or_filtered():
    days = [date(2001, 1, 1) + timedelta(d) for d in (0, 0, 0, 3, 70, 70, 70, 89, 89)]
    rows = [f"{900 + 7 * i},{'AB'[i % 2]},{i % 3 + 2}" for i in range(9)]
    text = dated(days, rows, "Date,Order ID,Product,Units")
    with pytest.raises(ValueError, match="--per"):
        read(text)
    everything = read(text, per="month")
    assert everything.values == (11, 0, 16)
    assert "Every 'Product' is included" in everything.notes[0]
    assert read(text, per="month", column="rows").values == (4, 0, 5)
    assert read(text, per="month", column="A").values == (6, 0, 9)
    assert read("\n".join(["Date", *map(str, days)]), per="month").values == (4, 0, 5)


def test_series_down_the_page_are_added_together_only_when_asked():
    with pytest.raises(ColumnChoiceError):
        read(DOWN, per="year")
    assert read(DOWN, per="year", column="Sales").values == (3, 11, 20, 50)


def test_the_sheet_with_sales_is_found_and_errors_name_the_others():
    cover = [["Region", "World"], ["Version", 2], ["Pages", 3]]
    sales = [[year, value] for year, value in zip(YEARS, (1, 5, 9, 20), strict=True)]
    assert read_series(workbook(Cover=cover, Data=sales)).values == (1, 5, 9, 20)
    with pytest.raises(ValueError, match=r"missing.*also has 'Cover'"):
        read_series(workbook(Cover=cover, Data=[*sales, [2009, 3]]))


@pytest.mark.parametrize(
    ("index", "first"),
    [
        ([2003, 2002, 2001], "2001"),
        (["2003", "2002", "2001"], "2001"),
        (pd.Index([3, 2, 1], name="t"), "1"),
        (pd.to_datetime(["2001-03-31", "2001-02-28", "2001-01-31"], utc=True), "2001-01"),
        (pd.period_range("2001Q4", periods=3, freq="Q")[::-1], "2001Q4"),
        (pd.period_range("2001-01-01", periods=3, freq="W")[::-1], "2001-01-01"),
        (pd.MultiIndex.from_arrays([[2002, 2001, 2001], [1, 4, 3]], names=["y", "qtr"]), "2001Q3"),
    ],
)
def test_a_pandas_index_orders_and_dates_the_values(index, first):
    series = from_pandas(pd.Series([20, 9, 5], index))
    assert (series.values, series.labels[0]) == ((5, 9, 20), first)


def test_row_numbers_do_not_undo_a_sort():
    series = from_pandas(pd.Series([20, 9, 5]).sort_values())
    assert (series.values, "order given" in series.notes[0]) == ((5, 9, 20), True)


@pytest.mark.parametrize(
    "text",
    [
        "Land,1995,1998,2000,2001\nA,1,8,19,27\nB,2,3,5,9",
        "1995,1996,1997,1998,Land\n1,8,19,27,A\n2,3,5,9,B",
    ],
)
def test_periods_across_may_be_uneven_or_have_the_names_after_them(text):
    series = read(text, column="A", cumulative=True)
    assert (series.values, series.labels[0]) == ((1, 8, 19, 27), "1995")


def test_single_sales_may_have_dates_that_lost_their_format():
    series = read(dated([36892, 36895, 36930, 36950], [1, 2, 3, 4], "Date,Units"), per="month")
    assert (series.values, series.labels) == ((3, 7), ["2001-01", "2001-02"])


@pytest.mark.parametrize(
    "text",
    [
        "t,P1,P2,P3,P4\n1,1,2,3,4\n2,3,6,9,9\n3,7,14,9,8\n4,9,8,7,5",
        "Product,1,2,3,4\nP1,1,3,7,9\nP2,2,6,14,8\nP3,3,9,9,7",
    ],
)
def test_products_may_be_named_like_periods(text):
    assert read(text, column="P2").values == (2, 6, 14, 8)


def test_a_date_may_take_three_columns():
    text = "Year,Month,Day,Units\n2020,1,3,5\n2020,1,20,7\n2020,2,9,1\n2020,2,28,9"
    assert read(text, per="month").values == (12, 10)


def test_a_sales_day_is_preferred_to_its_month_and_shows_an_incomplete_one():
    days = pd.date_range("2020-01-01", "2020-03-10", freq="3D")
    rows = "".join(f"{day.year},{day.month},{day.date()},2\n" for day in days)
    series = read("Year,Month,Ordered,Units\n" + rows, per="month")
    assert series.values == (22, 18)
    assert "incomplete" in series.notes[-1]


def test_the_first_of_two_dates_is_used_with_a_note_even_if_they_are_bare_digits():
    rows = "20200103,20200205,1\n20200120,20200211,2\n20200209,20200301,4\n20200229,20200330,8"
    series = read("Ordered,Shipped,Units\n" + rows, per="month")
    assert series.values == (3, 12)
    assert "To go by 'Shipped'" in series.notes[0]


def test_the_sum_over_one_products_places_is_offered():
    days = pd.date_range("2020-01-01", "2020-02-29").date
    rows = "".join(f"{day},{kind},{i % 2 + 1}\n" for i, day in enumerate(days) for kind in KINDS)
    text = "Date,Item,Shop,Units\n" + rows
    with pytest.raises(ColumnChoiceError, match='--column "TV / Units"') as caught:
        read(text, column="TV", per="month")
    assert read(text, column=caught.value.columns[0], per="month").values == (92, 88)


def test_sales_at_different_times_of_day_are_not_series_of_their_own():
    times = pd.date_range("2020-01-01", "2020-02-29 23:00", freq="5h")
    rows = [f"{time},{'AB'[i % 2]},2" for i, time in enumerate(times)]
    text = "\n".join(["When,Shop,Units", *rows, rows[0].replace("A", "B")])
    assert read(text, per="month").values == (2 * 150, 2 * 139)


def test_a_numbered_week_goes_to_the_month_of_its_thursday():
    # 2020-W01 starts on 30 December, and its Thursday is 2 January.
    series = read(dated([f"2020-W{week:02}" for week in range(1, 10)], [2] * 9), per="month")
    assert (series.labels, series.values) == (["2020-01", "2020-02"], (10, 8))


@pytest.mark.parametrize(
    "text",
    [
        dated(YEARS, ["800", "12.1k", "1.1M", "2 bn"]),
        f"code,{','.join(YEARS)}\nn,800,12.1k,1.1M,2B\ns,1,2,3,4\n",
    ],
)
def test_thousands_and_millions_may_be_letters(text):
    assert read(text, column="n").values == (800, 12_100, 1_100_000, 2e9)


def test_names_that_look_like_thousands_stay_names():
    text = "Year,Set,Units\n" + "".join(f"{y},4K,{y[-1]}\n{y},8K,9\n" for y in YEARS)
    assert read(text, column="4K").values == (1, 2, 3, 4)


@pytest.mark.parametrize("remark", [" (end March)", " (January to March)", " [note 3]"])
def test_a_remark_on_a_period_is_passed_over(remark):
    periods = [f"2001 Q{q}{remark}" for q in (4, 3, 2, 1)]
    series = read(dated(periods, [9, 5, 2, "[c]"]), cumulative=True)
    assert (series.values, series.labels) == ((2, 5, 9), ["2001Q2", "2001Q3", "2001Q4"])


def test_part_of_a_year_does_not_pass_for_the_year():
    with pytest.raises(ValueError, match="is not a period"):
        read(dated([*YEARS, "2005 (Jan-Jun)"], [1, 5, 9, 20, 11]))


def test_unreadable_dates_are_refused_unless_the_oldest_is_first():
    periods = [f"{season} {year}" for year in YEARS for season in ("Spring", "Autumn")]
    assert read(dated(periods, range(11, 90, 10))).values[0] == 11
    with pytest.raises(ValueError, match="'Autumn 2004' on line 2 is not a period"):
        read(dated(periods[::-1], range(11, 90, 10)))


def test_a_total_is_not_added_to_its_parts():
    sold = (("Cars", 2), ("Vans", 1), ("Total", 3))
    rows = (f"{year},{body},{n * int(year[-1])}\n" for year in YEARS for body, n in sold)
    text = "Year,Body,Units\n" + "".join(rows)
    with pytest.raises(ColumnChoiceError, match="count sales twice") as error:
        read(text, column="Units", per="year")
    assert read(text, column=error.value.columns[-1], per="year").values == (3, 6, 9, 12)


def test_an_error_points_out_a_mixture_of_series():
    text = "Year,Body,Units\n" + "".join(f"{y},{b},7\n" for y in YEARS for b in ("a", "b", "b"))
    with pytest.raises(ValueError, match="Every 'Body' is included"):
        read(text)
    with pytest.raises(ColumnChoiceError, match=r"no series called 'c / Units'.*'a', 'b'"):
        read(text, column="c / Units", per="year")


def test_a_name_matches_in_full_width_or_with_a_full_stop():
    names = ["Acme", "\uff21cme", "acme.", "ACME"]
    text = dated(map(",".join, zip(names, YEARS, strict=True)), [1, 5, 9, 20], "Make,Year,n")
    assert read(text, column="Acme").values == (1, 5, 9, 20)


@pytest.mark.parametrize(
    ("name", "last", "unit"),
    [("Users (% of all)", 60, "%"), ("Users (% of all)", 0.6, ""), ("Milk 2%", 60, "")],
)
def test_the_unit_may_stand_beside_the_series(name, last, unit):
    values = [0.1, 0.2, 0.4, last]
    across = f"Place,What,{','.join(YEARS)}\nNorth,{name},{','.join(map(str, values))}\n"
    down = dated([f"{name},{year}" for year in YEARS], values, "What,Year,Value")
    assert read(across).unit == read(down).unit == unit


@pytest.mark.parametrize("name", [None, "time"])
@pytest.mark.parametrize(("part", "last"), [("quarter", "2002Q2"), ("month", "2002-06")])
def test_sales_grouped_by_year_and_part_keep_their_dates(name, part, last):
    days = pd.date_range("2001-01-01", "2002-06-30", name=name)
    grouped = pd.Series(1, days).groupby([days.year, getattr(days, part)]).sum()
    assert from_pandas(grouped).labels[-1] == last
