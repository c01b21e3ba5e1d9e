from solver.decide.handover.driver_sheets import driver_sheets
from solver.decide.handover.loading_lists import loading_lists
from solver.decide.handover.production_sheets import production_sheets
from tests.decide.handover.test_handover import Document
from tests.plans.evaluator.test_working_day import line, timed, two_trips
from tests.plans.tiny import BOX, HOSTILE, crated, hostile, one_tour, tiny


def test_a_drivers_sheet_covers_the_whole_shift():
    sheet = Document(driver_sheets(tiny(**timed(), milk={"case_size": 5}), two_trips()))
    assert sheet.tags.count("section") == 1
    assert "Period 1, van" in sheet.text
    assert "Trips 2 Start 06:00 Finish 06:36 Shift 36 min" in sheet.text
    assert "Leave 06:30 Back 06:36 Reload at P 1 case milk (5)" in sheet.text


def test_a_loading_list_starts_with_the_last_stop():
    page = Document(loading_lists(tiny(crates=[BOX], milk={"case_size": 5}), crated(), period=0))
    assert "Goods 15 units Cases 3 Crates 5" in page.text
    assert page.text.endswith(
        "Stop 2: B 5 units 1 2 milk fresh 5 1 2 Stop 1: A 10 units 2 3 milk fresh 10 2 3"
    )


def test_a_production_sheet_has_the_lines_batches_and_time():
    parts = line(90)
    parts["production"]["batch_size"] = 5
    scenario = tiny(**parts)
    sheet = Document(production_sheets(scenario, one_tour())).text
    assert "Period 1, L" in sheet and "Time, with setups 35 min Available 1 h 30 min" in sheet
    assert sheet.endswith("milk 15 units 3 × 5 35 min 2 periods")
    assert Document(production_sheets(scenario, one_tour(), period=1)).text.endswith("Nothing is made.")


def test_names_stay_text():
    pages = [Document(make(*hostile())) for make in (loading_lists, production_sheets)]
    assert all(name in pages[0].text for name in HOSTILE)
    assert not {"script", "i", "u"} & {tag for page in pages for tag in page.tags}
