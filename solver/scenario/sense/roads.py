"""Sites whose position is a guess, or whose road distances are out of date."""

from solver.inputs.reading.tidy import Tidy
from solver.inputs.tables.cells import listed
from solver.scenario.locations import DOUBTS, locations_in

_CHECK = "Check them under Roads in the app, or correct lat and lon, or set address_match to confirmed."
_AGAIN = "Update them under Roads in the app, or with freshroute roads."


def check_roads(tidy: Tidy) -> None:
    on_roads = "roads" in tidy.settings and len(tidy["distances"]) > 0
    for cells in (tidy["plant"], tidy["retailers"]):
        if not on_roads and "road_stamp" not in cells.text:
            continue
        sites = locations_in(cells)
        if guessed := [f"{site.title} by {DOUBTS[site.match]}" for site in sites if site.is_doubtful]:
            message = f"Some positions are guesses. These were placed: {listed(guessed)}."
            cells.remark(message, _CHECK, severity="warning")
        if moved := [site.title for site in sites if site.has_new_address]:
            message = f"These have a new address, but still their old position: {listed(moved)}."
            cells.remark(message, _AGAIN, severity="warning")
        stale = [site.title for site in sites if not site.is_measured and not site.needs_placing]
        if on_roads and stale:
            message = f"These are new or have moved since the roads were measured: {listed(stale)}."
            cells.remark(message, _AGAIN, severity="warning")
