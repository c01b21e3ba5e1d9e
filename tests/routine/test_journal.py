from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from solver import InputError, evaluate
from solver.inputs.tables import history as packed
from solver.routine.journal import book
from solver.routine.journal.journal import Journal
from solver.routine.journal.results import results, trace
from tests.past_sales import START, day
from tests.routine.journals import daily_plan, morning, on_hand, sales, twin, two_shops

CRATES = {"crates": [{"crate": "box", "capacity": 10}], "crate_holding": [{"site": "W", "opening": 200}]}


@pytest.fixture(scope="module")
def monday():
    return two_shops()


@pytest.fixture
def journal(monday):
    return twin(monday)


def state_of(journal):
    tables = journal.tables()
    return (
        journal.today,
        packed.digest(tables["history"]),
        journal.stock().to_csv(),
        results(journal).days.to_csv(),
    )


@pytest.mark.slow
@settings(max_examples=8, deadline=None, derandomize=True, phases=[Phase.generate])
@given(st.data())
def test_the_state_is_the_same_however_the_sales_come(monday, data):
    days = 3
    true = sales(*range(days)).assign(
        quantity=data.draw(st.lists(st.integers(0, 90), min_size=12, max_size=12))
    )
    daily, untidy = twin(monday), twin(monday)
    # Each line comes on some morning after its day, and may come again on any other.
    comes = [data.draw(st.sets(st.integers(row // 4 + 1, days), min_size=1)) for row in range(len(true))]
    for offset in range(1, days + 1):
        morning(daily, true[true["date"] == day(offset - 1)], day=START + timedelta(offset))
        lines = true[[offset in mornings for mornings in comes]]
        for _ in range(data.draw(st.integers(1, 2))):
            answers = dict.fromkeys(("missing_days", "no_sales"), "accept")
            morning(untidy, lines if len(lines) else None, answers, START + timedelta(offset))
            untidy.stock()  # which keeps snapshots that later sales must overrule
    assert state_of(untidy) == state_of(daily)


def test_results_are_the_sums_of_what_happened(journal):
    morning(journal, sales(0))
    journal.report("delivered", [{"date": day(1), "retailer": "S1", "product": "P1", "quantity": 65}])
    journal.report("written_off", [{"site": "S2", "product": "P2", "quantity": 4}])
    morning(journal, sales(1))
    found = results(journal)
    driving = 0.05 * journal.adopted.scenario.km[[0, 1, 2], [1, 2, 0]].sum()
    assert found.days["sold"].tolist() == [140, 140] and found.days["delivered"].tolist() == [200, 195]
    assert found.days["waste"].tolist() == [
        30,
        5 + 5 + 20 + 4,
    ]  # the five that stayed at the plant expire too
    assert found.days["profit"].tolist() == pytest.approx([140 - 80 - driving] * 2)
    assert found.weeks[["days", "promised_profit", "promised_waste"]].to_numpy().tolist() == [[2, 20, 4]]
    for table in (found.weeks, found.retailers, found.products):
        sums = table[["profit", "waste", "sold"]].sum()
        assert sums.tolist() == pytest.approx(found.days[["profit", "waste", "sold"]].sum().tolist())
    assert found.days["stock_change"].sum() == pytest.approx(0.4 * journal.stock()["quantity"].sum())
    near, far = found.retailers["driving"][1:]
    assert near + far == pytest.approx(2 * driving) and near / far == pytest.approx(2 / np.hypot(3, 3))
    assert found.retailers["profit"][1] == pytest.approx(160 - 0.4 * 195 - near)
    assert results(journal, last=START).days["sold"].tolist() == [140]
    assert results(journal, first=journal.today).days.empty


def test_an_empty_shelf_lowers_availability_and_tills_outrank_the_estimate(journal):
    morning(journal, sales(0, amounts=((75, 20), (50, 10))))
    found = results(journal)
    assert found.days["revenue"][0] == 155 and 0.9 < found.days["availability"][0] < 1
    assert found.retailers["missed"].gt(0).tolist() == [False, True, False]


def test_a_batch_is_traced_to_those_who_really_got_it(journal):
    morning(
        journal, sales(0, 1), delivered=[{"date": day(1), "retailer": "S1", "product": "P2", "quantity": 0}]
    )
    assert on_hand(journal, "W", "P2") == {1: 30}
    journal.report("delivered", [{"date": day(2), "retailer": "S1", "product": "P2", "quantity": 42}])
    morning(journal, sales(2))
    assert trace(journal, "p2", day(1)).astype(str).to_numpy().tolist() == [
        [day(1), "S2", "30.0"],
        [day(2), "S1", "12.0"],
    ]
    assert trace(journal, "P2", day(3)).empty and len(trace(journal, "P2", day(3), with_today=True)) == 2
    with pytest.raises(InputError, match="no product"):
        trace(journal, "P9", day(1))


def test_a_whole_batch_is_written_off_wherever_it_is(journal):
    morning(journal, sales(0, 1, amounts=((60, 5), (50, 5))))
    entry = journal.report("written_off", [{"product": "P2", "made": day(0)}])
    assert on_hand(journal, "S1", "P2") == on_hand(journal, "S2", "P2") == {1: 30}
    journal.undo(entry)
    assert on_hand(journal, "S1", "P2") == {1: 30, 2: 20}


def test_undoing_a_morning_keeps_what_was_said_beside_it(journal):
    morning(journal, sales(0))
    before = state_of(journal)
    morning(journal, sales(1), stock=[{"site": "S1", "product": "P2", "quantity": 1}])
    journal.adopt(scenario := journal.scenario(), daily_plan(scenario, [1, 1]))
    assert not journal.needs_plan
    journal.report("closed", [{"date": day(3), "retailer": "S2"}])
    assert journal.needs_plan
    journal.undo()
    journal = Journal(journal.book.store)
    assert state_of(journal) == before and journal.adopted.day == START
    assert journal.scenario().demand[2].sum(axis=0).nonzero()[0].tolist() == [0, 1, 3, 4, 5, 6]
    journal.undo()
    with pytest.raises(InputError, match="cannot be undone"):
        journal.undo()


def test_an_overrule_made_after_the_plan_outlasts_the_morning(journal):
    assert not journal.needs_plan and journal.differences(journal.scenario().tables) == []
    overrule = pd.DataFrame([{"date": day(2), "retailer": "S1", "product": "P1", "quantity": "500"}])
    assert len(journal.change({"overrides": overrule})) == 1 and journal.change({"overrides": overrule}) == []
    morning(journal, sales(0))
    assert journal.scenario().demand[1, 0, 1] == 500
    assert journal.differences(journal.scenario().tables) == []


def test_a_shop_may_go_between_two_mornings(journal):
    morning(journal, sales(0))
    tables = journal.tables()
    journal.change({"retailers": tables["retailers"][1:], "stock": tables["stock"].query("site != 'S1'")})
    earlier, plan = journal.adopted.in_terms_of(journal.scenario())
    assert earlier.sites.ids == ("W", "S2") and evaluate(earlier.certain, plan).goods.received[
        1, :, 0
    ].tolist() == [70, 30]
    assert results(journal).retailers["retailer"].tolist() == ["W", "S2", "S1"]


def test_a_second_writer_is_told_and_changes_nothing(journal):
    other = Journal(journal.book.store)
    morning(journal, sales(0))
    with pytest.raises(InputError, match="Somebody else"):
        morning(other, sales(0, 1))
    assert Journal(journal.book.store).today == START + timedelta(1)


def test_firm_orders_and_vans_join_the_tables_and_orders_are_not_learnt_as_demand(journal):
    usual = journal.scenario().demand
    journal.report("orders", [{"date": "Mon-Wed", "retailer": "S1", "product": "P1", "quantity": 7}])
    journal.report(
        "orders",
        [{"date": when, "retailer": "S1", "product": "P1", "quantity": 20} for when in ("Tue", day(0))],
    )
    journal.report("vehicle_days", [{"date": day(0), "count": 0}])
    scenario = journal.scenario()
    assert (scenario.demand - usual)[1, 0].tolist() == [20, 20, 7, 0, 0, 0, 0] and scenario.vehicle_counts[
        0, 0
    ] == 0
    morning(journal, sales(0))
    assert journal.tables()["history"]["quantity"].tail(4).tolist() == ["40", "20", "50", "10"]
    assert results(journal).days["sold"][0] == 140 and "vehicle_days" not in journal.tables()


def test_a_run_that_was_started_is_inbound_on_the_next_mornings():
    inbound = [
        {"period": day(t), "product": p, "quantity": q} for t in (0, 1) for p, q in (("P1", 140), ("P2", 60))
    ]
    journal = two_shops(lead=2, production={"unit_cost": 0.4, "lead_time": 2}, inbound=inbound)
    for offset in range(2):
        morning(journal, sales(offset))
        scenario = journal.scenario()
        assert scenario.inbound[0, 0, :, 0].tolist() == [140, 140, 0, 0, 0, 0, 0]
        journal.adopt(scenario, daily_plan(scenario, [70, 30], lead=2))
    assert results(journal).products["production"].tolist() == pytest.approx([112, 48])


def test_crates_are_held_lost_and_counted():
    journal = two_shops(**CRATES | {"crates": [{"crate": "box", "capacity": 10, "loss_rate": 0.06}]})
    morning(journal, sales(0))
    journal.adopt(scenario := journal.scenario(), daily_plan(scenario, [70, 30]))
    morning(journal, sales(1), crates=[{"shop": "S1", "crates": 15}])
    found = results(journal).retailers
    assert found["crates_held"].tolist() == [160, 15, 19] and found["crates_lost"].tolist() == [0, 5, 1]
    assert journal.scenario().crates.opening[:, 0].tolist() == [160, 15, 19]


def test_sales_are_merged_in_blocks_without_changing_them(journal, monkeypatch):
    for offset in range(3):
        morning(journal, sales(offset - 1, offset, amounts=((60 + offset, 20), (50, 10))))
    plain = packed.digest(journal.tables()["history"])
    monkeypatch.setattr(book, "_BLOCK", 2)
    assert [packed.digest(Journal(journal.book.store).tables()["history"]) for _ in range(2)] == [plain] * 2


@pytest.mark.parametrize(
    ("kind", "row", "words"),
    [
        ("closed", {"retailer": "S9"}, "no retailer"),
        ("delivered", {"date": day(5), "retailer": "S1", "product": "P1", "quantity": 1}, "journal's days"),
        ("written_off", {"product": "P1", "quantity": -1}, "0 or more"),
        ("crates", {"site": "S1", "quantity": 1}, "no crates"),
        ("orders", {"date": "soon", "retailer": "S1", "product": "P1", "quantity": 1}, "soon"),
    ],
)
def test_a_report_that_cannot_be_meant_is_refused(journal, kind, row, words):
    with pytest.raises(InputError, match=words):
        journal.report(kind, [row])
    assert not journal.needs_plan


def test_a_shop_that_is_overfull_is_named_and_has_room_for_that_morning_alone():
    shops = [{"id": "S1", "name": "Kiosk", "x": 2, "y": 0, "capacity": 100}, {"id": "S2", "x": 3, "y": 3}]
    journal = two_shops(retailers=shops, holding=[{"product": "P2", "capacity": 110}])
    morning(journal, sales(0), stock=[{"site": "S1", "product": "P2", "quantity": 120}])
    today = journal.scenario()
    assert today.sites.capacity[1] == 120 and today.holding.capacity[1:, 1].tolist() == [120, 110]
    assert "room for at Kiosk" in today.remarks[0].message and journal.differences(today.tables) == []
    morning(journal, sales(1), stock=[{"site": "S1", "product": "P2", "quantity": 20}])
    assert journal.scenario().sites.capacity[1] == 100
