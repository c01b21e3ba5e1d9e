import gzip

import numpy as np
import pandas as pd
import pytest

from solver import InputError, build_scenario, forecast_table, load_scenario
from solver.inputs.files import sources
from solver.inputs.files.spreadsheets import workbook_bytes
from solver.inputs.files.write import scenario_zip, write_folder
from solver.workspace.contents import Workspace
from solver.workspace.store import transaction
from tests.past_sales import chain, day, drawn, lines, means

SALES = drawn(means(10))


@pytest.fixture(scope="module")
def plain():
    return build_scenario(chain(SALES))


def same(one, other):
    return one.tables["history"].equals(other.tables["history"]) and np.array_equal(
        one.uncertainty.mean, other.uncertainty.mean
    )


def test_the_days_to_plan_follow_the_history_or_the_settings(plain):
    assert [str(date) for date in plain.dates] == [day(offset) for offset in range(7)]
    later = build_scenario(chain(SALES, settings={"start": "3 March 2027", "horizon": 10}))
    assert (str(later.dates[0]), later.n_periods) == (day(2), 10)
    assert later.uncertainty.mean[..., :5] == pytest.approx(plain.uncertainty.mean[..., 2:])


def test_a_days_lines_are_added_up_whatever_their_spelling(plain):
    history = lines(SALES)
    stamps = pd.to_datetime(history["date"]).dt.strftime("%d.%m.%Y 09:30")
    sold = history.assign(
        date=stamps, quantity=history["quantity"] + 2, retailer=history["retailer"].str.lower()
    )
    till = pd.concat([sold, history.assign(quantity=-2)]).sample(frac=1, random_state=0)
    till.columns = ["Timestamp", "Store", "SKU", "Units sold"]
    assert same(build_scenario(chain(SALES, history=till)), plain)


@pytest.mark.parametrize("name", ["history.parquet", "history.csv.gz", "sales.csv", "till export.csv"])
@pytest.mark.parametrize("untidy", [False, True])
def test_every_form_of_file_reads_the_same(plain, tmp_path, monkeypatch, name, untidy):
    monkeypatch.setattr(sources, "_COUNTED_FROM_BYTES", 5000)
    write_folder({table: frame for table, frame in plain.tables.items() if table != "history"}, tmp_path)
    history = lines(SALES)
    if untidy:
        history = history.assign(date=pd.to_datetime(history["date"])).rename(columns={"retailer": "Shop"})
    if name.endswith("parquet"):
        history.to_parquet(tmp_path / name)
    else:
        text = (
            "Sales report\n\n" * untidy + history.to_csv(index=False, sep=";" if untidy else ",")
        ).encode()
        (tmp_path / name).write_bytes(gzip.compress(text) if name.endswith("gz") else text)
    assert same(load_scenario(tmp_path), plain)


@pytest.mark.parametrize(("name", "write"), [("s.zip", scenario_zip), ("s.xlsx", workbook_bytes)])
def test_it_reads_back_as_it_was_written(plain, tmp_path, name, write):
    (tmp_path / name).write_bytes(write(plain.tables))
    assert same(load_scenario(tmp_path / name), plain)


def test_the_forecast_as_a_demand_table_gives_the_same_scenario(plain):
    again = build_scenario(chain(SALES, history=None, demand=forecast_table(plain)))
    assert np.array_equal(again.demand, plain.demand) and again.dates == plain.dates
    assert np.array_equal(again.uncertainty.spread, plain.uncertainty.spread)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"history": lines(SALES).replace(day(-5), "soon")}, "column date: “soon” is not a date"),
        ({"history": lines(SALES).drop(columns="quantity")}, "“quantity” is missing"),
        ({"history": lines(SALES).drop(columns="product")}, "several products"),
        ({"history": lines(SALES).assign(retailer="X")}, "None of its retailers is known"),
        ({"history": lines(SALES).assign(date="01/02/2027")}, "could be 1 February 2027 or 2 January"),
        ({"settings": {"start": "2020-01-01"}}, "no sales before 2020-01-01"),
        ({"settings": {"start": "Monday"}}, "start: “Monday” is not a date"),
        ({"settings": {"horizon": 9000}}, "the limit is 400"),
        ({"settings": {"period": "week"}}, "goes by day"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(InputError, match=words):
        build_scenario(chain(SALES, **change))


@pytest.mark.parametrize(
    "content", [b"PAR1 not really PAR1", gzip.compress(b"date,retailer\n" * 99, mtime=0)[:-12]]
)
def test_a_damaged_file_is_named(tmp_path, content):
    (tmp_path / "history.parquet").write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        load_scenario(tmp_path)


def test_sales_of_a_shop_that_is_gone_are_kept_but_not_used():
    scenario = build_scenario(chain(SALES[:, :3], history=lines(SALES)))
    assert "no retailer S4" in str(scenario.remarks[0]) and len(scenario.tables["history"]) == SALES.size


def test_the_workspace_shares_the_months_that_two_days_have_in_common(plain, tmp_path):
    workspace, history = Workspace(tmp_path), plain.tables["history"]
    yesterday = build_scenario({**plain.tables, "history": history[history["date"] != day(-1)]})
    saved = [workspace.save_scenario("Chain", scenario.tables) for scenario in (yesterday, plain)]

    def parts():
        with transaction(workspace.path) as database:
            return database.execute("SELECT count(*) FROM history_parts").fetchone()[0]

    assert parts() == 3 + 1
    for number, scenario in zip(saved, (yesterday, plain), strict=True):
        assert same(build_scenario(workspace.scenario_tables(number)), scenario)
    workspace.delete_scenario(saved[0])
    assert parts() == 3 + 1  # it can still be restored
    workspace.delete_for_good("scenarios", saved[0])
    assert parts() == 3
