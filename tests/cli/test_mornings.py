import io
import shutil

import pandas as pd
import pytest

from solver import build_scenario, load_scenario
from solver.cli import run
from solver.inputs.files.switching import sole_writer
from solver.inputs.files.write import write_folder
from solver.routine.journal.folder import open_journal
from tests.past_sales import chain, day, drawn, means
from tests.routine.journals import sales

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def once(tmp_path_factory):
    home = tmp_path_factory.mktemp("days")
    tables = chain(drawn(means(4, shops=2)), crates=[{"crate": "box", "capacity": 10}])
    write_folder(build_scenario(tables).tables, home / "shops")
    sales(0).to_csv(home / "monday.csv", index=False)
    shops, out, rest = (
        str(home / "shops"),
        str(home / "out"),
        ["--iterations", "1", "--out", str(home / "out")],
    )
    assert run(["solve", shops, "--objectives", "weekly_profit", *rest]) == 0
    assert run(["next-day", shops, out, "--sales", str(home / "monday.csv"), *rest]) == 0
    return home / "out"


@pytest.fixture
def tuesday(once, tmp_path):
    return shutil.copytree(once, tmp_path / "out")


@pytest.fixture
def next_day(freshroute, tuesday, tmp_path):
    def call(*more, out=tuesday, **files):
        for name, rows in files.items():
            pd.DataFrame(rows).to_csv(tmp_path / f"{name}.csv", index=False)
            more += (f"--{name}", tmp_path / f"{name}.csv")
        return freshroute("next-day", tuesday / "scenario", tuesday, *more, "--iterations", 1, "--out", out)

    return call


def test_a_morning_with_every_kind_of_file_is_in_the_results(freshroute, next_day, tuesday, tmp_path):
    planned = open_journal(tuesday).planned_deliveries(open_journal(tuesday).today)
    done = next_day(
        sales=sales(1),
        stock=[{"shop": "S1", "product": "P2", "quantity": 3}],
        orders=[{"date": day(3), "customer": "S2", "product": "P1", "quantity": 200}],
        delivered=[{"date": day(1), "retailer": "S1", "product": "P1", "quantity": 7}],
        crates=[{"site": "S2", "crate": "box", "quantity": 1}],
    )
    assert done.status == 0 and "sales, Tue 2027-03-02, 2 shops, 140 units" in done.out
    today = load_scenario(tuesday / "scenario")
    assert (today.opening_stock[1, 1].sum(), today.firm[2, 0, 1], today.crates.opening[2, 0]) == (3, 200, 1)
    assert freshroute("results", tuesday, "--out", tmp_path / "results").status == 0
    assert pd.read_csv(tmp_path / "results" / "days.csv")["sold"].tolist() == [140, 140]
    traced = pd.read_csv(io.StringIO(freshroute("trace", tuesday, "--product", "P1", "--made", day(1)).out))
    to_s2 = planned.query("retailer == 'S2' and product == 'P1'")["quantity"].sum()
    assert traced.to_numpy().tolist() == [[day(1), "S1", 7], [day(1), "S2", to_s2]]


def test_a_doubtful_morning_is_refused_with_its_flag_and_can_be_undone(freshroute, next_day, tuesday):
    def files():
        return {
            path.name: path.read_bytes()
            for path in (*tuesday.glob("scenario/*"), *tuesday.glob("plans/1/stops.csv"))
        }

    before, refused = files(), next_day(sales=sales(2))
    assert refused.status == 2 and "--accept missing_days" in refused.err and files() == before
    assert next_day("--accept", "missing_days", sales=sales(2)).status == 0 and files() != before
    assert freshroute("undo", tuesday).status == 0 and files() == before
    without_sales = next_day()
    assert without_sales.status == 0 and "no sales" in without_sales.err
    assert str(open_journal(tuesday).today) == day(2)


def test_an_edited_scenario_carries_the_journal_on_into_another_folder(next_day, tuesday, tmp_path):
    (tuesday / "scenario" / "overrides.csv").write_text(
        f"date,retailer,product,quantity\n{day(3)},S1,P1,300\n"
    )
    assert next_day(sales=sales(1), out=tmp_path / "other").status == 0
    journal = open_journal(tmp_path / "other")
    assert str(journal.days.first) == day(0) and journal.scenario().demand[1, 0, 1] == 300
    assert str(open_journal(tuesday).today) == day(1)


def test_a_folder_without_a_journal_carries_on_and_loses_its_hidden_leftovers(freshroute, next_day, tuesday):
    shutil.rmtree(tuesday / "journal")
    (tuesday / "scenario" / ".stock.csv.0a1b2c3d12-3.new").touch()
    assert "no journal" in freshroute("results", tuesday).err
    with sole_writer(tuesday):
        assert "Another command" in next_day(sales=sales(1)).err
    assert next_day(sales=sales(1)).status == 0 and not list(tuesday.rglob(".*"))
