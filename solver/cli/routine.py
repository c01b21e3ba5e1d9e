"""The command that goes through past days: backtest."""

import math
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from solver.cli import arguments as args
from solver.cli.destinations import check_writable, write_files
from solver.cli.output import INTERRUPTED, print_table, say
from solver.cli.watch import progress_bar


def backtest(
    source: args.Source,
    first: Annotated[
        str,
        Option(
            "--from",
            metavar="DATE",
            help="The first day. By default, the days are the last of the history.",
            show_default=False,
        ),
    ] = "",
    days: Annotated[int, Option(metavar="N", help="How many days to go through.")] = 28,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write summary.csv, days.csv and products.csv here.")
    ] = None,
    availability: Annotated[
        str,
        Option(
            metavar="SHARE", help="Plan for this, such as 97%, and not for most profit.", show_default=False
        ),
    ] = "",
    day_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Time to plan each day. By default it goes by size.")
    ] = None,
    seed: args.Seed = 0,
    iterations: args.Iterations = None,
    table: args.TableFiles = None,
    set_: args.SettingValues = None,
) -> None:
    """Plan past days one by one, and compare the outcome with the usual rule's.

    Ctrl+C stops it, with the days done so far.
    """
    check_writable(out, folder=True)
    from solver.inputs.files.spreadsheets import csv_bytes
    from solver.methods.job.options import Options
    from solver.routine.backtest import backtest_iter, seconds_a_day
    from solver.routine.findings import summary_in_words

    start, share = args.day("--from", first), args.share("--availability", availability)
    scenario, found = args.open_scenario(source, table, set_), None
    seconds = seconds_a_day(scenario) if day_limit is None else day_limit
    options = Options(time_limit=seconds, seed=seed, iterations=iterations)
    with progress_bar() as bar:
        task = bar.add_task("Forecasting", total=days, found="")
        try:
            for found in backtest_iter(scenario, start, days, options, availability=share):
                bar.update(task, completed=found.done, description=f"{found.done} of {days} days")
                if bar.disable and found.done % 7 == 0:
                    bar.console.print(f"{found.done} of {days} days done.")
        except KeyboardInterrupt:
            bar.console.print(f"Stopped after {found.done if found else 0} of {days} days.")
    if found is None:
        raise typer.Exit(INTERRUPTED)
    if out:
        tables = {"summary": found.summary(), "days": found.days, "products": found.products}
        write_files(out, {f"{name}.csv": csv_bytes(frame.round(6)) for name, frame in tables.items()})
    words = summary_in_words(found, scenario.settings)
    print_table(["", *words.columns], words.itertuples())
    for line in (*found.verdict(scenario.settings), *found.notes):
        say(line)
    if math.isfinite(in_band := found.forecast["in_band"]):
        say(f"The forecast's 80% band held {in_band:.1%} of the days.")
