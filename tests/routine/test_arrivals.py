"""The patisserie on the morning of Friday 5 March, with the invented files in mornings/."""

from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from solver import InputError, load_scenario
from solver.routine.arrivals.review import review_morning
from solver.routine.arrivals.sheets import kind_by_name
from solver.routine.journal.results import results
from tests.routine.journals import begun, on_hand, twin

FRIDAY, SATURDAY = date(2027, 3, 5), date(2027, 3, 6)


def files(*names):
    return {name: (Path(__file__).parent / "mornings" / name).read_bytes() for name in names}


THURSDAY = files("sales-04.csv")["sales-04.csv"]


@pytest.fixture(scope="module")
def thursday():
    scenario = load_scenario("patisserie")
    journal = begun(scenario, (1.5 * scenario.demand[1:].mean(axis=2)).round())
    review_morning(journal, files("sales-01.csv", "sales-02.csv", "sales-03.csv")).record()
    journal.stock()
    return journal


@pytest.fixture
def journal(thursday):
    return twin(thursday)


def said(review, severity="warning"):
    return " ".join(str(problem) for problem in review.problems if problem.severity == severity)


def sold_on_thursday(journal, review):
    review.record()
    return results(journal).days["sold"][3]


def test_a_tidy_morning_has_nothing_to_say(journal):
    review = review_morning(journal, files("sales-04.csv", "count.csv"))
    assert (review.day, review.problems) == (FRIDAY, [])
    assert [(one.kind, one.shops) for one in review.sheets] == [("sales", 12), ("stock", 12)]
    assert review.sheets[0].total == 979 == sold_on_thursday(journal, review)
    assert (
        journal.stock().query("site != @journal.names.sites[0]")["quantity"].sum() == review.sheets[1].total
    )


@pytest.mark.parametrize("sales", ["sales-04.csv", "counter sales.csv"])
def test_a_dated_count_is_not_sales_and_counter_sales_are_no_count(journal, sales):
    review = review_morning(journal, files(sales, "stocktake.csv"))
    assert [one.kind for one in review.sheets] == ["sales", "stock"] and review.day == FRIDAY and review.ready


def test_names_are_read_by_whole_words():
    names = ("Accounts 0403", "county shops", "StockTake", "sales count", "discounted")
    assert list(map(kind_by_name, names)) == [None, None, "stock", "sales", None]


def test_a_count_that_is_given_as_sales_is_doubted(journal):
    review = review_morning(journal, files("sales-04.csv", "stocktake.csv"), {"stocktake.csv": "sales"})
    assert "looks like a stock count" in said(review, "error")


def test_a_file_that_was_corrected_once_is_remembered(journal):
    given = {"export 7.csv": files("stocktake.csv")["stocktake.csv"], **files("sales-04.csv")}
    assert review_morning(journal, given).sheets[0].kind == "sales"
    remembered = review_morning(journal, given, {"export 7.csv": "stock"}).remembered
    sheet = review_morning(journal, {"export 8.csv": given["export 7.csv"]}, remembered=remembered).sheets[0]
    assert (sheet.kind, sheet.recalled) == ("stock", True)


def test_a_spot_count_changes_only_its_own_shelves(journal):
    plain = twin(journal)
    review_morning(plain, files("sales-04.csv")).record()
    review_morning(journal, files("sales-04.csv", "spot count.csv")).record()
    for shelf in (("S001", "Fruit tart"), ("S002", "Sourdough")):
        assert on_hand(journal, *shelf) == on_hand(plain, *shelf) != {}
    assert [
        sum(on_hand(journal, *shelf).values()) for shelf in (("S001", "Sourdough"), ("S002", "Fruit tart"))
    ] == [7, 9]


def test_an_old_count_is_doubted(journal):
    old = files("stocktake.csv")["stocktake.csv"].replace(b"03-05", b"03-02")
    assert "count is of Tue" in said(
        review_morning(journal, {"sales.csv": THURSDAY, "count.csv": old}), "error"
    )


def test_a_day_in_two_files_counts_once(journal):
    assert sold_on_thursday(journal, review_morning(journal, files("sales-04.csv", "sales-week.csv"))) == 979


@pytest.mark.parametrize(("answer", "total"), [("add", 979 + 7), ("replace", 979 - 70 + 7)])
def test_files_that_disagree_are_asked_about(journal, answer, total):
    given = {
        "till 1.csv": THURSDAY,
        "till 2.csv": b"date,shop,product,quantity\n2027-03-04,S001,Croissant,7\n",
    }
    with pytest.raises(InputError, match="other figures"):
        review_morning(journal, given).record()
    assert sold_on_thursday(journal, review_morning(journal, given, answers={"overlap": answer})) == total


def test_files_with_different_headers_are_both_read(journal):
    lines = pd.read_csv(Path(__file__).parent / "mornings" / "sales-04.csv")
    other = (
        lines[20:]
        .assign(date="04.03.2027")
        .drop(columns="sold_out")
        .set_axis(["Datum", "Filiale", "Artikel", "Menge"], axis=1)
    )
    given = {
        "north.csv": lines[:20].to_csv(index=False).encode(),
        "south.csv": other.to_csv(index=False, sep=";").encode(),
    }
    assert sold_on_thursday(journal, review_morning(journal, given)) == 979


def test_a_late_line_leaves_the_rest_of_its_shops_day(journal):
    before = results(journal).days["sold"][1]
    review = review_morning(journal, {"sales.csv": THURSDAY + b"2027-03-02,S001,Celebration cake,1,\n"})
    review.record()
    assert results(journal).days["sold"][1] == before + 1 and not review.problems


@pytest.mark.parametrize("extra", [b"", b"2028-03-04,S001,Croissant,3,\n"])
def test_a_line_from_today_or_next_year_does_not_move_the_plan(journal, extra):
    review = review_morning(journal, {"sales.csv": THURSDAY + extra} if extra else files("sales-early.csv"))
    assert review.day == FRIDAY and "left out" in said(review).lower()
    assert sold_on_thursday(journal, review) == 979
    assert review_morning(journal, files("sales-05.csv")).day == SATURDAY


def test_a_whole_file_from_next_year_is_refused(journal):
    assert not review_morning(
        journal, {"sales.csv": THURSDAY.replace(b"2027", b"2028"), **files("count.csv")}
    ).ready


def test_missing_shops_are_named_and_may_come_late(journal):
    review = review_morning(journal, files("s001.csv"))
    assert "only 1 of 12 shops" in said(review) and review.day == FRIDAY
    review.record()
    assert results(journal).days["shops_estimated"][3] == 11
    assert sold_on_thursday(journal, review_morning(journal, files("sales-04.csv"), day=FRIDAY)) == 979


@pytest.mark.parametrize(
    ("names", "doubt", "day"), [(["sales-05.csv"], "missing_days", SATURDAY), ([], "no_sales", FRIDAY)]
)
def test_a_missing_day_must_be_accepted(journal, names, doubt, day):
    review = review_morning(journal, files(*names))
    assert not review.ready and review.problems[0].choice.setting == doubt
    review_morning(journal, files(*names), answers={doubt: "accept"}).record()
    assert journal.today == day


def test_the_prices_of_a_till_are_kept_as_factors(journal):
    till = b"Date,Store,Item,Qty,Discount\n" + b"".join(
        b"2027-03-04,S%03d,Croissant,60,%d%%\n" % (shop, 10 * (shop % 2)) for shop in range(1, 13)
    )
    review_morning(journal, {"till.csv": till}).record()
    assert set(journal.tables()["factors"]["factor"]) == {"discount"}


@pytest.mark.parametrize(
    "content", [b"", b"date,retailer,product,quantity\n", b"\x00\x01\x02", b"a,b\n1,2\n"]
)
@pytest.mark.parametrize("kind", ["sales", "stock", "orders", "delivered", "crates"])
def test_a_useless_file_is_an_error(journal, kind, content):
    review = review_morning(journal, {"sales.csv": THURSDAY, "x.csv": content}, {"x.csv": kind})
    assert "x.csv" in said(review, "error")


def test_a_small_late_line_is_added_once_and_a_correction_replaces(journal):
    def thursday(content, **answers):
        return sold_on_thursday(
            journal, review_morning(journal, {"sales.csv": content}, None, answers, FRIDAY)
        )

    late = b"date,retailer,product,quantity\n2027-03-04,S001,Croissant,1\n"
    assert [thursday(content) for content in (THURSDAY, late, late, THURSDAY)] == [979, 980, 980, 980]
    assert thursday(late.replace(b",1\n", b",60\n")) == 979 - 10
    assert thursday(THURSDAY.replace(b"S001,Croissant,70", b"S001,Croissant,2")) == 979 - 68
    assert thursday(late.replace(b"Croissant,1", b"Sourdough,4"), late_lines="replace") == 979 - 68 - 20
