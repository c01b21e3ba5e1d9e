import pytest

from pages.parts.shared.text import measure_text, plain, share_text, trade_text, useful_measures
from solver.scenario.build import build_scenario
from solver.scenario.scenario import Settings
from tests.workspace.samples import two_shops

SETTINGS = Settings(currency="GBP", period="day")


@pytest.mark.parametrize(
    ("name", "value", "text"),
    [
        ("age", 0.70326, "0.7 days"),
        ("cost", 14.6, "15 GBP"),
        ("cost", 0.00412, "0.0041 GBP"),
        ("profit", -52379.4, "-52,379 GBP"),
    ],
)
def test_a_measure_has_no_more_digits_than_it_means(name, value, text):
    assert measure_text(name, value, SETTINGS) == text


def test_a_share_is_not_rounded_to_none_or_all():
    assert list(map(share_text, (0, 0.0003, 0.0124, 0.484, 0.9996))) == [
        "0%",
        "under 0.1%",
        "1.2%",
        "48%",
        "99.9%",
    ]


def test_a_tiny_gain_is_still_a_gain():
    before, after = {"profit": 41225.0, "age": 0.1804}, {"profit": 41210.4, "age": 0.18}
    text = trade_text(before, after, ("profit", "age"), SETTINGS)
    assert text == "Under 0.01 days fresher, for 15 GBP less profit (under 0.1%)."


@pytest.mark.parametrize(
    "text", ["Profit (GBP), at least", "Semi-skimmed 1.5%", "Opens 06:00", "M&S no. 2: Joe's", "shelf_life"]
)
def test_ordinary_labels_have_no_backslashes_to_read_aloud(text):
    assert plain(text) == text


@pytest.mark.parametrize(
    ("text", "escaped"),
    [
        ("1. a", r"1\. a"),
        ("- a", r"\- a"),
        ("# a", r"\# a"),
        ("_a_ *b* `c` $d$", r"\_a\_ \*b\* \`c\` \$d\$"),
        ("![a](b) &amp;", r"!\[a\](b) \&amp;"),
        (":red[a] <b>", r"\:red\[a\] \<b\>"),
    ],
)
def test_markup_stays_text(text, escaped):
    assert plain(text) == escaped


def test_distance_is_not_offered_where_only_the_plants_have_a_place():
    tables = two_shops(
        settings={"transport": "direct"},
        plant=[{"id": "P", "x": 0, "y": 0}, {"id": "Q", "x": 5, "y": 0}],
        retailers=[{"id": "A"}, {"id": "007"}],
        vehicles=[{"vehicle": "van", "home": "P", "fixed_cost": 1, "cost_per_km": 0}],
    )
    assert "distance" not in useful_measures(build_scenario(tables))
    assert "distance" in useful_measures(build_scenario(two_shops()))
