import pytest

from solver.inputs.schema.columns import TABLES
from solver.inputs.tables.names import match_columns
from solver.inputs.units.dimensions import dimension, fit
from solver.inputs.units.labels import spelt_minutes
from solver.inputs.units.parsing import meanings

COLUMNS = [column for table in TABLES.values() for column in table.columns.values() if column.numeric]


def test_every_quantity_in_the_schema_has_a_dimension():
    plain = {column.name for column in COLUMNS if dimension(column).top is None}
    assert plain <= {"value", "stop", "number"}  # a factor of any kind, and places in a sequence


@pytest.mark.parametrize(
    ("text", "words", "size"),
    [
        ("Miles", "miles", 1.609344),
        ("mph", "miles per hour", 1.609344),
        ("€/100 km", "EUR per 100 km", 1),
        ("g CO₂e per tonne-km", "grams per tonne and km", 0.001),
        ("box of 24", "cases of 24", 24),
        ("6-pack", "packs of 6", 6),
        ("25 kg bag", "25 kg", 25),
        ("Stück pro Woche", "pieces per week", 1),
    ],
)
def test_a_unit_is_read(text, words, size):
    unit = meanings(text)[0]
    assert (str(unit), unit.top.size) == (words, pytest.approx(size))


@pytest.mark.parametrize("text", ["", "furlongs", "12", "per", "kg km", "0 kg", "excl. VAT"])
def test_what_is_no_unit(text):
    assert not meanings(text)


def test_the_column_says_what_a_short_word_means():
    columns = TABLES["distances"].columns
    assert [str(fit("m", columns[name]).unit) for name in ("km", "minutes")] == ["metres", "minutes"]
    assert fit("kg", columns["km"]) is None


@pytest.mark.parametrize(
    "text", ["1 hour 5 mins", "1h05", "1h 5m", "01:05", "1:05:00", "PT1H5M", "1 Std. 5 Min."]
)
def test_a_duration_in_parts(text):
    assert spelt_minutes(text) == 65


def test_the_unit_in_a_header_picks_the_column():
    headers = ["Van", "Cost per hr", "costPerMile", "Cost (€/day)", "Cost per stop", "Speed_mph"]
    assert match_columns("vehicles", headers) == {
        "Van": "vehicle",
        "Cost per hr": "cost_per_hour",
        "costPerMile": "cost_per_km",
        "Cost (€/day)": "cost_per_day",
        "Speed_mph": "speed_kmh",
    }
