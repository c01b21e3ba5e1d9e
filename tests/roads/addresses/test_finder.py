import numpy as np
import pandas as pd
import pytest

from solver.roads.addresses.finder import Finder
from solver.roads.addresses.gazetteer import Gazetteer
from solver.scenario.locations import Address
from tests.roads.tiny_map import address_book, at

ABROAD = [
    ("Saint John's Road", "12", "AB1 2CD", "Whitford"),
    ("North Mill Street", "12", "02134", "Easton"),
    ("5th Avenue", "7", "02134", "Easton"),
    ("Rue de l'Église", "3 bis", "75999", "Saint-Aubin-sur-Mer"),
    ("Rue de Whitford", "4", "75999", "Saint-Aubin-sur-Mer"),
    ("Straße des 17. Juni", "10-14", "01067", "Neustadt am See"),
    ("Rue Haute - Hoogstraat", "5", "1999", "Bruel"),
    ("ulica Żółta", "9", "00-950", "Łęgowo"),
    ("улица Мира", "6", "101000", "Заречье"),
]


@pytest.fixture(scope="module")
def finder():
    houses, towns = address_book()
    more = [(*words, *at((20_000 * place, 0))) for place, words in enumerate(ABROAD, 1)]
    return Finder(Gazetteer(pd.concat([houses, pd.DataFrame(more, columns=houses.columns)]), towns))


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        (("HAUPTSTR. 1", "", "oberdorf"), "Hauptstrasse 1, 2000 Oberdorf"),
        (("Haupt Straße 1", "1000"), "Hauptstrasse 1, 1000 Unterdorf"),
        (("Haupt-Str.1", "", "D-1000 Unterdorf"), "Hauptstrasse 1, 1000 Unterdorf"),
        (("Café Eck, Hauptstr Nr. 1, 2000 Oberdorf",), "Hauptstrasse 1, 2000 Oberdorf"),
        (("Hauptstrasse 1\nOberdorf",), "Hauptstrasse 1, 2000 Oberdorf"),
        (("Hauptstrasse 21/3", "1000", "Untredorf"), "Hauptstrasse 21, 1000 Unterdorf"),
        (("Muellergasse 8 A", "", "Unterdorf"), "Müllergasse 8a, 1000 Unterdorf"),
        (("8a mullerg.", "1000.0"), "Müllergasse 8a, 1000 Unterdorf"),
        (("Müllergasse, 2",), "Müllergasse 2, 1000 Unterdorf"),
        (("12 St Johns Rd, Whitford ab12cd",), "Saint John's Road 12, AB1 2CD Whitford"),
        (("Unit 3, 12 St. John’s Road", "AB1"), "Saint John's Road 12, AB1 2CD Whitford"),
        (("12 N Mill St", "2134"), "North Mill Street 12, 02134 Easton"),
        (("7 5th Ave Easton",), "5th Avenue 7, 02134 Easton"),
        (("3bis r. de l'eglise", "", "St Aubin sur Mer"), "Rue de l'Église 3 bis, 75999 Saint-Aubin-sur-Mer"),
        (("4 rue de Whitford 75999",), "Rue de Whitford 4, 75999 Saint-Aubin-sur-Mer"),
        (("Str. des 17. Juni 12", "", "Neustadt"), "Straße des 17. Juni 10-14, 01067 Neustadt am See"),
        (("Hoogstr. 5", "1999"), "Rue Haute - Hoogstraat 5, 1999 Bruel"),
        (("ul. Zolta 9, 00-950 Legowo",), "ulica Żółta 9, 00-950 Łęgowo"),
        (("ул. МИРА, 6", "", "заречье"), "улица Мира 6, 101000 Заречье"),
    ],
)
def test_case_accents_order_and_abbreviations_are_forgiven(finder, typed, found):
    match = finder.best(Address(*typed))
    assert (match.level, match.label) == ("house", found)


@pytest.mark.parametrize(
    ("typed", "level", "metres"),
    [
        (("Mülergase 2", "", "Unterdorf"), "similar", (515, 300)),
        (("Hauptsrtasse 21", "1000"), "similar", (1400, -15)),
        (("Alter Ring 30", "1000"), "similar", (1400, 1015)),
        (("Ring 30", "2000", "Unterdorf"), "similar", (1400, 1015)),  # another town's postcode
        (("Ring 30, Fernstadt",), "similar", (1400, 1015)),  # perhaps a town beyond the map
        (("Hauptstrasse 1", "", "Oberndorf"), "similar", (100, 6015)),  # likewise
        (("Müllergasse 8", "1000"), "street", (515, 700)),
        (("Hauptstrasse 19", "1000"), "street", (1400, -15)),
        (("Hauptstrasse 21", "2000", "Oberdorf"), "street", (100, 6015)),  # only Unterdorf has a 21
        (("Brückenweg 4", "", "Unterdorf"), "street", (1500, 1000)),
        (("Müllergasse 2", "", "Oberdorf"), "town", (100, 6015)),
        (("", "2000"), "town", (100, 6015)),
    ],
)
def test_a_guess_is_marked_as_one(finder, typed, level, metres):
    match = finder.best(Address(*typed))
    assert (match.level, match.point) == (level, at(metres))


def test_an_address_that_two_towns_have_is_sure_in_neither(finder):
    first, second = finder.matches(Address("Hauptstrasse 1"))[:2]
    assert {first.point, second.point} == {at((100, -15)), at((100, 6015))}
    assert first.level == second.level == "similar"


@pytest.mark.parametrize(
    "typed", [("Ring 30", "9999", "Fernstadt"), ("?",), ("12-",), ("", "", ","), ("x " * 500,)]
)
def test_what_is_not_on_the_map_gets_no_position(finder, typed):
    assert finder.best(Address(*typed)) is None


def test_where_houses_name_no_town_the_nearest_one_counts():
    houses, towns = address_book()
    finder = Finder(Gazetteer(houses.assign(town="", postcode=""), towns))
    match = finder.best(Address("Hauptstr. 1", "2000", "Oberdorf"))
    assert (match.level, match.point) == ("house", at((100, 6015)))
    assert finder.best(Address("Ring 30", "1000")).level == "similar"
    assert finder.best(Address("Hauptstr. 21", "", "Oberdorf")).level != "house"


def test_a_map_without_addresses_finds_none():
    houses, towns = address_book()
    book = Gazetteer(houses[:0], towns[:0])
    assert Finder(book).matches(Address("Ring 30", "1000", "Unterdorf")) == []
    assert book.houses_near(at(np.zeros(2)), 5) == []
