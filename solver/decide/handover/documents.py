"""Every document for a plan, as the files of one folder."""

import re

from solver.decide.handover.driver_sheets import driver_sheets
from solver.decide.handover.geojson import is_on_the_globe, routes_geojson
from solver.decide.handover.loading_lists import loading_lists
from solver.decide.handover.production_sheets import production_sheets
from solver.decide.handover.report import decision_report
from solver.decide.handover.supply import orders_to_place, trunk_sheets
from solver.decide.handover.week_sheets import round_cards, shop_days
from solver.decide.week.changes import changes_by_round, changes_by_shop
from solver.inputs.files.spreadsheets import csv_bytes, too_long_for_a_workbook, workbook_bytes
from solver.plans.files.export import plan_zip, workbook_sheets
from solver.plans.front.front import Front
from solver.scenario.scenario import Scenario

Files = dict[str, bytes | str | None]
"""None removes what another plan left in the folder."""

_SHEETS = {
    "production-sheets": production_sheets,
    "loading-lists": loading_lists,
    "driver-sheets": driver_sheets,
}


def all_documents(scenario: Scenario, front: Front, index: int, origin: str) -> tuple[Files, list[str]]:
    """For the plan at `index`, with a note on each file that it cannot have."""
    plan, today, several, notes = front[index].plan, scenario.rounds, scenario.n_plants > 1, []
    tables = workbook_sheets(scenario, plan, origin)
    too_long = too_long_for_a_workbook(tables)
    files: Files = {f"{name}.html": make(scenario, plan, origin=origin) for name, make in _SHEETS.items()}
    files["plan.xlsx"] = None if too_long else workbook_bytes(tables)
    files["report.html"] = decision_report(scenario, front, index, origin)
    for name, cards in (("round-cards.html", round_cards), ("shop-days.html", shop_days)):
        files[name] = cards(scenario, plan, origin) if plan.week else None
    for name, changes in (
        ("changes-by-shop.csv", changes_by_shop),
        ("changes-by-round.csv", changes_by_round),
    ):
        files[name] = csv_bytes(changes(scenario, today, plan.week.rounds)) if plan.week and today else None
    files["orders.csv"] = (
        csv_bytes(orders_to_place(scenario, plan)) if scenario.uses("age_on_arrival") else None
    )
    files["trunk-sheets.html"] = trunk_sheets(scenario, plan, origin=origin) if several else None
    for number, site in enumerate(scenario.sites.ids[: scenario.n_plants] if several else (), 1):
        folder = f"site-{number}-" + re.sub(r"\W+", "-", site)[:40]
        for name, make in (_SHEETS | {"trunk-sheets": trunk_sheets}).items():
            files[f"{folder}/{name}.html"] = make(scenario, plan, origin=origin, site=site)
    if too_long:
        files["plan.zip"] = plan_zip(scenario, plan)
        notes.append(
            f"The tables are in plan.zip, as {too_long[0].table} has more rows than an Excel sheet holds."
        )
    if is_on_the_globe(scenario):
        files["routes.geojson"] = routes_geojson(scenario, plan)
    else:
        notes.append("There is no routes.geojson, as the sites have no lat and lon.")
    return files, notes
