import pytest

from solver.scenario.load import load_scenario


def test_check_prints_totals(freshroute, shops):
    done = freshroute("check", shops)
    assert done.status == 0
    assert "Corner shops" in done.out
    assert "60 units" in done.out


def test_check_names_every_problem_in_a_replaced_table(freshroute, shops, tmp_path):
    (tmp_path / "orders.csv").write_text("retailer,1,2,3\nA,10,-2,10\nZ,5,0,15\n")
    done = freshroute("check", shops, "--table", f"demand={tmp_path / 'orders.csv'}")
    assert done.status == 2
    assert "demand, row 2, column 2" in done.err
    assert "demand, row 3, column retailer" in done.err


def test_check_reports_a_plain_impossibility(freshroute, impossible):
    done = freshroute("check", impossible)
    assert done.status == 3
    assert "No plan can meet this scenario" in done.out


def test_check_lists_the_rules_that_a_plan_breaks(freshroute, shops, export):
    assert freshroute("check", shops, "--plan", export / "plans/1").status == 0
    (shops / "vehicles.csv").write_text("vehicle,count,capacity\nvan,1,10\n")
    done = freshroute("check", shops, "--plan", export / "plans/1")
    assert done.status == 3
    assert "The plan breaks these rules" in done.out
    assert "Mean age at sale" in done.out


def test_an_unknown_example_gets_a_suggestion(freshroute):
    done = freshroute("check", "salat")
    assert done.status == 2
    assert "salad" in done.err


def test_a_name_cannot_style_or_steer_the_terminal(freshroute, shops):
    done = freshroute("check", shops, "--set", "name=[red]Dairy[/red] \x1b[2J")
    assert done.out.startswith("[red]Dairy[/red]")
    assert "\x1b" not in done.out


def test_examples_are_listed_with_their_summaries(freshroute):
    assert "Eight shops, six days" in freshroute("examples").out


def test_generate_takes_its_sizes_from_the_flags(freshroute, tmp_path):
    flags = ("--retailers", 4, "--periods", 2, "--crates", 3, "--shelf-life", 2)
    assert freshroute("generate", "zhang5", *flags, "--out", tmp_path / "crates").status == 0
    scenario = load_scenario(tmp_path / "crates")
    assert (scenario.n_retailers, scenario.n_periods, scenario.n_crates, scenario.n_ages) == (4, 2, 3, 2)


def test_a_scenario_is_replaced_only_when_asked(freshroute, shops):
    done = freshroute("generate", "li2018", "--out", shops)
    assert done.status == 2
    assert "--overwrite" in done.err
    assert load_scenario(shops).n_retailers == 2
    assert freshroute("generate", "li2018", "--out", shops, "--overwrite").status == 0
    assert load_scenario(shops).n_retailers == 10


@pytest.mark.parametrize("name", ["folder", "one.zip", "new/one.xlsx"])
def test_a_converted_scenario_has_the_same_inputs(freshroute, shops, tmp_path, name):
    assert freshroute("convert", shops, "--out", tmp_path / name).status == 0
    assert (tmp_path / name).is_file() == ("." in name)
    assert "the same inputs" in freshroute("changes", shops, tmp_path / name).out


def test_changes_shows_both_values(freshroute, shops, tmp_path):
    freshroute("convert", shops, "--set", "road_factor=1.75", "--out", tmp_path / "copy")
    assert freshroute("changes", shops, tmp_path / "copy").out.split()[-2:] == ["1.3", "1.75"]


def test_the_next_horizon_opens_with_what_the_plan_left(freshroute, shops, export, tmp_path):
    flags = ("--after", 1, "--periods", 2, "--out", tmp_path / "next")
    assert freshroute("next-horizon", shops, export / "plans/1", *flags).status == 0
    scenario = load_scenario(tmp_path / "next")
    assert scenario.n_periods == 2
    assert scenario.opening_stock[:, 0, 1].sum() == pytest.approx(60 - 15)
