import math

import pytest

from solver.plans.wording import amount, clock, percent


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (1234567.8, "kg", "1,234,568 kg"),
        (0.012345, "day", "0.0123 days"),
        (1, "box", "1 box"),
        (20, "box", "20 boxes"),
        (-1e-12, "", "0"),
        (math.nan, "km", "unknown"),
    ],
)
def test_amounts(value, unit, text):
    assert amount(value, unit) == text


def test_nearly_all_is_not_all():
    assert [percent(share) for share in (0.007, 0.9999, 1 - 1e-9)] == ["0.7%", "99.9%", "100%"]


def test_the_clock_runs_past_midnight():
    assert [clock(minutes) for minutes in (359.7, 1500, math.nan)] == ["06:00", "01:00 +1", ""]
