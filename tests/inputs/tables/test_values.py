"""Numbers, times and periods in their many spellings."""

from datetime import date

import pytest

from tests.sample_files import build, errors, places, said, shops


def quantities(load, *texts, separator=",", **files):
    rows = [("retailer", "period", "quantity"), *(("A", t, f'"{text}"') for t, text in enumerate(texts, 1))]
    demand = "\n".join(separator.join(map(str, row)) for row in rows)
    return load(demand=demand, **files).demand[1, 0].tolist()


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        (["1,200", "3.5"], [1200, 3.5]),
        (["1,200", "3,5"], [1.2, 3.5]),
        (["1,200", "1,000,000"], [1200, 1e6]),
        (["1.200", "1.200,50"], [1200, 1200.5]),
        (["1 200", "1\u00a0200,5", "1'200"], [1200, 1200.5, 1200]),
        (["€0.12", "12 kg", "$ 3", "1.5E+3", ".5", "+2", "１２"], [0.12, 12, 3, 1500, 0.5, 2, 12]),
        (["0,125", "1.200"], [0.125, 1200]),
        (["1.200"], [1.2]),
    ],
)
def test_a_number_is_judged_by_its_whole_column(load, texts, values):
    assert quantities(load, *texts) == values


@pytest.mark.parametrize(("text", "separator"), [("1,200", ","), ("1,200", ";"), ("1.200", ";")])
def test_a_doubtful_number_is_asked_about_and_a_setting_settles_it(load, text, separator):
    (problem,) = errors(quantities, load, text, "7", separator=separator)
    assert (problem.row, problem.column) == (2, "quantity") and "decimal_mark" in problem.remedy
    for mark, symbol in (("point", "."), ("comma", ",")):
        values = quantities(load, text, separator=separator, settings=f"setting,value\ndecimal_mark,{mark}\n")
        assert values == [1.2 if symbol in text else 1200]


def test_a_typed_comma_does_not_change_the_tidy_numbers_beside_it():
    assert build(demand=[{"retailer": "A", 1: "1.234", 2: "13,75"}]).demand[1, 0].tolist() == [1.234, 13.75]


@pytest.mark.parametrize("text", ["-3", "inf", "nan", "lots", "1,2,3", "1e99", "#N/A", "5-7"])
def test_a_quantity_that_is_no_amount_is_named(load, text):
    (problem,) = errors(quantities, load, "1", text)
    assert (problem.row, problem.column) == (3, "quantity") and text in problem.message


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("8:00", 480),
        ("8 am", 480),
        ("8:30 PM", 1230),
        ("12 am", 0),
        ("0830", 510),
        ("8.30", 510),
        ("8h", 480),
        ("08:00:30", 480.5),
        ("0.375", 540),
        ("24:00", 1440),
    ],
)
def test_times(text, minutes):
    assert build(retailers=shops(opens=text)).sites.opens[1] == minutes


@pytest.mark.parametrize("text", ["25:00", "8:75", "13 pm", "early"])
def test_a_time_that_is_none_is_named(text):
    assert places(errors(build, retailers=shops(opens=text))) == [("retailers", 2, "opens")]


def by_period(*periods, wide=False, **tables):
    if wide:
        return build(
            demand=[{"retailer": "A"} | {period: i for i, period in enumerate(periods, 1)}], **tables
        )
    return build(
        demand=[{"retailer": "A", "period": p, "quantity": i} for i, p in enumerate(periods, 1)], **tables
    )


@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.parametrize(
    "periods",
    [
        ("2027-01-13", "2027-01-11"),
        ("13 Jan 2027", "January 11th, 2027"),
        ("13/01/2027", "11/01/2027"),
        ("1/13/27", "1/11/27"),
        ("13.01.2027", "11.01.2027"),
        ("Wed 13-Jan-27", "Mon 11-Jan-27"),
        ("2027-01-13 00:00:00", "2027-01-11T00:00:00Z"),
        ("20270113", "46398"),
    ],
)
def test_dates_come_in_order_and_a_gap_is_mentioned(periods, wide):
    scenario = by_period(*periods, wide=wide)
    assert scenario.dates == (date(2027, 1, 11), date(2027, 1, 12), date(2027, 1, 13))
    assert scenario.demand[1, 0].tolist() == [2, 0, 1] and "2027-01-12" in said(scenario)


@pytest.mark.parametrize(
    ("periods", "demand"),
    [
        (("Day 10", "Day 9"), [2, 1]),
        (("Mon", "Wed"), [1, 0, 2]),
        (("Sat", "Sun", "Mon"), [1, 2, 3]),
        (("Fri", "Mon", "Thu", "Tue", "Wed"), [2, 4, 5, 3, 1]),
        (("2027-01-04", "2027-01-11", "2027-01-25"), [1, 2, 0, 3]),
        (("Jan 2027", "Feb 2027", "Apr 2027"), [1, 2, 0, 3]),
    ],
)
def test_counted_days_weekdays_weeks_and_months(periods, demand):
    assert by_period(*periods).demand[1, 0].tolist() == demand


def test_weekday_columns_run_on_into_a_second_week(load):
    assert load(demand="retailer,Fri,Mon,Fri\nA,1,2,3\n").demand[1, 0].tolist() == [1, 0, 0, 2, 0, 0, 0, 3]


@pytest.mark.parametrize("wide", [False, True])
def test_a_doubtful_date_is_asked_about_and_a_setting_settles_it(wide):
    (problem,) = errors(by_period, "01/02/2027", "02/02/2027", wide=wide)
    assert "1 February 2027 or 2 January 2027" in problem.message and "date_order" in problem.remedy
    for order, first in (("day_first", date(2027, 2, 1)), ("month_first", date(2027, 1, 2))):
        assert by_period("01/02/2027", wide=wide, settings={"date_order": order}).dates == (first,)


def test_other_tables_may_give_a_period_by_date_or_by_number():
    production = [
        {"period": "4 Jan 2027", "capacity": 7},
        {"period": 2, "capacity": 8},
        {"period": 9, "capacity": 1},
    ]
    scenario = by_period("2027-01-04", "2027-01-05", production=production)
    assert scenario.production.capacity[0].tolist() == [7, 8] and "no period 9" in said(scenario)


@pytest.mark.parametrize("period", ["soon", "0", "31/02/2027", "2027-01-04"])
def test_a_period_that_fits_no_other_is_named(period):
    assert places(errors(by_period, "1", "2", period)) == [("demand", 4, "period")]
