import json
import re
from html.parser import HTMLParser

import pytest

from solver.decide.handover.driver_sheets import driver_sheets
from solver.decide.handover.geojson import routes_geojson
from solver.decide.handover.report import decision_report
from solver.inputs.schema.problems import InputError
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.front.front import Front, Solution
from solver.plans.plan import Plan
from tests.decide.whatif.test_differences import DAILY, SCENARIO
from tests.plans.tiny import BOX, HOSTILE, crated, hostile, one_tour, tiny, via_carrier


class Document(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.pieces = [], set(), []
        self.feed(html)
        self.text = " ".join(" ".join(self.pieces).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attrs}

    def handle_data(self, data):
        self.pieces.append(data)


def front_with(scenario, *plans):
    return Front(("cost", "age"), tuple(Solution(plan, evaluate(scenario, plan).measures) for plan in plans))


def test_each_trip_has_a_sheet_with_its_load_and_stops():
    hours = {
        "plant": {"opens": "06:00"},
        "b": {"opens": "06:00", "closes": "07:00"},
        "van": {"speed_kmh": 60},
    }
    scenario, plan = tiny(crates=[BOX], **hours), crated(collected=3)
    every = Document(driver_sheets(scenario, plan))
    assert every.tags.count("section") == 2
    assert "Leave 06:00 Back 06:12 Load at P: 5 crates 15 units milk" in every.text
    assert "2. B 4 km Arrive 06:09 Open 06:00–07:00 5 units milk Leave 2 crates" in every.text
    second = Document(driver_sheets(scenario, plan, period=1))
    assert second.tags.count("section") == 1
    assert "Period 2, route 1" in second.text
    assert "Bring back empty to P: 3 crates" in second.text
    with pytest.raises(InputError, match="no period 3"):
        driver_sheets(scenario, plan, period=2)


def test_the_report_gives_the_choice_and_needs_no_other_file():
    html = decision_report(SCENARIO, front_with(SCENARIO, one_tour(), DAILY), 0)
    report = Document(html)
    assert "Cost 62 EUR Mean age at sale 0.6 periods" in report.text
    assert "0.6 periods fresher costs 62 EUR, or 100%." in report.text
    assert report.tags.count("svg") == 3  # the front, production, and one period's routes
    assert not report.attributes & {"src", "href"}
    assert not re.search(r"url\(|@import|\bnan\b", html)


def test_a_plan_that_does_nothing_can_be_handed_over():
    scenario = tiny(demand=[{"retailer": "A", "1": 0}])
    assert "No vehicle leaves." in driver_sheets(scenario, Plan())
    assert "Cost 0 " in Document(decision_report(scenario, front_with(scenario, Plan()), 0)).text


def test_users_text_stays_text():
    scenario, plan = hostile()
    sheets, report = map(
        Document, (driver_sheets(scenario, plan), decision_report(scenario, front_with(scenario, plan), 0))
    )
    assert all(name in sheets.text for name in HOSTILE)
    assert scenario.settings.name in report.text
    assert not {"script", "i", "u"} & {*sheets.tags, *report.tags}


def test_geojson_has_sites_routes_and_transfers_in_lon_lat_order():
    scenario = tiny(
        plant={"x": "", "y": "", "lat": 51, "lon": -1},
        retailers=[{"id": "A", "lat": 51.1, "lon": -1.1}, {"id": "B", "lat": 51.2, "lon": -1.2}],
        settings={"transshipment_cost": 1},
    )
    features = json.loads(routes_geojson(scenario, via_carrier()))["features"]
    assert [one["properties"]["kind"] for one in features] == [
        "plant",
        "retailer",
        "retailer",
        "route",
        "transfer",
    ]
    assert features[3]["geometry"] == {
        "type": "LineString",
        "coordinates": [[-1, 51], [-1.1, 51.1], [-1, 51]],
    }
    assert (features[3]["properties"]["stops"], features[3]["properties"]["delivered"]) == (["A"], [15])
    with pytest.raises(InputError, match="lat and lon"):
        routes_geojson(tiny(), one_tour())
