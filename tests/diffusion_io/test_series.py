import pandas as pd
import pytest

from analysis.sales.examples import example_names, load_example
from diffusion_io.series.series import ColumnChoiceError, read_series

SALES = (840, 1470, 2110, 4000, 7590)
YEARS = ["1980", "1981", "1982", "1983", "1984"]


def rows(form, values=SALES, periods=YEARS):
    pairs = enumerate(zip(periods, values, strict=True))
    return "".join(form.format(t=t, v=v, i=i) + "\n" for i, (t, v) in pairs)


CLEAN = rows("{t},{v}")


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "VCR sales, US\n2024-01-05\nVersion,2\n\nyear,sales\n" + CLEAN + "Source: a book, 1999",
        "year,sales\n,(thousands)\n" + CLEAN + "Total,16010",
        "year,sales\n" + CLEAN + ",16010",
        "year,sales\n" + CLEAN + "Total 1980-84,16010",
        "Jahr;Absatz\n" + rows("{t};{v:,}").replace(",", ".") + "Insgesamt;16.010",
        "year,sales\n" + rows("{t},{v}", SALES[::-1], YEARS[::-1]),
        "sales,year\n" + rows('"${v:,}.00",{t}.0'),
        ",year,sales\n" + rows("{i},{t},{v}"),
        '"year" "sales"\n' + rows('"{i}" {t} {v}'),
        "product,year,sales,comment\n" + rows("VCR,{t},{v},checked"),
        "Report,,\n,year,sales\n" + rows(",{t},{v}"),
        "year,sales\n1979,-\n" + CLEAN + "1985,\n1986,n/a",
        "Sales by year\nyear,1980,1981,1982,1983,1984,Total\nVCR,840,1470,2110,4000,7590,16010",
        "Year  Units sold\n" + rows("{t}  {v:>6}"),
        "| year | sales |\n|---|---|\n" + rows("| {t} | {v} |"),
        "year,sales\n" + CLEAN.replace("1982", "year,sales\n1982"),
    ],
)
def test_a_sheet_as_people_lay_it_out_reads_like_a_clean_one(text):
    series = read_series(text.encode())
    assert (series.values, series.labels) == (SALES, YEARS)


@pytest.mark.parametrize(
    "text",
    [
        rows("{v}"),
        "sales\n" + rows("{v:,}"),
        "sales\n" + rows("{v},0"),
        "Units sold\n" + rows("{v:,}").replace(",", " "),
        rows("{v}") + "16010",
        "840,1470,2110,4000,7590",
    ],
)
def test_undated_values_are_numbered_with_a_note(text):
    series = read_series(text.encode())
    assert (series.values, series.labels) == (SALES, list("12345"))
    assert any("No column of periods" in note for note in series.notes)


@pytest.mark.parametrize(
    ("periods", "following"),
    [
        ("FY1998|FY1999|FY2000", "FY2001"),
        ("2001/02|2002/03|2003/04", "2004/05"),
        ("1980|1985|1990", "1995"),
        ("Week 1|Week 2|Week 3", "Week 4"),
        ("0|1|2", "3"),
        ("Q3 2007|Q4 2007|Q1 2008", "2008Q2"),
        ("3Q07|4Q07|1Q08", "2008Q2"),
        ("H1 2020|H2 2020|H1 2021", "2021H2"),
        ("Nov-19|Dec-19|Jan-20", "2020-02"),
        ("September 2019|October 2019|November 2019", "2019-12"),
        ("201911|201912|202001", "2020-02"),
        ("2019M11|2019M12|2020M01", "2020-02"),
        ("31.01.2020|29.02.2020|31.03.2020", "2020-04"),
        ("11/1/2019|12/1/2019|1/1/2020", "2020-02"),
        ("2020-01-01 00:00:00|2021-01-01 00:00:00|2022-01-01 00:00:00", "2023"),
        ("43831|43862|43891", "2020-04"),
        ("1/6/2020|1/13/2020|1/20/2020", "2020-01-27"),
        ("2020-W51|2020-W52|2020-W53", "2021-W01"),
    ],
)
def test_the_calendar_continues_in_the_users_dates(periods, following):
    series = read_series(("when;n\n" + rows("{t};{v}", (5, 9, 20), periods.split("|"))).encode())
    assert (series.values, series.calendar.label(4)) == ((5, 9, 20), following)


@pytest.mark.parametrize(
    "text",
    [
        "Year,Quarter,n\n2007,3,5\n2007,4,9\n2008,1,20\n2008,2,31",
        "Year,Quarter,n\n2007,Q3,5\n,Q4,9\n2007 Total,,14\n2008,Q1,20\n,Q2,31",
    ],
)
def test_a_year_and_its_quarter_may_have_a_column_each(text):
    series = read_series(text.encode())
    assert (series.values, series.labels[0]) == ((5, 9, 20, 31), "2007Q3")


def test_dates_that_read_both_ways_get_a_note():
    series = read_series(b"01/01/2020,5\n01/02/2020,9\n01/03/2020,20")
    assert series.labels == ["2020-01", "2020-02", "2020-03"]
    assert "two ways" in series.notes[0]


def test_percentages_keep_their_unit():
    series = read_series(b"2001;0,7 %\n2002;3 %\n2003;11,5 %")
    assert (series.values, series.unit) == ((0.7, 3, 11.5), "%")


def test_a_workbook_with_real_dates_is_read(tmp_path):
    dates = pd.date_range("2020-01-01", periods=3, freq="ME")
    frame = pd.DataFrame({"month": dates, "share": [1.234, 2.345, 4.0]})
    frame.to_excel(tmp_path / "a.xlsx", startrow=2, startcol=1)
    series = read_series(tmp_path / "a.xlsx")
    assert (series.values, series.labels[-1], series.notes) == ((1.234, 2.345, 4), "2020-03", ())


def test_several_value_columns_ask_for_a_choice():
    data = b"year,VCR,Colour TV\n1980,5,\n1981,9,4\n1982,20,11"
    with pytest.raises(ColumnChoiceError, match=r"^a\.csv: .*--column") as caught:
        read_series(data, name="a.csv")
    assert caught.value.columns == ("VCR", "Colour TV")
    series = read_series(data, column="colour tv")
    assert (series.values, series.labels) == ((4, 11), ["1981", "1982"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("1982,2110\n", ""), "period 1982 is missing"),
        (CLEAN.replace("2110", ""), "period 1982 is missing on line 4"),
        (CLEAN.replace("840", "n/a"), "period 1980 is missing on line 2"),
        (CLEAN.replace("840", ""), "period 1980 is missing on line 2"),
        (CLEAN.replace("1982", "1981"), "both line 3 and line 4"),
        (CLEAN.replace("1980", "198O"), "'198O' on line 2 is not a period"),
        (CLEAN.replace("1984", "1984 (est.)"), "on line 6 is not a period"),
        (CLEAN.replace("7590", "about 7590"), "on line 6 is not a number"),
        (rows("{t},{v:,}"), "line 3 has more cells than the header"),
        (rows("{t},"), "no column of numbers"),
        ("", "no rows of numbers"),
        ("".join(f"{t},5\n" for t in range(2001)), "2,001 periods is too large"),
        ("1," * 1001 + "1\n" + "1,1\n" * 1000, "1,000,000 cells"),
        (CLEAN.replace("2110", "2110%"), "'840' on line 2 has no % sign"),
        ("01/02/2020,5\n03/05/2020,6\n04/11/2020,7", "day or the month first"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named_with_its_place(text, message):
    with pytest.raises(ValueError, match=message):
        read_series(("year,sales\n" + text).encode())


@pytest.mark.parametrize("values", ["n/a 5 9 20", "5 9  20 31", "5 #N/A 20 31", "#REF! 5 9"])
def test_a_gap_in_undated_values_is_not_closed_up(values):
    with pytest.raises(ValueError, match=r"missing|not a number"):
        read_series(("sales\n" + values.replace(" ", "\n")).encode())


def test_examples_load_by_name():
    firsts = {name: load_example(name).labels[0] for name in example_names()}
    assert firsts == {"color_tv": "1963", "room_air_conditioners": "1949", "us_vcr": "1980"}
    with pytest.raises(ValueError, match="Choose from: color_tv"):
        load_example("radio")
