import pandas as pd
import pytest

from solver import build_scenario, load_scenario
from solver.inputs.files.write import write_folder
from tests.past_sales import chain, day, drawn, means

QUICKLY = ("--iterations", "2", "--points", "4")


@pytest.fixture
def shops(tmp_path):
    tables = chain(drawn(means(5, shops=6)), settings={"whole_units": "yes", "horizon": 3})
    write_folder(build_scenario(tables).tables, tmp_path / "shops")
    return tmp_path / "shops"


def test_forecast_writes_a_demand_table(freshroute, shops, tmp_path):
    assert freshroute("forecast", shops, "--out", tmp_path / "demand.csv").status == 0
    table = pd.read_csv(tmp_path / "demand.csv")
    assert list(table) == ["retailer", "product", "period", "quantity", "spread"] and len(table) == 36
    assert "no past sales" in freshroute("forecast", "salad").err


@pytest.mark.slow
def test_backtest_writes_its_figures(freshroute, shops, tmp_path):
    done = freshroute("backtest", shops, "--from", day(-9), "--days", 1, "--iterations", 1, "--out", tmp_path)
    assert done.status == 0 and "Margin lost" in done.out
    assert pd.read_csv(tmp_path / "days.csv")["date"].tolist() == [day(-9)] * 4
    assert freshroute("backtest", shops, "--from", "yesterday").status == 2


@pytest.mark.slow
def test_one_line_serves_every_morning(freshroute, shops, tmp_path):
    out, sales = tmp_path / "today", tmp_path / "sales.csv"
    assert freshroute("solve", shops, *QUICKLY, "--weights", "0,1", "--out", out).status == 0
    for offset, scenario in enumerate((shops, out / "scenario")):
        sales.write_text(f"date,retailer,product,quantity\n{day(offset)},S1,P1,55\n{day(offset)},S1,P2,9\n")
        done = freshroute("next-day", scenario, out, "--sales", sales, *QUICKLY, "--out", out)
        assert done.status == 0 and "To make today" in done.out
        assert str(load_scenario(out / "scenario").dates[0]) == day(offset + 1)
        assert pd.read_csv(out / "front.csv")["preferred"].iloc[-1] == "yes"
    before = (out / "front.csv").read_bytes()
    again = freshroute("next-day", out / "scenario", out, "--sales", sales, *QUICKLY, "--out", out)
    assert again.status == 2 and (out / "front.csv").read_bytes() == before
