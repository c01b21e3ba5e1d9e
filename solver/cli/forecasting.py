"""The commands that work from past sales."""

import math
from pathlib import Path
from typing import Annotated

from typer import Option

from solver.cli import arguments as args
from solver.cli.destinations import check_writable, write_file
from solver.cli.output import print_table, say


def forecast(
    source: args.Source,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write the forecast here, as a demand table.")
    ] = None,
    table: args.TableFiles = None,
    set_: args.SettingValues = None,
) -> None:
    """Forecast demand and its spread from the scenario's past sales."""
    check_writable(out, folder=False)
    from solver.inputs.files.spreadsheets import csv_bytes
    from solver.plans.wording import amount
    from solver.scenario.forecast_table import forecast_table, from_history

    scenario = from_history(args.open_scenario(source, table, set_))
    assert scenario.uncertainty and scenario.dates
    if out:
        write_file(out, csv_bytes(forecast_table(scenario)))
    mean = scenario.uncertainty.mean - scenario.firm
    totals = zip(scenario.dates, mean.sum((0, 1)).round().tolist(), strict=True)
    rows = [[f"{day:%a} {day}", amount(total, scenario.settings.unit)] for day, total in totals]
    print_table(["Day", "Forecast"], rows)
    for kind, factor in scenario.uncertainty.effects.items():
        if math.isfinite(factor):
            say(f"On past days, {kind} changed sales by {factor - 1:+.0%}.")
    if not out:
        say("Nothing was saved. Add --out FILE for each retailer's and product's figures.")
