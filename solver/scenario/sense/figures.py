"""Hours, stop times and weights of a size that points to another unit."""

import numpy as np

from solver.inputs.reading.conversion.goods_units import goods_term
from solver.inputs.reading.conversion.unit_choices import unit_choice
from solver.inputs.reading.spellings.hours import early_closing_choice
from solver.inputs.reading.tidy import Tidy
from solver.inputs.schema.types import Bools
from solver.inputs.tables.cells import Cells, convert, listed
from solver.inputs.tables.settings import unit_setting
from solver.scenario.hours import DAY, minutes_of

_SHORTEST_WINDOW = 10  # minutes
_SERVICE_MINUTES = (0.5, 240)
_HEAVIEST_KG = 100  # of anything that is sold by the piece
_IN_BULK = ("tonnes", "pallets", "cages", "hectolitres")


def check_figures(tidy: Tidy) -> None:
    for name in ("plant", "retailers", "hours"):
        if {"opens", "closes"} <= tidy[name].text.keys():
            _check_hours(tidy[name], "early_closing" in tidy.settings)
    service = tidy["retailers"].given("service_minutes")
    usual = float(np.median(service[service > 0])) if (service > 0).any() else np.nan
    if usual < _SERVICE_MINUTES[0] or usual > _SERVICE_MINUTES[1]:
        cause = "in seconds" if usual > 1 else "in hours, or fractions of a day"
        message = f"A usual stop takes {usual:g} minutes. Perhaps the times are {cause}."
        _doubt_unit(tidy, "retailers", "service_minutes", message)
    weights = tidy["products"].given("weight_kg")
    in_bulk = goods_term(tidy.settings.get("unit", "unit")).name in _IN_BULK
    if (weights >= _HEAVIEST_KG).any() and "kg" not in tidy["products"].header("weight_kg") and not in_bulk:
        message = f"A unit weighs as much as {np.nanmax(weights):g} kg. Perhaps the weights are in grams."
        _doubt_unit(tidy, "products", "weight_kg", message)


def _doubt_unit(tidy: Tidy, table: str, name: str, message: str) -> None:
    column = tidy[table].schema.columns[name]
    if unit_setting(table, name) not in tidy.settings:
        tidy[table].offer(message, unit_choice(tidy[table], column, column.unit.split()[0]), name, "warning")


def _check_hours(cells: Cells, settled: bool) -> None:
    def rows(where: Bools) -> str:
        return f"row {listed(cells.rows[where].tolist())}"

    opens, closes = (convert(cells.accepted(name), minutes_of, float) for name in ("opens", "closes"))
    brief = (closes > opens) & ((closes - opens <= _SHORTEST_WINDOW) | (closes < 60))
    if brief.any():
        message = f"It is open for only a few minutes: {rows(brief)}."
        remedy = "If the times are fractions of a day, or minutes after midnight, write them as 08:30."
        cells.remark(message, remedy, "closes", "warning")
    overnight = (closes < opens) & (closes >= 60) & (opens < 13 * 60) & (closes + DAY / 2 > opens)
    if overnight.any() and not settled and cells.name != "plant":
        message = f"It opens in the morning and closes on the next day: {rows(overnight)}."
        cells.offer(message, early_closing_choice("next_day"), "closes", "warning")
