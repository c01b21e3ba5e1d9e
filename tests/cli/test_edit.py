import pytest

ORDER = ("--do", "move retailer=Kiosk period=1 after=A", "--do", "load retailer=A period=1 quantity=41")


def test_an_edited_plan_is_exported_with_its_pins(freshroute, shops, export, tmp_path):
    out = tmp_path / "edited"
    done = freshroute("edit", shops, export / "plans/1", *ORDER, "--pin", "--places", "--out", out)
    assert done.status == 0 and "Moved Kiosk on day 1 to van, after [b]Deli" in done.out
    assert "More for transport" in done.out and "EUR more cost" in done.out
    assert freshroute("check", shops, "--plan", out).status == 0
    pins = ("--table", f"pins={out / 'pins.csv'}")
    assert [freshroute("check", shops, *pins, "--plan", plan).status for plan in (out, export)] == [0, 3]


def test_a_plan_that_breaks_a_rule_is_not_written(freshroute, shops, export, tmp_path):
    done = freshroute("edit", shops, export, "--do", "drop retailer=A period=1", "--out", tmp_path / "edited")
    assert (
        done.status == 3 and "meets 0 of a demand for 10" in done.out and not (tmp_path / "edited").exists()
    )


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("move retailer=Z period=1", "retailer 'Z' is not known"),
        ("move retailer=A", "names no period"),
        ("move retailer='A period=1", "cannot be read"),
        ("move retailer=A period=1 number=0", "'number=0' cannot be read"),
        ("move retailer=A period=Mon", "not a standing week"),
        ("", "cannot be read"),
    ],
)
def test_an_edit_that_cannot_be_read_is_explained(freshroute, shops, export, text, said):
    done = freshroute("edit", shops, export, "--do", text)
    assert done.status == 2 and said in done.err
