"""Numbers that make no sense together are warned of, with the likely cause."""

import pytest

from solver.inputs.files.examples import example_names
from solver.scenario.load import load_scenario
from tests.inputs.reading.bakery import BAKERY, legs, matrix, read, shops

RETAILERS = BAKERY["retailers.csv"]


def warnings(scenario):
    return " ".join(str(problem) for problem in scenario.remarks if problem.severity == "warning")


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"distances": matrix("from", lambda km, *_: km / 1.609)}, "in miles"),
        ({"distances": legs("from,to,km", lambda km, _: 1000 * km)}, "in metres"),
        ({"distances": matrix("from", lambda km, *_: 5 * km)}, "driving times"),
        (
            {"distances": matrix("from", lambda km, *_: 0 if km == 19 else km)},
            "0 km, so driving them is free: Nord to Ost.",
        ),
        (
            {"distances": matrix("from", lambda km, *_: 190 if km == 19 else km)},
            "coordinates imply: Nord to Ost.",
        ),
        (
            {"distances": matrix("from", lambda km, minutes, i, j: km if i < j else minutes)},
            "may hold driving times",
        ),
        (
            {"distances": legs("from,to,km,minutes", lambda km, minutes: f"{km},{60 * minutes}")},
            "are seconds",
        ),
        ({"retailers": RETAILERS.replace("16.52", "-16.52")}, "lon had the other sign"),
        ({"plant": "id,lat,lon\nHQ,-48.2,16.37"}, "lat had the other sign"),
        ({"retailers": RETAILERS.replace("48.19,16.52", "40.7,-74")}, "“Ost” is far from the other sites."),
        ({"retailers": shops("opens,closes", "00:25,00:50")}, "only a few minutes"),
        ({"retailers": shops("opens,closes", "09:00,05:00")}, "closes on the next day"),
        ({"retailers": shops("service_minutes", 600)}, "in seconds"),
        ({"products": "product,weight\nspelt,750\nroll,50"}, "in grams"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_likely_cause_is_named(files, words):
    assert words in warnings(read(**files))


def test_sound_figures_get_no_warning():
    files = {"distances": legs("from,to,km,minutes", lambda km, minutes: f"{km},{minutes}")}
    assert not read(retailers=shops("opens,closes,service_minutes", "22:00,02:00,10"), **files).remarks
    assert not any(warnings(load_scenario(name)) for name in example_names())
