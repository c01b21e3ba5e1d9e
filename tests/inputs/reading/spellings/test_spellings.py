"""Positions, hours and periods in their many spellings."""

from datetime import date

import pytest

from solver.inputs.files.gathering import gather
from solver.inputs.files.sources import read_sheets
from solver.scenario.review import review_tables
from tests.inputs.reading.bakery import BAKERY, assert_reads_as, read, refusal, shops
from tests.sample_files import said


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("lat,lon", "33°52′12″S,70°39′36″W"),
        ("lat,lon", "S 33 52.2,W070 39.6"),
        ("lat,lon", "-33:52:12,70.66 West"),
        ("GPS", '"33°52\'12.0""S 70°39\'36.0""W"'),
        ("Lat/Lng", "-33.87 -70.66"),
        ("Standort", '"-33,87; -70,66"'),
        ("Location", '"(-33.87,-70.66)"'),
        ("coords", "70.66W 33.87S"),
        ('"lon, lat"', '"[-70.66, -33.87]"'),
        ("geometry", "POINT (-70.66 -33.87)"),
        ("Map link", '"https://maps.example.com/@-33.87,-70.66,17z"'),
    ],
)
def test_a_position(headers, cells):
    files = {"plant": "id,lat,lon\nHQ,-33.8,-70.6", "demand": "retailer,product,1\nOst,roll,1"}
    scenario = read(retailers=f"id,{headers}\nOst,{cells}", **files)
    assert scenario.sites.position[1] == pytest.approx([-70.66, -33.87])


@pytest.mark.parametrize("cells", ["48°75'N,16.4", "48.2 E,16.4 N", "48.2,16.4 O"])
def test_an_angle_that_is_none_or_in_doubt_is_refused(cells):
    assert "is not a number" in refusal(plant=f"id,lat,lon\nHQ,{cells}")


def test_degrees_under_x_and_y():
    def flat(headers):
        rows = {
            name: [row.split(",") for row in BAKERY[f"{name}.csv"].splitlines()[1:]]
            for name in ("plant", "retailers")
        }
        return {
            name: "\n".join([headers, *(f"{i},{lon},{lat}" for i, lat, lon in found)])
            for name, found in rows.items()
        }

    assert_reads_as(flat("Site,X coord,Y coord"), saying="look like degrees")
    scenario = read(**flat("id,x,y"))
    assert not scenario.sites.geographic and "set x_and_y to degrees" in said(scenario)
    assert_reads_as(flat("id,x,y"), given={"x_and_y": "degrees"})


@pytest.mark.parametrize(
    ("headers", "cells", "hours"),
    [
        ("Hours", "9-5", "09:00,17:00"),
        ("Delivery window", "6am – 10.30am", "06:00,10:30"),
        ("Slot", "2-5pm", "14:00,17:00"),
        ("Öffnungszeiten", "7 bis 13 Uhr", "07:00,13:00"),
        ("Opening hours", "0600-2400", "06:00,24:00"),
        ("Time window", "before 11", ",11:00"),
        ("Opens", "22:00-02:00", "22:00,02:00"),
        ("Opens,Closes", "23:00,1:00", "23:00,01:00"),
        ("From,Until", "8,4:30", "08:00,16:30"),
        ("Opens,Closes", "24/7,24/7", ","),
        ("Opens,Closes", "0.25,1", "06:00,24:00"),
        ("Opens,Closes", "6.5,10.75", "06:30,10:45"),
        ("Opens,Closes", "6.3,10.15", "06:30,10:15"),
        ("Opens,Closes", "390,660", "06:30,11:00"),
        ("Opens,Closes", "630,1100", "06:30,11:00"),
        ("Opens (min),Closes (min)", "600,900", "10:00,15:00"),
        ("tw_start,tw_end", "21600,39600", "06:00,11:00"),
    ],
)
def test_hours(headers, cells, hours):
    assert_reads_as({"retailers": shops(headers, cells)}, {"retailers": shops("opens,closes", hours)})


def test_hours_with_days_or_a_break_or_none():
    scenario = read(retailers=shops("Hours", "Tue-Sat 8-12", "closed", "7-11 & 14-18"))
    assert scenario.sites.delivery_days[1:].tolist() == [[False, True], [False, False], [True, True]]
    assert scenario.sites.closes[3] == 1080 and scenario.sites.pauses[3, 0].tolist() == [660, 840]
    scenario = read(retailers=shops("Hours", "9-12 and 2-5", "6-8 / 10-12 / 14-16"))
    assert scenario.sites.closes[1:3].tolist() == [1020, 720] and "Later windows are left" in said(scenario)
    assert scenario.sites.pauses[1:3, 0].tolist() == [[720, 840], [480, 600]]
    assert "“ring first” is not a time" in refusal(retailers=shops("Hours", "8-12", "ring first"))


def test_other_hours_on_other_days_in_one_cell():
    sites = read(
        retailers=shops("Opening hours", "Mo 08:00-18:00; Tu-Sa 08:00-13:00", "Tu-Fr 7-12; Su off", "6-9")
    ).sites
    assert sites.closes_on[[1, 3]].tolist() == [[1080, 780], [540, 540]]
    assert sites.delivery_days[2].tolist() == [False, True]


def test_hours_can_be_overruled():
    assert read({"early_closing": "next_day"}, retailers=shops("Hours", "9-5")).sites.closes[1] == 29 * 60
    assert read({"time_format": "clock"}, retailers=shops("Opens,Closes", "420,540")).sites.opens[1] == 260


def with_periods(*periods, given=None):
    quantities = ",".join(str(i + 1) for i in range(len(periods)))
    return read(given, demand=f"retailer,product,{','.join(periods)}\nOst,roll,{quantities}")


@pytest.mark.parametrize(
    "periods",
    [
        ("31 Dec", "1 Jan"),
        ("Dec-31", "Jan-01"),
        ("31.12.", "1.1."),
        ("12/31", "1/1"),
        ("Do 31. Dez", "Fr 1. Januar"),
        ("31/12 (Thu)", "01/01 (Fri) holiday"),
        ("Qty 2026-12-31", "Qty 2027-01-01*"),
        ("31 décembre 2026", "1er janvier 2027"),
    ],
)
def test_dates_over_new_year(periods):
    scenario = with_periods(*periods, given={"year": 2026})
    assert scenario.dates == (date(2026, 12, 31), date(2027, 1, 1)) and scenario.demand[2, 1].tolist() == [
        1,
        2,
    ]


def test_weekdays_settle_the_year_and_the_order():
    day = date(date.today().year - 1, 5, 17)
    assert with_periods(f"{day:%a %d %b}").dates == (day,)
    assert with_periods("Mon 01/02/2027", "Tue 02/02/2027").dates[0] == date(2027, 2, 1)
    assert "have no year" in said(with_periods("17 May"))


@pytest.mark.parametrize(
    ("periods", "demand"),
    [
        (("KW 51", "KW 52", "KW 2"), [1, 2, 0, 3]),
        (("W53 2026", "W1 2027"), [1, 2]),
        (("Montag", "Dienstag (Feiertag)"), [1, 2]),
        (("Mon", "Tue", "Mon (last year)"), [1, 2]),
    ],
)
def test_weeks_and_weekdays(periods, demand):
    assert with_periods(*periods).demand[2, 1].tolist() == demand


def test_weeks_over_new_year_in_any_order():
    assert read(demand="retailer,product,period,quantity\nOst,roll,Wk 1,3\nOst,roll,Wk 52,2").demand[
        2, 1
    ].tolist() == [2, 3]


def test_words_for_no_demand():
    assert_reads_as(
        {"demand": BAKERY["demand.csv"].replace(",0", ",Geschlossen")}, saying="counts as no demand"
    )


@pytest.mark.parametrize(("other", "capacity"), [("2.500,5", 1200), ("900", None)])
def test_a_column_that_is_given_a_use_later_keeps_its_decimal_mark(other, capacity):
    files = {name: text.encode() for name, text in BAKERY.items()}
    files["production.csv"] = f"product;Ofen\nspelt;1.200\nroll;{other}".encode()
    tables = dict(review_tables(gather(read_sheets(files)[0])[0]).tables)
    review = review_tables(tables | {"production": tables["production"].rename(columns={"Ofen": "capacity"})})
    if capacity:
        assert review.scenario.production.capacity[0, 0] == capacity
    else:
        assert "could be 1200 or 1.2" in review.problems[0].message
